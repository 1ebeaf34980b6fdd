"""What a channel can measure: six broad kinds, and the finer roles within each."""

from enum import StrEnum


class ChannelKind(StrEnum):
    """What a channel measures, in the order that traces run down the page."""

    EOG = "EOG"
    EEG = "EEG"
    EMG = "EMG"
    ECG = "ECG"
    BREATHING = "breathing"
    OTHER = "other"


class Role(StrEnum):
    """What a channel is for. Each kind has a role of its own name, for when no more is known."""

    EOG = "EOG"

    EEG = "EEG"
    MASTOID = "mastoid"

    EMG = "EMG"
    CHIN = "chin"
    LEG = "leg"
    ARM = "arm"
    OTHER_MUSCLE = "other muscle"

    ECG = "ECG"

    BREATHING = "breathing"
    AIRFLOW = "airflow"
    """From a sensor that the label does not name."""
    THERMAL_FLOW = "thermal flow"
    NASAL_PRESSURE = "nasal pressure"
    PAP_FLOW = "PAP flow"
    PAP_PRESSURE = "PAP pressure"
    EFFORT = "effort"
    """From a belt that the label does not place."""
    CHEST = "chest"
    ABDOMEN = "abdomen"
    EFFORT_SUM = "effort sum"
    EFFORT_FLOW = "effort flow"
    """Flow as computed from the belts."""
    SPO2 = "SpO2"
    CO2 = "CO2"
    SNORE = "snore"

    OTHER = "other"
    PULSE = "pulse"
    """Beats a minute, from the oximeter or the ECG."""
    PLETHYSMOGRAM = "plethysmogram"
    OXIMETER_STATUS = "oximeter status"
    POSITION = "position"
    MOTION = "motion"
    LIGHT = "light"
    SOUND = "sound"
    TEMPERATURE = "temperature"
    IMPEDANCE = "impedance"
    CONTACT = "contact"
    """A device's own verdict on its electrodes, in its own coding."""

    @property
    def kind(self) -> ChannelKind:
        return _KIND_OF_ROLE.get(self, ChannelKind.OTHER)


class BodySide(StrEnum):
    """The sleeper's left or right."""

    LEFT = "left"
    RIGHT = "right"


_ROLES_OF_KIND = {
    ChannelKind.EOG: (Role.EOG,),
    ChannelKind.EEG: (Role.EEG, Role.MASTOID),
    ChannelKind.EMG: (Role.EMG, Role.CHIN, Role.LEG, Role.ARM, Role.OTHER_MUSCLE),
    ChannelKind.ECG: (Role.ECG,),
    ChannelKind.BREATHING: (
        *(Role.AIRFLOW, Role.THERMAL_FLOW, Role.NASAL_PRESSURE, Role.PAP_FLOW, Role.PAP_PRESSURE),
        *(Role.EFFORT, Role.CHEST, Role.ABDOMEN, Role.EFFORT_SUM, Role.EFFORT_FLOW),
        *(Role.SPO2, Role.CO2, Role.SNORE, Role.BREATHING),
    ),
}
_KIND_OF_ROLE = {role: kind for kind, roles in _ROLES_OF_KIND.items() for role in roles}

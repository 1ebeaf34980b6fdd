"""The kinds of event that the program knows."""

from enum import Enum, auto


class EventSignal(Enum):
    """The sort of channel that a kind of event is scored on."""

    EEG = auto()
    FLOW = auto()
    SPO2 = auto()
    LEG = auto()
    SNORE = auto()


class EventKind(Enum):
    """What an event is, in the order of menus and lanes.

    `label` is its name, and is recognised as this kind again. `colour` reads on a light and on a
    dark ground. A kind with no `signal` may lie on any channel, or on none.
    """

    AROUSAL = ("Arousal", "#3d8be0", EventSignal.EEG)
    OBSTRUCTIVE_APNOEA = ("Obstructive apnoea", "#e0483e", EventSignal.FLOW)
    CENTRAL_APNOEA = ("Central apnoea", "#9a62d9", EventSignal.FLOW)
    MIXED_APNOEA = ("Mixed apnoea", "#d9569f", EventSignal.FLOW)
    APNOEA = ("Apnoea", "#b5654a", EventSignal.FLOW)
    HYPOPNOEA = ("Hypopnoea", "#e8912d", EventSignal.FLOW)
    RERA = ("RERA", "#b3a116", EventSignal.FLOW)
    DESATURATION = ("Desaturation", "#14a3b3", EventSignal.SPO2)
    REJECTED_DESATURATION = ("Rejected desaturation", "#8a8f98", EventSignal.SPO2)
    """A scorer's word that the fall of SpO2 beneath it is not real."""
    LEG_MOVEMENT = ("Leg movement", "#3fa65b", EventSignal.LEG)
    SNORE = ("Snore", "#a08660", EventSignal.SNORE)
    SPINDLE = ("Spindle", "#1fa888", EventSignal.EEG)
    SLOW_WAVE = ("Slow wave", "#6a74d9", EventSignal.EEG)
    ARTEFACT = ("Artefact", "#7d8794", None)
    LIGHTS_OFF = ("Lights off", "#6f7fa3", None)
    LIGHTS_ON = ("Lights on", "#c2a23a", None)
    OTHER = ("Other", "#5f93a8", None)

    def __init__(self, label: str, colour: str, signal: EventSignal | None) -> None:
        self.label = label
        self.colour = colour
        self.signal = signal


APNOEAS = frozenset(
    {
        EventKind.OBSTRUCTIVE_APNOEA,
        EventKind.CENTRAL_APNOEA,
        EventKind.MIXED_APNOEA,
        EventKind.APNOEA,
    }
)
BREATHING_EVENTS = APNOEAS | {EventKind.HYPOPNOEA, EventKind.RERA}
LIGHTS = frozenset({EventKind.LIGHTS_OFF, EventKind.LIGHTS_ON})

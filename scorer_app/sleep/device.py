"""The two kinds of device that record a night's EEG."""

from enum import StrEnum


class Device(StrEnum):
    """Which of a night's recordings is meant: the PSG or the headband."""

    PSG = "psg"
    HEADBAND = "headband"

    @property
    def label(self) -> str:
        return "PSG" if self is Device.PSG else "Headband"

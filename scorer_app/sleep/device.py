"""The two kinds of device that record a night's EEG."""

from enum import StrEnum


class Device(StrEnum):
    PSG = "psg"
    HEADBAND = "headband"

    @property
    def label(self) -> str:
        return "PSG" if self is Device.PSG else "Headband"

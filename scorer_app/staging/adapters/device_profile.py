"""Telling from its signals whether a night comes from the same device as others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.recording import Channel, ChannelKind
from scorer_app.staging.adapters.first_montages import profile_spelling
from scorer_app.staging.band_measures import COMMON_BANDS, ChannelBands

# In log power, for each band's share and then for the night's range. People on one device
# differ by about a third of this; a 3 Hz high-pass or a gain control lies well outside it.
_TOLERANCES = np.array([*[1.2] * COMMON_BANDS, 1.0])


@dataclass(frozen=True)
class DeviceProfile:
    """A montage, and what the device's filters do to it. Its gain does not matter."""

    channels: tuple[str, ...]
    """The EEG and EOG, sorted, each in one spelling."""
    traits: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.traits) != len(_TOLERANCES):
            raise ValueError("a device's profile has the wrong size")

    @classmethod
    def of(cls, bands: Sequence[ChannelBands]) -> "DeviceProfile":
        carriers = [channel for channel in bands if channel.kind is not ChannelKind.EMG]
        alive = [channel for channel in carriers if channel.usable.any()]
        measured = [channel for channel in alive if channel.kind is ChannelKind.EEG] or alive
        traits = np.mean([_traits(c) for c in measured] or [[0.0] * len(_TOLERANCES)], axis=0)
        return cls(montage_of(bands), tuple(traits.round(3).tolist()))

    @classmethod
    def centre(cls, profiles: Sequence["DeviceProfile"]) -> "DeviceProfile":
        traits = np.median([profile.traits for profile in profiles], axis=0)
        return cls(profiles[0].channels, tuple(traits.round(3).tolist()))

    def distance(self, other: "DeviceProfile") -> float:
        """How unlike two profiles are. Up to 1 for the same device."""
        if self.channels != other.channels:
            return math.inf
        return float(np.max(np.abs(np.subtract(self.traits, other.traits)) / _TOLERANCES))

    def nearest(self, known: Sequence["DeviceProfile"]) -> int | None:
        """The index of the known device that this is, if any."""
        distances = [self.distance(profile) for profile in known]
        return int(np.argmin(distances)) if min(distances, default=math.inf) <= 1 else None


def montage_of(channels: Sequence[ChannelBands | Channel]) -> tuple[str, ...]:
    """A profile's `channels`."""
    carriers = (channel for channel in channels if channel.kind is not ChannelKind.EMG)
    return tuple(sorted(profile_spelling(channel.label) for channel in carriers))


def _traits(channel: ChannelBands) -> list[float]:
    powers = channel.measures[channel.usable, :COMMON_BANDS].astype(np.float64)
    typical = np.median(powers, axis=0)
    quiet, loud = np.quantile(np.logaddexp.reduce(powers, axis=1), [0.1, 0.9])
    return [*(typical - typical.mean()), math.log(loud - quiet + 0.01)]

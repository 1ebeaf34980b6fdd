"""What each epoch's signals look like, in few enough numbers to be stored with a staging."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.staging.band_measures import BANDS, ChannelBands, night_bands
from scorer_app.staging.night_signals import NightSignals

FEATURES = 2 * BANDS
"""Of each channel: every band's log power, then how much that varies within the epoch."""

Points = NDArray[np.float64]
"""One row an epoch. Two epochs that look alike lie close together."""

_STEPS_A_DEVIATION = 31
_FARTHEST_DEVIATIONS = 4
_WEIGHTS = np.repeat([1.0, 0.5], BANDS)
_SURROUNDINGS = (0.1, 0.2, 0.4, 0.2, 0.1)


@dataclass(frozen=True, eq=False)
class Looks:
    """Band powers, each set against the rest of its own night, so that gain plays no part."""

    channels: tuple[str, ...]
    values: NDArray[np.int8]
    """By (epoch, channel, feature). A flagged channel is at the night's mean, which is 0."""

    @classmethod
    def of(cls, signals: NightSignals) -> "Looks":
        values = [_standardised(bands) for bands in night_bands(signals)]
        return cls(tuple(signals.labels), np.stack(values, axis=1))

    def beside(self, other: "Looks") -> "Looks":
        """These looks with another device's channels, on the same epochs, after its own."""
        values = np.concatenate([self.values, other.values], axis=1)
        return Looks((*self.channels, *other.channels), values)

    def only(self, channels: Sequence[str]) -> "Looks":
        return Looks(tuple(channels), self.values[:, [self.channels.index(c) for c in channels]])

    def points(self) -> Points:
        """Each epoch and its surroundings, scaled to a mean squared length of 1."""
        own = (self.values * _WEIGHTS).reshape(len(self.values), -1)
        padded = np.pad(own, ((len(_SURROUNDINGS) // 2,) * 2, (0, 0)))
        around = sum(w * padded[i : i + len(own)] for i, w in enumerate(_SURROUNDINGS))
        points = np.hstack([own, np.asarray(around)])
        return np.asarray(points / max(np.sqrt(np.vdot(points, points) / len(points)), 1))


def _standardised(bands: ChannelBands) -> NDArray[np.int8]:
    values = np.zeros((len(bands.usable), FEATURES), np.int8)
    if len(usable := bands.measures[bands.usable, :FEATURES]):
        # A band beyond the channel's rate is constant, and stays at 0.
        deviations = (usable - usable.mean(axis=0)) / np.maximum(usable.std(axis=0), 0.01)
        deviations = deviations.clip(-_FARTHEST_DEVIATIONS, _FARTHEST_DEVIATIONS)
        values[bands.usable] = np.round(deviations * _STEPS_A_DEVIATION)
    return values

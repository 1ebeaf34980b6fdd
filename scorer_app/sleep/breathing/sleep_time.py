"""When a scoring has its sleeper asleep, between the lights."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import EPOCH_S, Stage


@dataclass(frozen=True, eq=False)
class SleepTime:
    """Looks up stages by the second, for the figures that are given per hour of sleep."""

    hypnogram: Hypnogram
    lights_off_s: float
    lights_on_s: float

    def scored_at(self, seconds: ArrayLike) -> Stages:
        """The stage at each of these seconds, whether or not the lights are off."""
        epochs = (np.asarray(seconds, np.float64) - self.hypnogram.onset_s) // EPOCH_S
        padded = np.pad(self.hypnogram.stages, 1, constant_values=Stage.UNSCORED)
        return padded[np.clip(epochs, -1, len(self.hypnogram)).astype(np.int64) + 1]

    def is_dark(self, seconds: ArrayLike) -> NDArray[np.bool_]:
        moments = np.asarray(seconds, np.float64)
        return (moments >= self.lights_off_s) & (moments < self.lights_on_s)

    def is_asleep(self, seconds: ArrayLike) -> NDArray[np.bool_]:
        return self.is_dark(seconds) & (self.scored_at(seconds) > Stage.W)

    def asleep_each_second(self, count: int) -> NDArray[np.bool_]:
        """Whether each second is in sleep, for a signal with one value a second."""
        return self.is_asleep(np.arange(count) + 0.5)

    def moments_in_sleep(self, onsets_s: ArrayLike, ends_s: ArrayLike) -> NDArray[np.float64]:
        """For each stretch that begins or ends in sleep: its onset if in sleep, else its end."""
        onsets = np.asarray(onsets_s, np.float64)
        moments = np.where(
            self.is_asleep(onsets), onsets, np.maximum(np.add(ends_s, -1e-3), onsets)
        )
        return moments[self.is_asleep(moments)]

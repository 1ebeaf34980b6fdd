"""Training windows for the wrist LSTM, varied as devices and recordings vary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.front_end import ActivityFrontEnd
from scorer_app.actigraphy.quiet_hours import typical_movement
from scorer_app.actigraphy.resampling import coarsened, uncounted_epochs
from scorer_app.sleep.activity import Activity, Counts, State, States
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.training.actigraphy.cohort import LabelledActivity

_EPOCH_LENGTHS_S = (30, 30, 60, 120)
_VARIANTS = 12
_DAY_EPOCHS = 256
_DAY_WEIGHT = 0.05
"""Simulated days are easy, and must not crowd out the real wake."""


@dataclass(frozen=True, eq=False)
class WristExamples:
    """Nights end to end. An epoch that must not be learnt from has no weight."""

    features: NDArray[np.float32]
    states: States
    weights: NDArray[np.float32]

    def batch(
        self, size: int, window: int, random: np.random.Generator
    ) -> tuple[NDArray[np.float32], States, NDArray[np.float32]]:
        epochs = random.integers(len(self.states) - window + 1, size=(size, 1)) + np.arange(window)
        return self.features[epochs], self.states[epochs], self.weights[epochs]


def varied_examples(
    nights: Sequence[LabelledActivity],
    front_end: ActivityFrontEnd,
    window: int,
    random: np.random.Generator,
) -> WristExamples:
    """Each night at several epoch lengths and sensitivities, some between simulated days."""
    margin = (window // 2, window // 2)
    features, states, weights = [], [], []
    for night in nights:
        for variant in range(_VARIANTS):
            activity, labels, weight = _between_days(night, random)
            activity = coarsened(activity, _EPOCH_LENGTHS_S[variant % len(_EPOCH_LENGTHS_S)])
            # Devices differ in how counts grow with movement, and not only in scale.
            activity = replace(activity, counts=activity.counts ** random.uniform(0.85, 1.15))
            known = ~uncounted_epochs(activity)[: len(labels)] & (labels != State.UNSCORED)
            features.append(
                np.pad(front_end.features(activity)[: len(labels)], (margin, (0, 0)), "edge")
            )
            states.append(np.pad(np.maximum(labels, 0), margin))
            weights.append(np.pad(weight * known, margin))
    joined_weights = np.concatenate(weights).astype(np.float32)
    return WristExamples(np.concatenate(features), np.concatenate(states), joined_weights)


def _between_days(
    night: LabelledActivity, random: np.random.Generator
) -> tuple[Activity, States, Counts]:
    """A PSG night has no day in it, and a network that never saw one could call it anything."""
    activity = coarsened(night.activity, EPOCH_S)
    scored = np.flatnonzero(night.states != State.UNSCORED)
    if len(night.states) - (scored[-1] - scored[0]) > 2 * _DAY_EPOCHS or activity.epoch_s % EPOCH_S:
        return activity, night.states, np.ones(len(night.states))  # Its own days surround it.
    repeat = int(activity.epoch_s // EPOCH_S)
    before, after = (random.integers(2, size=2) * (_DAY_EPOCHS // repeat)).tolist()
    level = typical_movement(activity) * repeat
    counts = np.r_[_day(before, level, random), activity.counts, _day(after, level, random)]
    light = activity.light
    if light is not None:
        light = np.r_[random.lognormal(5, 1.5, before), light, random.lognormal(5, 1.5, after)]
    edges = (before * repeat, after * repeat + activity.epoch_count() - len(night.states))
    return (
        replace(activity, counts=counts, light=light),
        np.pad(night.states, edges, constant_values=State.WAKE),
        np.pad(np.ones(len(night.states)), edges, constant_values=_DAY_WEIGHT),
    )


def _day(epochs: int, level: float, random: np.random.Generator) -> Counts:
    moving = random.random(epochs) < random.uniform(0.5, 1)
    return moving * random.lognormal(np.log(level) + random.uniform(-1.5, 1.2), 0.8, epochs)

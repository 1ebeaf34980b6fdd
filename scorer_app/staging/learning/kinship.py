"""How much an error in one epoch says about another: the covariance of the model's errors.

The numbers were chosen on the people of `python -m benchmarks.learning --design`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.stage import STAGES
from scorer_app.staging.learning.looks import Looks, Points

Kinship = NDArray[np.float32]
"""By (answered epoch, any epoch)."""

_RUN_EPOCHS = 6
_BOUT_EPOCHS = 20
_HABIT_EPOCHS = 400
_LIKENESS_FALL = 0.7
_UNKNOWN_LIKENESS = 0.3


@dataclass(frozen=True, eq=False)
class Epochs:
    """Some epochs of one night, as the model saw them."""

    numbers: NDArray[np.intp]
    probabilities: NDArray[np.float64]
    """Even, where the model gave none."""
    points: Points | None

    @classmethod
    def of(cls, probabilities: Probabilities, looks: Looks | None) -> "Epochs":
        known = np.nan_to_num(probabilities.astype(np.float64), nan=1 / len(STAGES))
        return cls(np.arange(len(known)), known, looks.points() if looks else None)

    def __getitem__(self, which: slice | NDArray[np.intp]) -> "Epochs":
        points = None if self.points is None else self.points[which]
        return Epochs(self.numbers[which], self.probabilities[which], points)


def within_night(answered: Epochs, others: Epochs) -> Kinship:
    """How alike the model's errors are between epochs of one night.

    Errors come in runs, in bouts that look alike, and as habits that last for hours.
    """
    apart = np.abs(answered.numbers[:, None] - others.numbers)
    alike = _likeness(answered, others)
    run = 1.5 * np.exp(-apart / _RUN_EPOCHS)
    bout = 1.5 * np.exp(-apart / _BOUT_EPOCHS) * alike
    habit = np.exp(-apart / _HABIT_EPOCHS) * _called_alike(answered, others) * (0.5 + 3 * alike)
    return np.asarray(run + bout + habit, np.float32)


def between_nights(answered: Epochs, others: Epochs) -> Kinship:
    """How alike the model's errors are between epochs of two nights.

    Only the habits carry over to the same sleeper's next night.
    """
    habit = _called_alike(answered, others) * (0.4 + 2 * _likeness(answered, others))
    return habit.astype(np.float32)


def _called_alike(these: Epochs, those: Epochs) -> NDArray[np.float64]:
    """Without it, answers about the first hours' N3 would spread to the morning's REM."""
    return these.probabilities @ those.probabilities.T


def _likeness(these: Epochs, those: Epochs) -> NDArray[np.float64] | float:
    if these.points is None or those.points is None:
        return _UNKNOWN_LIKENESS
    lengths = [np.einsum("ij,ij->i", each, each) for each in (these.points, those.points)]
    squared_distances = lengths[0][:, None] + lengths[1] - 2 * these.points @ those.points.T
    return np.asarray(np.exp(-_LIKENESS_FALL * squared_distances))

"""A scorer's answers, and the correction to the model's probabilities that explains them best.

The correction is added to the log probabilities, under a Gaussian-process prior. Its most
probable value is a sum over the answers: each one's pull, times its kinship with the epoch.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Probabilities, Stages
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.learning.kinship import Epochs, Kinship

ByStage = NDArray[np.float32]
"""By (stage, epoch), which is several times quicker to sum over stages than the other way."""

_TRUST_IN_MODEL = 0.7
_SMALLEST_PROBABILITY = 1e-4
_READ_WEIGHT = 0.15
_BEYOND_DOUBT = 0.95
_FREE_CORRECTIONS = 3
_CORRECTIONS_FOR_DOUBT = 6
_LIGHTEST_CORRECTION = 0.06
_TOLERANCE = 2e-3
_MOST_STEPS = 100
_LONGEST_STEP = 2


@dataclass(frozen=True, eq=False)
class Answers:
    """The epochs that a person gave a stage, or read and left, and how much each counts."""

    places: NDArray[np.intp]
    """Among the `Epochs` that they were taken from."""
    stages: Stages
    weights: NDArray[np.float32]

    @classmethod
    def of(cls, epochs: Epochs, labels: Stages, read: Stages | None = None) -> "Answers":
        """`labels` and `read` hold `Stage.UNSCORED` wherever they say nothing."""
        labelled = labels != Stage.UNSCORED
        stages = labels if read is None else np.where(labelled, labels, read)
        doubts = 1 - epochs.probabilities[np.arange(len(stages)), stages]
        # A page that was left alone, and that the model is sure of, would only cost time.
        telling = (stages != Stage.UNSCORED) & (doubts > 1 - _BEYOND_DOUBT)
        places = np.flatnonzero(labelled | telling)
        weights = np.where(labelled[places], 1, _READ_WEIGHT).astype(np.float32)
        agrees = stages[places] == epochs.probabilities[places].argmax(axis=1)
        weights[~agrees] *= _correction_weight(weights[~agrees].sum(), doubts[places][agrees].sum())
        return cls(places, stages[places], weights)

    def pulls(self, epochs: Epochs, kinship: Kinship) -> ByStage:
        """Solve for each answer's pull on the model.

        By conjugate gradients, always from nothing: the order of the answers plays no part.

        `kinship` is that of the answered epochs among themselves.
        """
        given = np.eye(len(STAGES), dtype=np.float32)[:, self.stages]
        logits = _logits(epochs.probabilities[self.places])
        pulls, direction, shift, last_slope = np.zeros((4, *logits.shape), np.float32)
        last_size = np.inf
        for _ in range(_MOST_STEPS):
            chances = _softmax(logits)
            slope = self.weights * (given - chances) - pulls
            if np.abs(slope).max(initial=0) < _TOLERANCE:
                break
            spread = slope @ kinship
            size = float(np.vdot(slope, spread))
            kept = max((size - float(np.vdot(last_slope, spread))) / last_size, 0)
            direction, shift = slope + kept * direction, spread + kept * shift
            variance = (chances * shift**2).sum(axis=0) - (chances * shift).sum(axis=0) ** 2
            curvature = np.vdot(direction, shift) + np.vdot(self.weights, variance)
            if not (size > 0 and curvature > 0):
                break
            step = min(np.vdot(slope, shift) / curvature, _LONGEST_STEP / np.abs(shift).max())
            pulls += step * direction
            logits += step * shift
            last_slope, last_size = slope, size
        return np.asarray(pulls)


def corrected(probabilities: Probabilities, correction: ByStage) -> Probabilities:
    """The probabilities with a correction applied. An epoch without any stays without."""
    return np.ascontiguousarray(_softmax((_logits(probabilities) + correction) / _TRUST_IN_MODEL).T)


def _correction_weight(corrections: float, confirmed_doubt: float) -> float:
    """Corrections alone would say that the model is always wrong, so they count for less.

    They count in full once the scorer has also let doubtful stages stand.
    """
    earned = _FREE_CORRECTIONS + _CORRECTIONS_FOR_DOUBT * confirmed_doubt
    return 1 if corrections <= earned else max(earned / corrections, _LIGHTEST_CORRECTION)


def _logits(probabilities: NDArray[np.floating]) -> ByStage:
    logs = np.log(np.ascontiguousarray(probabilities.T, np.float32) + _SMALLEST_PROBABILITY)
    return np.asarray(_TRUST_IN_MODEL * logs, np.float32)


def _softmax(logits: ByStage) -> ByStage:
    powers = np.exp(logits - logits.max(axis=0))
    return np.asarray(powers / powers.sum(axis=0))

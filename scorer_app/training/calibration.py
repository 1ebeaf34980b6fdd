"""Making a model's confidence mean what it says."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Stages
from scorer_app.staging.probabilities import softmax

_TEMPERATURES = np.geomspace(0.5, 4, 85)
_BINS = 15


def fit_temperature(logits: NDArray[np.floating], stages: Stages) -> float:
    """The divisor of held-out logits that makes these stages likeliest; 1 with none to go on."""
    logits, stages = _scored(logits, stages)
    if not len(stages):
        return 1.0
    rows = np.arange(len(stages))
    losses = [-np.log(softmax(logits / t)[rows, stages] + 1e-9).mean() for t in _TEMPERATURES]
    return round(float(_TEMPERATURES[np.argmin(losses)]), 3)


def calibration_error(probabilities: NDArray[np.floating], stages: Stages) -> float:
    """Expected calibration error: the mean gap between confidence and accuracy, in 15 bins."""
    probabilities, stages = _scored(probabilities, stages)
    confidence = probabilities.max(axis=1)
    gaps = confidence - (probabilities.argmax(axis=1) == stages)
    bins = np.minimum(confidence * _BINS, _BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, gaps)).sum() / len(stages))


def _scored(scores: NDArray[np.floating], stages: Stages) -> tuple[NDArray[np.floating], Stages]:
    known = (stages >= 0) & np.isfinite(scores).all(axis=1)
    return scores[known], stages[known]

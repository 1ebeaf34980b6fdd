"""What the gate takes as the truth of a night that was only partly reviewed.

Reviewed epochs are mostly the old model's mistakes, so on them alone any change looks good. The
others therefore count as well, with the stages that a review with learning leaves. No candidate
has a say in those, nor do the labels that it learnt from.
"""

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.training_signals import LabelledRecording
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.learning.learner import Learner
from scorer_app.staging.learning.looks import Looks
from scorer_app.training.retraining.holding_out import Basis


def reference_stages(
    recording: LabelledRecording, active: Probabilities, folds: NDArray[np.int8], basis: Basis
) -> Stages:
    """The labels, then the night as its review left it, then that review replayed on `active`."""
    labels = reference = recording.stages
    shares_labels = basis is Basis.BLOCKS or (basis is Basis.NIGHTS and recording.had_head_start)
    if recording.standing is not None and not shares_labels:
        reference = completed(labels, recording.standing)
    if ((reference == Stage.UNSCORED) & np.isfinite(active[:, 0])).any():
        learner = Learner(active, Looks.of(recording.signals.read()))
        for held in (folds == fold for fold in np.unique(folds)):
            learnt = Hypnogram.from_probabilities(learner.probabilities(only(labels, held)))
            reference = completed(reference, only(learnt.stages, held))
    return reference


def completed(stages: Stages, others: Stages) -> Stages:
    """`stages`, with `others` where they are unscored."""
    return np.where(stages == Stage.UNSCORED, others, stages).astype(np.int8)


def only(stages: Stages, epochs: NDArray[np.bool_]) -> Stages:
    """`stages` in these epochs, and unscored elsewhere."""
    return np.where(epochs, stages, Stage.UNSCORED).astype(np.int8)

"""What the gate takes as the truth of a night that was only partly reviewed.

Reviewed epochs are mostly the old model's mistakes, so on them alone any change looks good. The
others therefore count as well, with the stages that a review with learning leaves. No candidate
has a say in those, nor do the labels that it learnt from.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.training_signals import LabelledRecording
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.learning.learner import Learner
from scorer_app.staging.learning.looks import Looks
from scorer_app.training.retraining.holding_out import HoldOut


def reference_stages(
    recordings: Sequence[LabelledRecording], plan: HoldOut, index: int, active: Probabilities
) -> Stages:
    """The labels, then the night as its review left it, then that review replayed on `active`.

    An epoch that a person marked unsure or unscorable has no truth.
    """
    recording, folds = recordings[index], plan.folds[index]
    labels = reference = recording.stages
    if (standing := recording.standing) is not None:
        sources = {recording.night.id, *standing.other_nights}
        shared = (other for other, each in enumerate(recordings) if each.night.id in sources)
        if not any(plan.open_to_training(*each).any() for each in product(shared, set(folds))):
            reference = completed(labels, standing.stages)
    judged = ~np.isin(np.arange(len(labels)), recording.set_aside)
    if (judged & (reference == Stage.UNSCORED) & np.isfinite(active[:, 0])).any():
        learner = Learner(active, Looks.of(recording.signals.read()))
        for held in (folds == fold for fold in np.unique(folds)):
            learnt = Hypnogram.from_probabilities(learner.probabilities(only(labels, held)))
            reference = completed(reference, only(learnt.stages, held))
    return only(reference, judged)


def without_reviews_of(
    models: Collection[str], recordings: Sequence[LabelledRecording]
) -> tuple[LabelledRecording, ...]:
    """The recordings, less the standing of any review of these models' stages."""
    return tuple(
        replace(each, standing=None) if each.standing and each.standing.model in models else each
        for each in recordings
    )


def completed(stages: Stages, others: Stages) -> Stages:
    """`stages`, with `others` where they are unscored."""
    return np.where(stages == Stage.UNSCORED, others, stages).astype(np.int8)


def only(stages: Stages, epochs: NDArray[np.bool_]) -> Stages:
    """`stages` in these epochs, and unscored elsewhere."""
    return np.where(epochs, stages, Stage.UNSCORED).astype(np.int8)

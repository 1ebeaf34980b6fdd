"""Carrying what people scored on a sleeper's other nights over to this one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.hypnogram import Probabilities, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.learning.answers import Answers, ByStage, corrected
from scorer_app.staging.learning.kinship import Epochs, between_nights, within_night
from scorer_app.staging.learning.looks import Looks

_MOST_LABELS = 1200
_LABELS_FOR_FULL_SAY = 150
_EPOCHS_AT_ONCE = 2000
_OWN_NIGHT_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class OtherNight:
    """People's stages over the same model's probabilities, from the same channels."""

    probabilities: Probabilities
    looks: Looks
    labels: Stages


def with_head_start(
    probabilities: Probabilities, looks: Looks, others: Sequence[OtherNight]
) -> Probabilities:
    """The probabilities, corrected by the mean of what each other night suggests."""
    tonight = Epochs.of(probabilities, looks)
    says = [min(np.sum(o.labels != Stage.UNSCORED), _LABELS_FOR_FULL_SAY) for o in others]
    mean = np.average([_correction(other, tonight) for other in others], axis=0, weights=says)
    return corrected(probabilities, mean.astype(np.float32))


def _correction(other: OtherNight, tonight: Epochs) -> ByStage:
    labelled = np.flatnonzero(other.labels != Stage.UNSCORED)
    labelled = labelled[:: -(-len(labelled) // _MOST_LABELS)]
    answered = Epochs.of(other.probabilities, other.looks)[labelled]
    # What that night's own runs and bouts explain is not carried over.
    own = _OWN_NIGHT_SHARE * within_night(answered, answered)
    kinship = own + between_nights(answered, answered)
    pulls = Answers.of(answered, other.labels[labelled]).pulls(answered, kinship)
    firsts = range(0, len(tonight.numbers), _EPOCHS_AT_ONCE)
    parts = (tonight[first : first + _EPOCHS_AT_ONCE] for first in firsts)
    return np.hstack([pulls @ between_nights(answered, part) for part in parts])

"""Whether a candidate is better than the active model by more than noise."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage

SMALLEST_GAIN = 0.01
TOLERATED_LOSS = 0.01

_BLOCK_EPOCHS = 40
_FEWEST_BLOCKS = 8
_FEWEST_LABELS = 100
_CHANCE_KAPPA = 0.15
_DRAWS = 2000
_BLOCK_RISK = 0.025
_PERSON_RISK = 0.1
_LOSS_FOR_GAIN = 0.5
# Four people who all gain a little are often just alike. More people prove a smaller gain.
_GAIN_FOR_FOUR = 0.04

_Confusions = NDArray[np.int64]
"""By (unit, before or after, reference's stage, model's stage)."""


class Verdict(Enum):
    BETTER = "The new model is better by more than noise."
    TOO_LITTLE = "There are too few labels to tell a gain from noise. Review more nights."
    NO_PATTERN = (
        "The new model agrees with the labels little better than chance. Check that each "
        "hypnogram belongs to its recording, and confirm right stages as well as correcting."
    )
    WORSE = "The new model is worse."
    NOISE = "The new model is not better by more than noise."
    UNEVEN = "The new model is better on some nights, but may be worse on the next."
    SLIGHT = "So slight a gain may not hold for other people. Review nights of more people."


@dataclass(frozen=True, eq=False)
class JudgedRecording:
    """One recording's stages. The candidate was not trained on the labels."""

    unit: Hashable
    """The person that it is of; with one person, the night."""
    labels: Stages
    reference: Stages
    """The labels, completed for the epochs that nobody reviewed."""
    before: Stages
    after: Stages


@dataclass(frozen=True, eq=False)
class Judgement:
    verdict: Verdict
    before: Agreement
    """With people's labels alone, like `after`."""
    after: Agreement
    gain: float
    """In κ, over whole nights."""
    lowest_gain: float
    """The lower end of its 95% interval over blocks of time."""
    unreviewed: int
    """The epochs that count towards the gain without a label."""

    @property
    def passed(self) -> bool:
        return self.verdict is Verdict.BETTER

    def outdoes(self, simpler: "Judgement") -> bool:
        """Whether this candidate is to be chosen over a simpler one, on the same test."""
        return (self.passed, self.gain) > (simpler.passed, simpler.gain + SMALLEST_GAIN)


def judge(recordings: Sequence[JudgedRecording]) -> Judgement:
    """Noise is judged by block, as neighbouring epochs err together, and again by person.

    A few people cannot prove a gain, above all one that rescues some nights and is nil in others.
    Across them it is enough that an unlucky draw would lose little beside what is to be gained.
    """
    reviewed = np.concatenate([_blocks(recording, recording.labels) for recording in recordings])
    nights = [_blocks(recording, recording.reference) for recording in recordings]
    whole = np.concatenate(nights)
    units = {recording.unit: np.zeros_like(whole[0]) for recording in recordings}
    for recording, blocks in zip(recordings, nights, strict=True):
        units[recording.unit] += blocks.sum(axis=0)

    before, after = map(Agreement, reviewed.sum(axis=0))
    gain, lowest_gain = float(_gain(whole.sum(axis=0))), _lowest_gain(whole, _BLOCK_RISK)
    unlucky = _lowest_gain(np.stack(list(units.values())), _PERSON_RISK)
    if before.epochs < _FEWEST_LABELS or reviewed.any(axis=(1, 2, 3)).sum() < _FEWEST_BLOCKS:
        verdict = Verdict.TOO_LITTLE
    elif not after.kappa >= _CHANCE_KAPPA:
        verdict = Verdict.NO_PATTERN
    elif gain < -TOLERATED_LOSS:
        verdict = Verdict.WORSE
    elif gain < SMALLEST_GAIN or min(lowest_gain, _lowest_gain(reviewed, _BLOCK_RISK)) <= 0:
        verdict = Verdict.NOISE
    elif unlucky < -max(TOLERATED_LOSS, _LOSS_FOR_GAIN * gain):
        verdict = Verdict.UNEVEN
    elif gain < _GAIN_FOR_FOUR * min(4 / len(units), 1) ** 0.5:
        verdict = Verdict.SLIGHT
    else:
        verdict = Verdict.BETTER
    unreviewed = int(whole[:, 0].sum()) - before.epochs
    return Judgement(verdict, before, after, gain, lowest_gain, unreviewed)


def _blocks(recording: JudgedRecording, truth: Stages) -> _Confusions:
    staged = (recording.before != Stage.UNSCORED) & (recording.after != Stage.UNSCORED)
    truth = np.where(staged, truth, Stage.UNSCORED)
    spans = [slice(first, first + _BLOCK_EPOCHS) for first in range(0, len(truth), _BLOCK_EPOCHS)]
    models = (recording.before, recording.after)
    return np.array([[Agreement.between(truth[s], m[s]).confusion for m in models] for s in spans])


def _lowest_gain(units: _Confusions, risk: float) -> float:
    """A quantile of the gain when the units are drawn again, for both models alike."""
    count = len(units)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS)
    return float(np.quantile(_gain(np.tensordot(draws.astype(float), units, axes=1)), risk))


def _gain(confusions: NDArray[np.number]) -> NDArray[np.float64]:
    """After less before, for any number of pairs at once. An undefined κ counts as 0."""
    epochs = confusions.sum(axis=(-2, -1), dtype=float)
    by_chance = (confusions.sum(axis=-2, dtype=float) * confusions.sum(axis=-1)).sum(axis=-1)
    agreed = np.trace(confusions, axis1=-2, axis2=-1) * epochs
    kappas = (agreed - by_chance) / np.maximum(epochs**2 - by_chance, 1)
    return np.asarray(kappas[..., 1] - kappas[..., 0])

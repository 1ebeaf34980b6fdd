"""Which candidate, if any, beats the active model. `docs/reference/retraining.md` has the rules."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage

SMALLEST_GAIN = 0.01

_BLOCK_EPOCHS = 40
_FEWEST_BLOCKS = 8
_FEWEST_LABELS = 100
_CHANCE_KAPPA = 0.15
_DRAWS = 2000
# The chances of passing by luck, which the candidates share. None gets more than half.
_BLOCK_RISK = 0.05
_PERSON_RISK = 0.2
_LOSS_FOR_GAIN = 0.5
# Four people who all gain a little are often just alike. More people prove a smaller gain.
_GAIN_FOR_FOUR = 0.04

_Confusions = NDArray[np.int64]
"""By (block, labels or reference, before or after, true stage, model's stage)."""


class Verdict(StrEnum):
    """Whether a candidate passed the gate, or why not. Scripts read these values."""

    BETTER = "better"
    TOO_LITTLE = "too_little"
    NO_PATTERN = "no_pattern"
    WORSE = "worse"
    NOISE = "noise"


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
    """The verdict on one candidate, with the figures that it rests on."""

    verdict: Verdict
    before: Agreement
    """With people's labels alone, like `after`."""
    after: Agreement
    gain: float
    """In κ: over whole nights or on the labels alone, whichever is less."""
    lowest_gain: float
    """The lower end of its interval over blocks of time."""
    needed_gain: float
    """The least that passes, with so many people who differ so much."""
    unreviewed: int
    """The epochs that count towards the gain without a label."""

    @property
    def passed(self) -> bool:
        return self.verdict is Verdict.BETTER


def judge(recordings: Sequence[JudgedRecording], candidates: int) -> Judgement:
    """Judge one of so many candidates that are tried on the same people."""
    by_recording = [_blocks(recording) for recording in recordings]
    blocks = np.concatenate(by_recording)
    units = {recording.unit: np.zeros_like(blocks[0]) for recording in recordings}
    for recording, own in zip(recordings, by_recording, strict=True):
        units[recording.unit] += own.sum(axis=0)

    total, share = blocks.sum(axis=0), 1 / max(candidates, 2)
    before, after = map(Agreement, total[0])
    gain = float(_gain(total))
    lowest_gain = _lowest_gain(blocks, share * _BLOCK_RISK)
    needed_gain = _needed_gain(_gain(np.stack(list(units.values()))), share * _PERSON_RISK)
    if before.epochs < _FEWEST_LABELS or blocks[:, 0].any(axis=(1, 2, 3)).sum() < _FEWEST_BLOCKS:
        verdict = Verdict.TOO_LITTLE
    elif not after.kappa >= _CHANCE_KAPPA:
        verdict = Verdict.NO_PATTERN
    elif gain >= needed_gain and lowest_gain > 0:
        verdict = Verdict.BETTER
    else:
        verdict = Verdict.WORSE if gain < -SMALLEST_GAIN else Verdict.NOISE
    unreviewed = int(total[1, 0].sum()) - before.epochs
    return Judgement(verdict, before, after, gain, lowest_gain, needed_gain, unreviewed)


def _blocks(recording: JudgedRecording) -> _Confusions:
    models = (recording.before, recording.after)
    staged = (recording.before != Stage.UNSCORED) & (recording.after != Stage.UNSCORED)
    truths = [np.where(staged, t, Stage.UNSCORED) for t in (recording.labels, recording.reference)]
    spans = [slice(first, first + _BLOCK_EPOCHS) for first in range(0, len(staged), _BLOCK_EPOCHS)]
    return np.array(
        [[[Agreement.between(t[s], m[s]).confusion for m in models] for t in truths] for s in spans]
    )


def _lowest_gain(blocks: _Confusions, risk: float) -> float:
    """A quantile of the gain when blocks are drawn again, as neighbouring epochs err together."""
    count = len(blocks)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS)
    return float(np.quantile(_gain(np.tensordot(draws.astype(float), blocks, axes=1)), risk))


def _needed_gain(gains: NDArray[np.float64], risk: float) -> float:
    """The pass mark for people with these gains.

    A few people cannot prove a gain, above all one that rescues some nights and is nil in others.
    It is enough that bad luck in the choice of people would lose little beside what is gained.
    """
    people = len(gains)
    error = float(np.std(gains, ddof=1)) / people**0.5 if people > 1 else 0.0
    bad_luck = NormalDist().inv_cdf(1 - risk) * error
    for_spread = min(bad_luck - SMALLEST_GAIN, bad_luck / (1 + _LOSS_FOR_GAIN))
    return max(SMALLEST_GAIN, _GAIN_FOR_FOUR * float(np.sqrt(min(4 / people, 1))), for_spread)


def _gain(confusions: NDArray[np.number]) -> NDArray[np.float64]:
    """After less before, by the less kind of the two truths. An undefined κ counts as 0."""
    epochs = confusions.sum(axis=(-2, -1), dtype=float)
    by_chance = (confusions.sum(axis=-2, dtype=float) * confusions.sum(axis=-1)).sum(axis=-1)
    agreed = np.trace(confusions, axis1=-2, axis2=-1) * epochs
    kappas = (agreed - by_chance) / np.maximum(epochs**2 - by_chance, 1)
    return np.asarray((kappas[..., 1] - kappas[..., 0]).min(axis=-1))

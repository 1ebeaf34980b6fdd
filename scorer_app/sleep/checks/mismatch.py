"""Telling a scoring of another night, or a shifted one, from one that a model stages badly.

Agreement cannot tell them apart: it is near zero for both. Timing can. Whatever a model makes of
a strange device, its probabilities change when the sleeper's stage does. So they say more about a
true scoring as it stands than about the same scoring moved by some minutes. Another night's fits
as well, or as badly, either way. `benchmarks/mismatch.py` measures the limits used here.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage
from scorer_app.wording import counted

FEWEST_LABELS = 60
"""With fewer, nothing is ever doubted."""

_WHOLE_LABELS, _WHOLE_SHARE = 400, 0.85
"""A whole scoring has this many labels, on this share of the epochs from its first to its last."""
_SOME_MINUTES = np.r_[-24:-7, 8:25]
"""Shifts, in epochs, that spoil the timing but keep the course of the night."""
_CORRECTIONS_ALONE = 0.1
"""Labels that match the model this seldom were picked for differing from it."""
_BEYOND_CHANCE = 0.4
"""The κ that two nights hardly reach by sharing the usual course of sleep."""
_STEADY_EPOCHS, _LEAST_STEADINESS = 3, 0.12
"""A model that follows the sleep says this much, in nats, of what it will say a little later."""
_STAGE_ALONE = 0.8
"""The probability taken for a model's stage that comes without any."""


@dataclass(frozen=True)
class _Limits:
    contrast: float
    """A true scoring shares this many times more information in place than when moved."""
    foresight: float
    """Or the model foresees its labels this much better, in nats, than their own shares do."""
    shifted_kappa: float
    shifted_gain: float


_WHOLE = _Limits(contrast=1.6, foresight=0.3, shifted_kappa=0.45, shifted_gain=0.04)
# Scattered labels are seldom a fair sample: a review picks the epochs that the model finds hardest.
_IN_PART = _Limits(contrast=1.2, foresight=-0.9, shifted_kappa=0.6, shifted_gain=0.35)


@dataclass(frozen=True)
class Mismatch:
    """Why a scoring seems not to belong to a recording. `str` says it in words."""

    kappa: float
    shift: int = 0
    """How many epochs later it fits much better; 0 if it fits nowhere."""
    shifted_kappa: float = float("nan")

    def __str__(self) -> str:
        if not self.shift:
            return (
                "It may belong to another night or patient: its stages do not match this recording"
                f" (κ {self.kappa:.2f} with the model)."
            )
        epochs = abs(self.shift)
        return (
            f"It seems shifted: it fits this recording better {counted(epochs, 'epoch')} "
            f"({epochs * EPOCH_S / 60:g} min) {'later' if self.shift > 0 else 'earlier'} "
            f"(κ {self.shifted_kappa:.2f} with the model, against {self.kappa:.2f})."
        )


def find_mismatch(scored: Hypnogram, staged: Hypnogram) -> Mismatch | None:
    """Test people's stages against a model's own on the same epochs.

    `None` means that they fit, or that the labels or the model say too little to tell.
    """
    labels = np.where(scored.by_person, scored.stages, Stage.UNSCORED).astype(np.int8)
    agreement, beliefs = Agreement.between(labels, staged.stages), _beliefs(staged)
    if agreement.epochs < FEWEST_LABELS or np.count_nonzero(agreement.confusion.sum(axis=1)) < 2:
        return None
    labelled = np.flatnonzero(labels != Stage.UNSCORED)
    whole = len(labelled) >= max(_WHOLE_LABELS, _WHOLE_SHARE * np.ptp(labelled))
    if not whole and agreement.accuracy < _CORRECTIONS_ALONE:
        return None
    limits = _WHOLE if whole else _IN_PART

    tables = _tables_by_shift(_one_hot(labels), beliefs)
    information = _information(tables)
    overlaps = tables.sum(axis=(1, 2)) >= agreement.epochs / 2
    shift = int(np.argmax(information * overlaps))
    shift -= len(tables) * (shift >= len(labels))
    shifted = Agreement.between(_moved(labels, shift), staged.stages).kappa
    if (
        shifted >= max(limits.shifted_kappa, agreement.kappa + limits.shifted_gain)
        and _contrast(information, shift) >= _WHOLE.contrast
    ):
        return Mismatch(agreement.kappa, shift, shifted)

    steadiness = _information(beliefs[:-_STEADY_EPOCHS].T @ beliefs[_STEADY_EPOCHS:])
    if (
        steadiness >= _LEAST_STEADINESS
        and agreement.kappa < _BEYOND_CHANCE
        and _contrast(information, 0) < limits.contrast
        and _foresight(labels, beliefs) < limits.foresight
    ):
        return Mismatch(agreement.kappa)
    return None


def _one_hot(stages: Stages) -> NDArray[np.float64]:
    return np.equal.outer(stages, STAGES).astype(np.float64)


def _beliefs(staged: Hypnogram) -> NDArray[np.float64]:
    """Each epoch's probabilities; zeros where the model gave no stage."""
    rest = (1 - _STAGE_ALONE) / (len(STAGES) - 1)
    assumed = np.where(_one_hot(staged.stages), _STAGE_ALONE, rest)
    beliefs = np.where(np.isfinite(staged.probabilities), staged.probabilities, assumed)
    return np.where((staged.stages != Stage.UNSCORED)[:, None], beliefs, 0.0)


def _tables_by_shift(
    labels: NDArray[np.float64], beliefs: NDArray[np.float64]
) -> NDArray[np.float64]:
    """`[shift, label, model's stage]` with the labels moved later. Negative shifts index too."""
    size = 2 * len(labels)
    ours, theirs = np.fft.rfft(labels, size, axis=0), np.fft.rfft(beliefs, size, axis=0)
    return np.fft.irfft(ours.conj()[:, :, None] * theirs[:, None, :], size, axis=0)


def _information(tables: NDArray[np.float64]) -> NDArray[np.float64]:
    """Mutual information, which is high even if the model calls each stage by another's name."""
    joint = tables.clip(1e-9)
    joint /= joint.sum(axis=(-2, -1), keepdims=True)
    apart = joint.sum(axis=-2, keepdims=True) * joint.sum(axis=-1, keepdims=True)
    return np.asarray((joint * np.log(joint / apart)).sum(axis=(-2, -1)))


def _contrast(information: NDArray[np.float64], shift: int) -> float:
    nearby = information.take(shift + _SOME_MINUTES, mode="wrap").mean()
    return float(information[shift] / max(nearby, 1e-9))


def _foresight(labels: Stages, beliefs: NDArray[np.float64]) -> float:
    both = (labels != Stage.UNSCORED) & beliefs.any(axis=1)
    given = labels[both]
    shares = np.bincount(given) / len(given)
    return float(np.mean(np.log((beliefs[both, given] + 0.01) / shares[given])))


def _moved(labels: Stages, shift: int) -> Stages:
    padded = np.pad(labels, abs(shift), constant_values=Stage.UNSCORED)
    return padded[abs(shift) - shift :][: len(labels)]

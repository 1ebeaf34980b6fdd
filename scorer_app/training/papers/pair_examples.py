"""Training examples for the models of Casciola et al. (2021): cleaned epochs, cut with overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.papers.eeg_pair import PairFrontEnd
from scorer_app.training.papers.options import CleaningOptions
from scorer_app.training.scored_night import ScoredNight

LabelledPair = tuple[Samples, Stages]
"""A night's `(epochs, 2, samples)`, and their stages: unscored where unfit for training."""


def front_end_for(nights: Sequence[ScoredNight], options: CleaningOptions) -> PairFrontEnd:
    """The front end that these options give. The cleaning rule is for headbands only."""
    has_headband = any(night.device is Device.HEADBAND for night in nights)
    rule = options.rule() if has_headband else None
    return PairFrontEnd(rule, options.use_flags, options.scale_nights)


def labelled_pairs(
    nights: Sequence[ScoredNight], front_end: PairFrontEnd, progress: Progress
) -> Iterator[LabelledPair]:
    found = False
    for index, night in enumerate(nights):
        progress(index / len(nights), "Preparing the nights")
        pair = front_end.prepare(night.signals())
        stages = np.where(pair.clean, night.stages, Stage.UNSCORED).astype(np.int8)
        found = found or bool((stages != Stage.UNSCORED).any())
        yield pair.epochs, stages
    if not found:
        raise nothing_to_train_on()


def nothing_to_train_on() -> ScorerError:
    return ScorerError(
        "No scored epoch of the training nights has clean EEG.",
        "Check the channels and their unit, or add nights.",
    )


@dataclass(frozen=True, eq=False)
class Windows:
    """Epoch-long windows into one long signal, so that overlap costs no memory."""

    signal: Samples
    """`(samples, 2)`"""
    starts: NDArray[np.int64]
    stages: Stages
    size: int

    @classmethod
    def cut(cls, nights: Sequence[LabelledPair], overlap: float) -> "Windows":
        """Cut the nights into windows.

        Each run of one stage is cut again; no window leaves its run, and so its night.
        """
        size = nights[0][0].shape[-1]
        starts, stages, origin = [], [], 0
        for _, labels in nights:
            for first, count, stage in runs_of(labels):
                if stage != Stage.UNSCORED:
                    offsets = np.arange(0, count - 1 + 1e-6, 1 - overlap)
                    starts.append(np.rint((origin + first + offsets) * size).astype(np.int64))
                    stages.append(np.full(len(offsets), stage, np.int8))
            origin += len(labels)
        signal = np.concatenate([epochs.transpose(0, 2, 1).reshape(-1, 2) for epochs, _ in nights])
        return cls(signal, np.concatenate(starts), np.concatenate(stages), size)

    def __len__(self) -> int:
        return len(self.starts)

    def samples(self, chosen: NDArray[np.int64]) -> Samples:
        return np.stack([self.signal[start : start + self.size] for start in self.starts[chosen]])


def class_weights(stages: Stages) -> NDArray[np.float32]:
    """The inverse of each stage's frequency, scaled so that the mean example weighs 1."""
    counts = np.bincount(stages, minlength=len(STAGES))
    share = len(stages) / np.count_nonzero(counts)
    return np.where(counts > 0, share / np.maximum(counts, 1), 0).astype(np.float32)

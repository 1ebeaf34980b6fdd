"""Sequences of consecutive epochs for SleepEEGNet, with the rare stages oversampled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import Stage
from scorer_app.staging.papers.sleepeegnet import SEQUENCE_EPOCHS, SingleChannelFrontEnd
from scorer_app.training.papers.pair_examples import class_weights, nothing_to_train_on
from scorer_app.training.scored_night import ScoredNight


@dataclass(frozen=True, eq=False)
class EpochSequences:
    """The nights end to end, from which sequences of epochs are drawn."""

    epochs: Samples
    stages: Stages
    edges: NDArray[np.int64]
    """Where each night begins, and where the last one ends."""

    @classmethod
    def of(
        cls, nights: Sequence[ScoredNight], front_end: SingleChannelFrontEnd, progress: Progress
    ) -> "EpochSequences":
        signals, labels = [], []
        for index, night in enumerate(nights):
            progress(index / len(nights), "Preparing the nights")
            epochs, usable = front_end.prepare(night.signals())
            stages = np.full(len(epochs), Stage.UNSCORED, np.int8)
            stages[: len(usable)] = np.where(usable, night.stages, Stage.UNSCORED)
            signals.append(epochs)
            labels.append(stages)
        if all((stages == Stage.UNSCORED).all() for stages in labels):
            raise nothing_to_train_on()
        edges = np.cumsum([0, *map(len, labels)])
        return cls(np.concatenate(signals), np.concatenate(labels), edges)

    @property
    def scored(self) -> NDArray[np.int64]:
        return np.flatnonzero(self.stages != Stage.UNSCORED)

    def draw(self, count: int, oversample: bool, rng: np.random.Generator) -> NDArray[np.int64]:
        """Draw `(count, 10)` indices, each row within one night and around one scored epoch.

        With `oversample`, that epoch is as likely to be of one stage as of another. Real
        sequences are repeated, since blending raw epochs as SMOTE does breaks their order.
        """
        scored = self.scored
        weights = class_weights(self.stages[scored])[self.stages[scored]].astype(float)
        anchors = rng.choice(scored, count, p=weights / weights.sum() if oversample else None)
        night = np.searchsorted(self.edges, anchors, "right") - 1
        firsts = anchors - rng.integers(SEQUENCE_EPOCHS, size=count)
        firsts = np.clip(firsts, self.edges[night], self.edges[night + 1] - SEQUENCE_EPOCHS)
        return np.asarray(firsts[:, None] + np.arange(SEQUENCE_EPOCHS))

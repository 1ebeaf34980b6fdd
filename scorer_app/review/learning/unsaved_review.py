"""A review held in memory, for `api.review` and `stage --labels`."""

from dataclasses import replace
from numbers import Integral

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.review.queue import ReviewQueue, flags_of_used
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities
from scorer_app.sleep.stage import STAGE_BY_LABEL, Source, Stage
from scorer_app.staging.auto_stage import Staging
from scorer_app.staging.learning.learner import Learner
from scorer_app.staging.learning.looks import Looks


class Review:
    """A staged night that learns from each label, with the window's learner and its queue."""

    def __init__(
        self, staging: Staging, looks: Looks, head_start: Probabilities | None = None
    ) -> None:
        self._own = staging.hypnogram
        self._flags = flags_of_used(staging.flags, staging.labels)
        self._learner = Learner(
            self._own.probabilities if head_start is None else head_start, looks
        )
        self._labels: dict[int, tuple[Stage, Source]] = {}
        """In the order that they were given."""
        self._built: ReviewQueue | None = None

    @property
    def hypnogram(self) -> Hypnogram:
        """The labels, and elsewhere the model's stages with all that it has learnt."""
        return self.queue.hypnogram

    @property
    def expected_errors(self) -> float:
        """How many of the unreviewed epochs are likely to have the wrong stage."""
        return self.queue.expected_errors or 0.0

    def next_epoch(self) -> int | None:
        """The epoch to review next, counted from 0, or `None` when all are reviewed."""
        return next(self.queue.route(next(reversed(self._labels), None)), None)

    def label(self, epoch: int, stage: str | None) -> None:
        """Give an epoch a person's stage, whether that confirms or corrects the model's.

        Parameters
        ----------
        epoch
            Counted from 0.
        stage
            `W`, `N1`, `N2`, `N3` or `R`, or `?` if it cannot be scored. `None` takes a label back.

        Raises
        ------
        ScorerError
            If the night has no such epoch, or there is no such stage.
        """
        if not (isinstance(epoch, Integral) and 0 <= epoch < len(self._own)):
            raise ScorerError(
                f"The night has no epoch {epoch!r}.", f"Give one from 0 to {len(self._own) - 1}."
            )
        if stage is not None and stage not in STAGE_BY_LABEL:
            raise ScorerError(
                f"{stage!r} is not a sleep stage.", f"Give one of {', '.join(STAGE_BY_LABEL)}."
            )
        if self._labels.pop(int(epoch), None):
            self._built = None
        if stage is not None:
            given = STAGE_BY_LABEL[stage]
            agrees = given is not Stage.UNSCORED and self.hypnogram.stages[epoch] == given
            self._labels[int(epoch)] = (given, Source.CONFIRMED if agrees else Source.CORRECTED)
            self._built = None

    def take_labels(self, placed: Hypnogram) -> None:
        """The stages that a scoring credits to people. Its `?` epochs are left to the model."""
        for epoch in np.flatnonzero(placed.by_person & (placed.stages != Stage.UNSCORED)).tolist():
            self._labels[epoch] = (Stage(placed.stages[epoch]), Source(placed.sources[epoch]))
        self._built = None

    @property
    def queue(self) -> ReviewQueue:
        if self._built is None:
            self._built = ReviewQueue(self._build(), self._flags)
        return self._built

    def _build(self) -> Hypnogram:
        own, epochs = self._own, list(self._labels)
        night = replace(own, stages=own.stages.copy(), sources=own.sources.copy())
        night.stages[epochs] = [stage for stage, _ in self._labels.values()]
        night.sources[epochs] = [source for _, source in self._labels.values()]
        labels = np.where(night.by_person, night.stages, Stage.UNSCORED).astype(np.int8)
        stages, learnt = self._learner.restaged(
            night.stages, own.probabilities, labels, night.by_person
        )
        return replace(night, stages=stages, probabilities=learnt)

"""A night's stages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.clock import Start
from scorer_app.sleep.event import Event
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import EPOCH_S, STAGES, Source, Stage

Stages = NDArray[np.int8]
"""One `Stage` value an epoch."""

Probabilities = NDArray[np.float32]
"""One row an epoch, one column for each of `STAGES`; NaN where no model gave any."""


@dataclass(frozen=True, eq=False)
class Hypnogram:
    """Stages of consecutive 30-s epochs, with where each came from.

    Epoch 0 begins `onset_s` after `start`, and events count from `start`. A file may state any
    `start` and `onset_s`; once placed on a recording they are the recording's start and 0.
    """

    stages: Stages
    sources: NDArray[np.int8]
    probabilities: Probabilities
    start: Start = None
    onset_s: float = 0.0
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    epoch_length_stated: bool | None = None
    """Whether its file said how long an epoch is, or 30 s was assumed. `None` if it gave times."""

    def __post_init__(self) -> None:
        count = len(self.stages)
        if self.sources.shape != (count,) or self.probabilities.shape != (count, len(STAGES)):
            raise ValueError("stages, sources and probabilities must cover the same epochs")
        if count and not Stage.UNSCORED <= self.stages.min() <= self.stages.max() <= Stage.R:
            raise ValueError("stages must be values of Stage")

    @classmethod
    def from_stages(
        cls, stages: Sequence[int] | NDArray[np.integer], source: Source = Source.IMPORTED
    ) -> "Hypnogram":
        """Stages from one source, with no probabilities. Add the rest by `dataclasses.replace`."""
        codes = np.array(stages, np.int8)
        sources = np.where(codes == Stage.UNSCORED, Source.NONE, source).astype(np.int8)
        return cls(codes, sources, np.full((len(codes), len(STAGES)), np.nan, np.float32))

    @classmethod
    def from_probabilities(cls, probabilities: NDArray[np.floating]) -> "Hypnogram":
        """A model's likeliest stages. A row of NaN is unscored."""
        known = np.isfinite(probabilities).all(axis=1)
        stages = np.where(known, np.nan_to_num(probabilities).argmax(axis=1), Stage.UNSCORED)
        sources = np.where(known, Source.MODEL, Source.NONE)
        return cls(stages.astype(np.int8), sources.astype(np.int8), probabilities.astype("f4"))

    def __len__(self) -> int:
        return len(self.stages)

    @property
    def duration_s(self) -> float:
        return float(len(self) * EPOCH_S)

    @property
    def labels(self) -> list[str]:
        return [Stage(code).label for code in self.stages.tolist()]

    @cached_property
    def confidence(self) -> NDArray[np.float32]:
        """The model's probability of each epoch's stage, or NaN."""
        chosen = self.probabilities[np.arange(len(self)), self.stages]
        return np.where(self.stages == Stage.UNSCORED, np.nan, chosen).astype(np.float32)

    @property
    def by_person(self) -> NDArray[np.bool_]:
        """The epochs that a person imported, confirmed or corrected."""
        return self.sources >= Source.IMPORTED

    def retimed(
        self, middles_s: NDArray[np.float64], onsets_s: NDArray[np.float64], start: Start
    ) -> "Hypnogram":
        """The hypnogram on another device's clock, without events that fall outside its epochs.

        `middles_s` has our second at the middle of each new epoch, and `onsets_s` each event's
        onset on the new clock; NaN where there is none.
        """
        inside = (middles_s >= 0) & (middles_s < self.duration_s)
        epochs = (np.where(inside, middles_s, 0) // EPOCH_S).astype(np.int64)
        moved = zip(onsets_s.round(3).tolist(), self.events, strict=True)
        return Hypnogram(
            np.where(inside, self.stages[epochs], Stage.UNSCORED).astype(np.int8),
            np.where(inside, self.sources[epochs], Source.NONE).astype(np.int8),
            np.where(inside[:, None], self.probabilities[epochs], np.nan),
            start,
            events=tuple(
                replace(e, onset_s=s) for s, e in moved if 0 <= s <= len(epochs) * EPOCH_S
            ),
        )

    def runs(self) -> list[tuple[int, int, Stage]]:
        """`(first epoch, epoch count, stage)` for each run of one stage."""
        return [(first, count, Stage(code)) for first, count, code in runs_of(self.stages)]

"""A night's NREM-REM cycles, after Feinberg and Floyd's rule."""

from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.sleep.statistics import in_the_dark

_SHORTEST_NREM_MIN = 15
_SHORTEST_REM_MIN = 5
_EPOCH_MIN = EPOCH_S / 60


@dataclass(frozen=True)
class Cycle:
    """A period of NREM sleep and the period of REM sleep that ends it."""

    epochs: range
    nrem_min: float
    rem_min: float
    complete: bool
    """False for NREM sleep at the end of the night that no REM period follows."""

    @property
    def duration_min(self) -> float:
        return len(self.epochs) * _EPOCH_MIN


def sleep_cycles(hypnogram: Hypnogram) -> list[Cycle]:
    """The cycles between the lights. Each begins with an epoch of NREM sleep."""
    stages = np.where(in_the_dark(hypnogram), hypnogram.stages, Stage.UNSCORED)
    rem = stages == Stage.R
    nrem = (stages > Stage.W) & ~rem

    def minutes(start: int, stop: int) -> tuple[float, float]:
        return int(nrem[start:stop].sum()) * _EPOCH_MIN, int(rem[start:stop].sum()) * _EPOCH_MIN

    def cycle(after: int, stop: int, complete: bool) -> Cycle:
        start = after + int(nrem[after:].argmax())
        return Cycle(range(start, stop), *minutes(start, stop), complete)

    rem_periods: list[tuple[int, int]] = []
    for start, stop in spans_of(rem):
        if rem_periods and minutes(rem_periods[-1][1], start)[0] < _SHORTEST_NREM_MIN:
            start = rem_periods.pop()[0]
        rem_periods.append((start, stop))

    cycles: list[Cycle] = []
    after = 0
    for start, stop in rem_periods:
        if minutes(after, start)[0] < _SHORTEST_NREM_MIN:
            after = stop  # REM at sleep onset ends no cycle.
        elif not cycles or minutes(start, stop)[1] >= _SHORTEST_REM_MIN:
            cycles.append(cycle(after, stop, complete=True))
            after = stop
    if minutes(after, len(stages))[0] >= _SHORTEST_NREM_MIN:
        cycles.append(cycle(after, int(np.flatnonzero(nrem | rem)[-1]) + 1, complete=False))
    return cycles

"""Putting samples that are stored end to end back on the recording's clock."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scorer_app.sleep.recording import Gap, Samples

Source = Callable[[int, int], Samples]


@dataclass(frozen=True)
class Run:
    """Samples recorded without a break: where they are stored, and where they belong."""

    stored: int
    placed: int
    count: int

    @property
    def end(self) -> int:
        return self.placed + self.count


def runs_from(stored: Sequence[int], placed: Sequence[int], total: int) -> list[Run]:
    """Runs that begin at these samples. One that would overlap the last follows it instead."""
    runs: list[Run] = []
    for (first, last), wanted in zip(pairwise([*stored, total]), placed, strict=True):
        if runs and wanted <= runs[-1].end:
            runs[-1] = Run(runs[-1].stored, runs[-1].placed, runs[-1].count + last - first)
        else:
            runs.append(Run(first, wanted, last - first))
    return runs


def gaps_between(runs: Sequence[Run], rate_hz: float) -> tuple[Gap, ...]:
    return tuple(Gap(a.end / rate_hz, (b.placed - a.end) / rate_hz) for a, b in pairwise(runs))


def placed_index(runs: Sequence[Run], stored: int) -> int:
    run = runs[max(bisect_right(runs, stored, key=lambda run: run.stored) - 1, 0)]
    return stored - run.stored + run.placed


def placed_source(stored: Source, runs: Sequence[Run]) -> Source:
    """`stored` with NaN outside its runs."""
    ends = [run.end for run in runs]

    def source(start: int, stop: int) -> Samples:
        following = bisect_right(ends, start)
        if following < len(runs) and runs[following].placed <= start and stop <= ends[following]:
            shift = runs[following].stored - runs[following].placed
            return stored(start + shift, stop + shift)
        samples = np.full(stop - start, np.nan, np.float32)
        for index in range(following, len(runs)):
            run = runs[index]
            if run.placed >= stop:
                break
            first, last, shift = max(start, run.placed), min(stop, run.end), run.stored - run.placed
            samples[first - start : last - start] = stored(first + shift, last + shift)
        return samples

    return source

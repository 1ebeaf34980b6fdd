"""From the wall clock in a table's rows to its epochs, across changes of summer time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorer_app.formats.activity.columns import Column, EpochGrid, usual_step
from scorer_app.formats.text import Row
from scorer_app.sleep.activity import ClockChange, Counts

_CLOCK_SHIFTS_S = (-3600, -1800, 1800, 3600)


@dataclass(frozen=True)
class Timeline:
    """The rows' epochs, and where the clock jumped between two of them."""

    grid: EpochGrid
    changes: tuple[ClockChange, ...]
    warnings: tuple[str, ...]


def timeline_of(
    clock: Counts, counter: Column | None, rows: Sequence[Row], path: Path, keeps_time: bool = True
) -> Timeline:
    """Place the rows on epochs, allowing for changes of the clock.

    `clock` is what the wall clock has run at each row. `counter` numbers the epochs.
    """
    seconds, changes = _elapsed(clock, counter)
    grid = EpochGrid.of_rows(seconds, rows, path, keeps_time)
    return Timeline(grid, changes, tuple(_clock_warning(c, seconds, rows) for c in changes))


def _elapsed(clock: Counts, counter: Column | None) -> tuple[Counts, tuple[ClockChange, ...]]:
    """Seconds that really passed: the clock may jump between two consecutive epochs."""
    steps = np.diff(clock)
    if (steps == steps[:1]).all():
        return clock, ()
    jumps = steps - usual_step(steps)
    # Without a counter a jump forwards looks like absent rows, and is harmless as such.
    consecutive = jumps < 0
    if counter:
        counted = np.diff(counter.values())
        consecutive = counted == usual_step(counted)
    shifts = np.r_[0, np.where(consecutive & np.isin(jumps, _CLOCK_SHIFTS_S), jumps, 0)]
    seconds = clock - np.cumsum(shifts)
    changed = np.flatnonzero(shifts)
    return seconds, tuple(ClockChange(float(seconds[i]), float(shifts[i])) for i in changed)


def _clock_warning(change: ClockChange, seconds: Counts, rows: Sequence[Row]) -> str:
    line = rows[int(np.searchsorted(seconds, change.onset_s))].line
    way = "forward" if change.shift_s > 0 else "back"
    return (
        f"At line {line} the clock goes {way} {abs(change.shift_s) / 60:g} min. "
        "That was taken as a change of summer time: the epochs run on."
    )

"""Philips Actiware's CSV export, in any of its languages."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.formats.activity.actiware_layout import (
    EpochColumns,
    EpochTable,
    find_columns,
    find_wake_threshold,
)
from scorer_app.formats.activity.columns import Column, EpochGrid, usual_step
from scorer_app.formats.activity.timestamps import clock_of
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.text import Row, fold
from scorer_app.sleep.activity import Activity, ClockChange, Counts, RestInterval, State
from scorer_app.sleep.runs import runs_of

_CLOCK_SHIFTS_S = (-3600, -1800, 1800, 3600)
_EXCLUDED = ("exclu", "esclu", "ausgeschl", "uitgez")
_SLEEP_MARK = re.compile(r"^\w[-_ ]|[-_ ]\w$")


def read_actiware(table: EpochTable, date_order: DateOrder | None, path: Path) -> Activity:
    table, warnings = _without_cut_row(table)
    columns = find_columns(table, path)
    other_cells = (cell for row in table.preamble for cell in row.cells)
    start, clock = clock_of(table.rows, table.date_column, other_cells, date_order, path)
    seconds, changes = _elapsed(clock, columns.counter)
    grid = EpochGrid.of(seconds, table.rows, path)
    warnings += [_clock_warning(change, seconds, table.rows) for change in changes]

    counts = columns.activity.counts()
    awake = columns.sleep_wake.values() if columns.sleep_wake else None
    counts[_not_worn(columns, awake)] = np.nan
    return Activity(
        counts=grid.spread(counts),
        epoch_s=grid.epoch_s,
        start=start,
        light=grid.spread(np.maximum(columns.light.values(), 0)) if columns.light else None,
        exported_states=None if awake is None else _states(grid.spread(awake)),
        wake_threshold=find_wake_threshold(table.preamble),
        rest_intervals=_rest_intervals(columns.status, counts, grid) if columns.status else (),
        clock_changes=changes,
        warnings=tuple(warnings),
        path=path,
    )


def _without_cut_row(table: EpochTable) -> tuple[EpochTable, list[str]]:
    *others, last = table.rows
    if others and len(last.cells) < min(len(row.cells) for row in others):
        warning = f"The file is cut short: line {last.line} is incomplete and was left out."
        return replace(table, rows=others), [warning]
    return table, []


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


def _not_worn(columns: EpochColumns, awake: Counts | None) -> NDArray[np.bool_]:
    """Rows that are off the wrist, or in an excluded interval that Actiware did not score."""
    not_worn = np.zeros(len(columns.activity.cells), bool)
    if columns.off_wrist:
        not_worn |= columns.off_wrist.values() == 1
    if columns.status:
        labels = np.array(columns.status.cells)
        unscored = np.ones_like(not_worn) if awake is None else np.isnan(awake)
        for label in columns.status.parsed:
            rows = labels == label
            never_scored = awake is not None and unscored[rows].all()
            if never_scored or fold(label).startswith(_EXCLUDED):
                not_worn |= rows & unscored
    return not_worn


def _states(awake: Counts) -> NDArray[np.int8]:
    return np.select([awake == 1, awake == 0], [State.WAKE, State.SLEEP], State.UNSCORED).astype(
        np.int8
    )


def _rest_intervals(status: Column, counts: Counts, grid: EpochGrid) -> tuple[RestInterval, ...]:
    labels = np.array(status.cells)
    resting = np.isin(labels, _rest_labels(labels, counts))
    # Time off the wrist in the middle of a night does not make two nights of it.
    for first, length, missing in runs_of(np.isnan(counts) & ~resting):
        if missing and first and first + length < len(resting):
            inside = resting[first - 1] and resting[first + length]
            resting[first : first + length] = inside and length * grid.epoch_s < 6 * 3600
    return tuple(
        RestInterval(
            float(grid.epochs[first] * grid.epoch_s),
            float((grid.epochs[first + length - 1] + 1) * grid.epoch_s),
        )
        for first, length, rests in runs_of(resting)
        if rests
    )


def _rest_labels(labels: NDArray[np.str_], counts: Counts) -> list[str]:
    """Sleep's label is rest's with a letter added. Failing that, rest is where counts are low."""
    known = ~np.isnan(counts)
    worn = [str(label) for label in np.unique(labels[known]) if label]
    for label in worn:
        if _SLEEP_MARK.search(label):
            return [label, _SLEEP_MARK.sub("", label)]
    means = {label: counts[known & (labels == label)].mean() for label in worn}
    return [
        label
        for label in worn
        if means[label] < max(means.values()) / 2 and not fold(label).startswith(_EXCLUDED)
    ]

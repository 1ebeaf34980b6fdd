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
from scorer_app.formats.activity.columns import Column, EpochGrid, without_cut_row
from scorer_app.formats.activity.summer_time import Timeline, timeline_of
from scorer_app.formats.activity.timestamps import clock_of
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.text import Row, fold
from scorer_app.sleep.activity import Activity, Counts, RestInterval, State, WristDevice
from scorer_app.sleep.runs import runs_of

_EXCLUDED = ("exclu", "esclu", "ausgeschl", "uitgez")
_SLEEP_MARK = re.compile(r"^\w[-_ ]|[-_ ]\w$")


def names_actiware(rows: Sequence[Row]) -> bool:
    """Whether an export names Actiware.

    The brand, in the export's title, is the one word that no language translates.
    """
    return any(len(row.cells) == 1 and "actiware" in row.cells[0].lower() for row in rows[:3])


def read_actiware(table: EpochTable, date_order: DateOrder | None, path: Path) -> Activity:
    rows, warnings = without_cut_row(table.rows)
    table = replace(table, rows=rows)
    columns = find_columns(table, path)
    other_cells = (cell for row in table.preamble for cell in row.cells)
    start, clock = clock_of(rows, table.date_column, other_cells, date_order, path)
    timeline = timeline_of(clock, columns.counter, rows, path)
    is_actiwatch = names_actiware(table.preamble) or columns.sleep_wake is not None
    return replace(
        activity_of(columns, timeline, warnings, path),
        start=start,
        wake_threshold=find_wake_threshold(table.preamble),
        device=WristDevice.ACTIWATCH if is_actiwatch else None,
    )


def activity_of(
    columns: EpochColumns, timeline: Timeline, warnings: Sequence[str], path: Path
) -> Activity:
    """What Actiware's epoch columns say, in its own export or in a table made from one."""
    counts, grid = columns.activity.counts(), timeline.grid
    awake = columns.sleep_wake.values() if columns.sleep_wake else None
    counts[_not_worn(columns, awake)] = np.nan
    return Activity(
        counts=grid.spread(counts),
        epoch_s=grid.epoch_s,
        light=grid.spread(columns.light.lux()) if columns.light else None,
        exported_states=None if awake is None else _states(grid.spread(awake)),
        rest_intervals=_rest_intervals(columns.status, counts, grid) if columns.status else (),
        clock_changes=timeline.changes,
        warnings=(*warnings, *timeline.warnings),
        path=path,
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

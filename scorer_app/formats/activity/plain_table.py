"""A plain table of `onset_s,activity`, optionally with `light` and `off_wrist`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scorer_app.formats.activity.columns import Column, EpochGrid
from scorer_app.formats.activity.named_table import NamedTable, find_header
from scorer_app.formats.text import Row, fold, parse_number
from scorer_app.sleep.activity import Activity, Counts

_ONSET = ("onsets", "onset")
_ACTIVITY = ("activity", "counts", "activitycounts")
_LIGHT = ("light", "whitelight", "lux")
_OFF_WRIST = ("offwrist",)
_FLAG_WORDS = {"true": 1, "yes": 1, "false": 0, "no": 0, "": 0}


def find_plain_header(rows: Sequence[Row]) -> int | None:
    """The index of the row that names the onset and the activity."""
    return find_header(rows, _ONSET, _ACTIVITY)


def read_plain_table(header: Row, body: Sequence[Row], path: Path) -> Activity:
    table = NamedTable(header, [row for row in body if not _is_comment(row)], path)
    table.check_widths()
    light, off_wrist = table.column(_LIGHT), table.column(_OFF_WRIST)
    onsets = _onsets(table.required(_ONSET))
    grid = EpochGrid.of_rows(onsets, table.rows, path)
    counts = table.required(_ACTIVITY).counts()
    if off_wrist:
        counts[_flags(off_wrist) == 1] = np.nan
    return Activity(
        counts=grid.spread(counts),
        epoch_s=grid.epoch_s,
        onset_s=float(onsets[0]),
        light=grid.spread(light.amounts()) if light and light.numbers else None,
        path=path,
    )


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and parse_number(row.cell(1)) is None


def _onsets(column: Column) -> Counts:
    for cell, value in column.parsed.items():
        if value is None:
            raise column.refusal(cell, "is not a time in seconds")
    plain = column.values()
    if (np.diff(plain) >= 0.5).all():
        return plain
    # Rising times show whether `1,020` is a little over 1 or over a thousand.
    grouped = np.array([parse_number(cell, grouped=True) for cell in column.cells], np.float64)
    return grouped if (np.diff(grouped) > 0).all() and np.diff(grouped).min() <= 600 else plain


def _flags(column: Column) -> Counts:
    meanings = {c: _FLAG_WORDS.get(fold(c), value) for c, value in column.parsed.items()}
    for cell, meaning in meanings.items():
        if meaning not in (0, 1):
            raise column.refusal(cell, "is neither 0 nor 1")
    return np.array([meanings[cell] for cell in column.cells], np.float64)

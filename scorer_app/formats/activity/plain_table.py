"""A plain table of `onset_s,activity`, optionally with `light` and `off_wrist`."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import Column, EpochGrid
from scorer_app.formats.text import Row, fold, parse_number
from scorer_app.sleep.activity import Activity, Counts

_ONSET = ("onsets", "onset")
_ACTIVITY = ("activity", "counts", "activitycounts")
_LIGHT = ("light", "whitelight", "lux")
_OFF_WRIST = ("offwrist",)
_FLAG_WORDS = {"true": 1, "yes": 1, "false": 0, "no": 0, "": 0}
_HEADER_WITHIN = 50


def find_header(rows: Sequence[Row]) -> int | None:
    """The index of the row that names the onset and the activity."""
    for index, row in enumerate(rows[:_HEADER_WITHIN]):
        if _position(row, _ONSET) is not None and _position(row, _ACTIVITY) is not None:
            return index
    return None


def read_plain_table(header: Row, body: Sequence[Row], path: Path) -> Activity:
    rows = [row for row in body if not _is_comment(row)]
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise ScorerError(
                f"Line {row.line} has more cells than the header has names.",
                "Write decimals with a point, or separate the columns with semicolons.",
                path,
            )

    def column(names: tuple[str, ...]) -> Column | None:
        index = _position(header, names)
        return None if index is None else Column(header.cells[index], rows, index, path)

    onset, activity, light, off_wrist = map(column, (_ONSET, _ACTIVITY, _LIGHT, _OFF_WRIST))
    if onset is None or activity is None:
        raise ValueError("the header must be one that find_header found")
    onsets = _onsets(onset)
    grid = EpochGrid.of(onsets, rows, path)
    counts = activity.counts()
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


def _position(header: Row, names: tuple[str, ...]) -> int | None:
    plain = [re.sub(r"[\W_]", "", fold(cell)) for cell in header.cells]
    return next((plain.index(name) for name in names if name in plain), None)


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

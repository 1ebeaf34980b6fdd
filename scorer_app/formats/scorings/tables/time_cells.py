"""The cells of a scoring's table as seconds and clock times."""

import re
from collections.abc import Sequence
from itertools import chain

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import Moment, parse_moment
from scorer_app.formats.scorings.codes import code_in
from scorer_app.formats.scorings.names import is_stage_among_events
from scorer_app.formats.scorings.tables.cells import MISSING
from scorer_app.formats.scorings.tables.table import Table
from scorer_app.formats.text import Row, fold, parse_number
from scorer_app.sleep.stage import EPOCH_S

_SECONDS_PER_UNIT = {
    **dict.fromkeys(["ms", "msec", "msecs", "millis", "millisecond", "milliseconds"], 0.001),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600),
}
THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
"""A number whose mark may part thousands, or be the decimal one."""
_MILLIONS = re.compile(r"\d{1,3}([.,])\d{3}(\1\d{3})+")
_UNGROUPED = re.compile(r"\d{4,}([.,]\d+)?|0[.,]\d+|\d+[.,](\d{1,2}|\d{4,})")
"""Shows that the writer leaves thousands unmarked, or writes fractions."""


def row_moment(row: Row, clock: int | None, date: int | None) -> Moment:
    text = f"{row.cell(date)} {row.cell(clock)}".strip()
    if (moment := parse_moment(text)) is None:
        raise _unreadable(row, text, "time")
    return moment


def column_seconds(
    table: Table, index: int, what: str, missing: float | None = None
) -> list[float]:
    scale = stated_unit_s(table, index) or 1
    cells, values = table.column(index), []
    is_grouped = _marks_thousands(table, index, is_duration=what == "duration")
    for row, cell in zip(table.rows, cells, strict=True):
        value = parse_number(cell.removesuffix("s") if scale == 1 else cell, grouped=is_grouped)
        if value is not None:
            value *= scale
        elif (moment := parse_moment(cell)) and moment.has_seconds:
            value = moment.seconds
        elif missing is not None and cell.lower() in MISSING:
            value = missing
        if value is None or (what == "duration" and value < 0) or value > 1e15:
            raise _unreadable(row, cell, what)
        values.append(value)
    has_unmarked_thousands = any(re.match(r"\d{4}", cell) for cell in cells)
    if what != "duration" and values != sorted(values) and not has_unmarked_thousands:
        # After 990 comes 1,020: only the order tells a thousands mark from a decimal one.
        grouped = [(parse_number(cell, grouped=True) or 0) * scale for cell in cells]
        if grouped == sorted(grouped) and grouped[-1] > 0:
            return grouped
    return values


def stated_durations(table: Table, index: int, label_columns: Sequence[int | None]) -> list[float]:
    """Read the durations that a table states.

    Beside a plain 600, 1,200 is forty epochs for a stage, and 1.2 s for an event.
    """
    durations = column_seconds(table, index, "duration", missing=0.0)
    digit_counts = [len(cell) for cell in table.column(index) if cell.isdigit()]
    if not digit_counts or max(digit_counts) > 3:
        return durations
    scale = stated_unit_s(table, index) or 1
    for place, row in enumerate(table.rows):
        if not 0 < durations[place] < EPOCH_S:
            continue
        grouped_s = (parse_number(row.cell(index), grouped=True) or 0) * scale
        labels = map(row.cell, label_columns)
        is_stage = any(is_stage_among_events(x) or code_in(x) is not None for x in labels)
        if is_stage and grouped_s and grouped_s % EPOCH_S == 0:
            durations[place] = grouped_s
    return durations


def stated_unit_s(table: Table, index: int) -> float | None:
    """The seconds in the unit that ends a column's heading, if one does."""
    words = re.findall(r"[a-z]+", fold(table.heading(index)))
    return _SECONDS_PER_UNIT.get(words[-1]) if words else None


def counts_samples(table: Table, index: int) -> bool:
    return "sample" in fold(table.heading(index))


def _marks_thousands(table: Table, index: int, *, is_duration: bool) -> bool:
    """Whether a column has millions, or the table counts whole milliseconds or samples.

    A duration of 850.000 ms may be under a second, so it takes a column of times to show that.
    """
    if any(map(_MILLIONS.fullmatch, table.column(index))):
        return True
    counts = {i: table.column(i) for i in range(len(table.headings)) if _is_counted(table, i)}
    if index not in counts or any(map(_UNGROUPED.fullmatch, chain(*counts.values()))):
        return False
    times = chain(*(cells for i, cells in counts.items() if i != index or not is_duration))
    return any(THOUSANDS.fullmatch(cell) or _MILLIONS.fullmatch(cell) for cell in times)


def _is_counted(table: Table, index: int) -> bool:
    unit_s = stated_unit_s(table, index)
    return counts_samples(table, index) if unit_s is None else unit_s < 1


def _unreadable(row: Row, cell: str, what: str) -> ScorerError:
    found = f"“{cell[:60]}”" if cell else "nothing"
    return ScorerError(
        f"Line {row.line} has {found} in place of its {what}.", "Correct the line, or delete it."
    )

"""Finds the parts of an Actiware export by their shape, as every word in it is translated.

The epoch table ends the file. After the date and time its columns, each optional but the counts,
run: off-wrist, activity, marker, lights, sleep/wake, mobility, interval status.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import Column
from scorer_app.formats.activity.timestamps import parse_time
from scorer_app.formats.dates import date_orders
from scorer_app.formats.text import Row, fold, parse_number

_ACTIVITY_NAME = re.compile(r"a[ck]?tt?i[vw]i")
"""How most of Europe begins the word. Only a hint: the shape decides without it."""

_MOST_COLUMNS = 32
_EXPLAINS_0_AND_1 = re.compile(r"0\s*=.*1\s*=")


@dataclass(frozen=True, eq=False)
class EpochTable:
    """An export's rows of epochs, with the rows above them."""

    preamble: Sequence[Row]
    """Every row above the epochs. It holds personal data, which must go no further."""
    rows: Sequence[Row]
    date_column: int

    def name_of(self, column: int) -> str:
        # A row of units, which has gaps, may stand between the names and the epochs.
        headers = (row for row in reversed(self.preamble[-2:]) if all(row.cells))
        return next((row.cell(column) for row in headers), "")

    @property
    def names_activity(self) -> bool:
        """Whether a heading for activity stands where Actiware puts it."""
        names = (row.cell(self.date_column + step) for row in self.preamble[-2:] for step in (2, 3))
        return any(map(_is_activity_name, names))


@dataclass(frozen=True, eq=False)
class EpochColumns:
    """The columns of an epoch table, by what they hold."""

    activity: Column
    counter: Column | None
    """Lines, epochs or seconds: whichever comes first."""
    off_wrist: Column | None
    light: Column | None
    sleep_wake: Column | None
    status: Column | None


def find_epoch_table(rows: Sequence[Row]) -> EpochTable | None:
    """Find an export's epochs.

    From the first row with one date, a time and then a number, to the end of the file.

    Statistics have two dates, and markers have no number.
    """
    for index, row in enumerate(rows):
        column = _date_column(row)
        if column is not None and any(map(_is_number, row.cells[column + 2 :])):
            # The table may open with rows in which every value is missing.
            while index and _date_column(rows[index - 1]) == column:
                index -= 1
            return EpochTable(rows[:index], rows[index:], column)
    return None


def ends_in_named_epochs(rows: Sequence[Row]) -> bool:
    """Whether the last rows have dates and times under a heading for activity, in any order."""
    if not rows or all(parse_time(cell) is None for cell in rows[-1].cells):
        return False
    dated = list(takewhile(lambda row: any(map(date_orders, row.cells)), reversed(rows)))
    above = rows[: -len(dated)][-2:] if dated else []
    return any(_is_activity_name(cell) for row in above for cell in row.cells)


def reordered_columns(path: Path) -> ScorerError:
    return ScorerError(
        "The epoch table's columns are not in Actiware's order: date, time, then activity.",
        "Use the file as it was exported, or put its columns back in order.",
        path,
    )


def find_columns(table: EpochTable, path: Path) -> EpochColumns:
    def column(index: int) -> Column:
        return Column(table.name_of(index) or f"column {index + 1}", table.rows, index, path)

    width = min(max(len(row.cells) for row in table.rows), _MOST_COLUMNS)
    columns = [column(index) for index in range(table.date_column + 2, width)]
    position = _activity_position(columns, path)
    if any("/" in column.name for column in columns[:position]):
        raise reordered_columns(path)  # Sleep/wake would pass for off-wrist.
    after = columns[position + 1 :]
    return EpochColumns(
        activity=columns[position],
        counter=column(0) if table.date_column else None,
        off_wrist=next((c for c in columns[:position] if c.is_flag), None),
        light=next((c for c in after if c.numbers and not c.is_flag), None),
        sleep_wake=next((c for c in after if c.is_flag and _is_score(c, table)), None),
        status=next((c for c in after if not c.numbers and len(c.parsed) > 1), None),
    )


def find_wake_threshold(preamble: Sequence[Row]) -> float | None:
    """Find the wake threshold that the export states.

    The analysis inputs open with a title, the threshold's name, and its value with a unit.
    """
    for title, named, valued in zip(preamble, preamble[1:], preamble[2:], strict=False):
        shape = [len(row.cells) for row in (title, named, valued)]
        is_title = title.cells[0].lstrip("'=").startswith(("-", "#"))
        if shape == [1, 2, 3] and is_title and not _is_number(named.cells[1]):
            return parse_number(valued.cells[1])
    return None


def _date_column(row: Row) -> int | None:
    cells = row.cells
    dated = [
        index
        for index in range(len(cells) - 1)
        if date_orders(cells[index]) and parse_time(cells[index + 1]) is not None
    ]
    # A statistic's row begins with its interval's name; an epoch's with numbers or its date.
    if len(dated) == 1 and (dated[0] == 0 or _is_number(cells[0])):
        return dated[0]
    return None


def _is_number(cell: str) -> bool:
    return parse_number(cell) is not None


def _is_activity_name(heading: str) -> bool:
    return bool(_ACTIVITY_NAME.match(fold(heading)))


def _activity_position(columns: list[Column], path: Path) -> int:
    """The column named as activity, else the first of whole numbers beyond 0 and 1."""
    for position, column in enumerate(columns[:2]):
        if _is_activity_name(column.name):
            return position
    for position, column in enumerate(columns[:2]):
        if column.numbers and not column.is_flag:
            if all(value.is_integer() for value in column.numbers.values()):
                return position
            break
    raise ScorerError(
        "The epoch table has no column of activity counts after the time.",
        "Export again from Actiware, with activity among the epoch columns.",
        path,
    )


def _is_score(column: Column, table: EpochTable) -> bool:
    """Sleep/wake is the first flag with two words in its name, or two meanings in the legend."""
    notes = (row.cell(1) for row in table.preamble if row.cells[0].startswith(column.name))
    return "/" in column.name or any(_EXPLAINS_0_AND_1.search(note) for note in notes)

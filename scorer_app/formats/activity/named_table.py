"""A table whose columns are found by their names."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import Column
from scorer_app.formats.text import Row, fold

Names = Sequence[str]
"""A column's possible headings, the likeliest first, in lower case and in letters and digits."""

_HEADER_WITHIN = 80


@dataclass(frozen=True, eq=False)
class NamedTable:
    """A header and the rows under it."""

    header: Row
    rows: Sequence[Row]
    path: Path

    def position(self, names: Names) -> int | None:
        return position_of(self.header, names)

    def column(self, names: Names) -> Column | None:
        index = self.position(names)
        return None if index is None else self.column_at(index)

    def column_at(self, index: int) -> Column:
        return Column(self.header.cell(index) or f"column {index + 1}", self.rows, index, self.path)

    def required(self, names: Names) -> Column:
        if (column := self.column(names)) is None:
            raise ScorerError(
                f"The table under line {self.header.line} has no column “{names[0]}”.",
                "Export the file again, with that column.",
                self.path,
            )
        return column

    def check_widths(self) -> None:
        for row in self.rows:
            if len(row.cells) > len(self.header.cells):
                raise ScorerError(
                    f"Line {row.line} has more cells than the header has names.",
                    "Write decimals with a point, or separate the columns with semicolons.",
                    self.path,
                )


def find_header(rows: Sequence[Row], *wanted: Names) -> int | None:
    """The index of the first row that has a heading for each of these columns."""
    for index, row in enumerate(rows[:_HEADER_WITHIN]):
        if len(row.cells) >= len(wanted):
            headings = _headings(row)
            if all(_has(headings, names) for names in wanted):
                return index
    return None


def without_legend(rows: Sequence[Row], clock: int | None) -> list[Row]:
    """Drop the rows between the headings and the data.

    Units and legends may follow the names, in rows with no digit in the clock's column.
    """
    return list(dropwhile(lambda row: not any(map(str.isdigit, row.cell(clock))), rows))


def position_of(header: Row, names: Names) -> int | None:
    headings = _headings(header)
    return next((headings.index(name) for name in names if name in headings), None)


def _has(headings: Collection[str], names: Names) -> bool:
    return any(name in headings for name in names)


def _headings(header: Row) -> list[str]:
    return [re.sub(r"[\W_]", "", fold(cell[:80])) for cell in header.cells]

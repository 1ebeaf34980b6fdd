"""A table's columns as numbers, and its rows as consecutive epochs."""

import re
from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.text import Row, parse_number
from scorer_app.sleep.activity import Counts
from scorer_app.sleep.clock import DAY_S

MAX_DAYS = 400
MAX_EPOCHS = 5_000_000
_SHORTEST_EPOCH_S, _LONGEST_EPOCH_S = 1, 600
_JITTER = 0.02
"""How far, in epochs, a row may lie off its epoch's start."""
_SHORTER = "Export a shorter period, or longer epochs."
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Column:
    """One column. Each distinct cell is parsed once, as weeks of epochs repeat a few values."""

    def __init__(
        self, name: str, rows: Sequence[Row], index: int, path: Path, row_word: str = "Line"
    ) -> None:
        self.name = name
        self._row_word = row_word
        self._rows = rows
        self._index = index
        self._path = path

    @cached_property
    def cells(self) -> list[str]:
        return [row.cell(self._index) for row in self._rows]

    @cached_property
    def parsed(self) -> dict[str, float | None]:
        return {cell: parse_number(cell) for cell in dict.fromkeys(self.cells)}

    @cached_property
    def numbers(self) -> dict[str, float]:
        return {cell: value for cell, value in self.parsed.items() if value is not None}

    @property
    def is_flag(self) -> bool:
        """Whether its numbers are all 0 or 1."""
        return bool(self.numbers) and set(self.numbers.values()) <= {0, 1}

    def values(self) -> Counts:
        """The cells as numbers.

        NaN for an empty cell or a word, as every language has its own for "missing".
        """
        for cell, value in self.parsed.items():
            is_word = cell.startswith("#") or not any(map(str.isdigit, cell))
            if value is None and not is_word:
                raise self.refusal(cell, "is not a number")
        return np.array([self.parsed[cell] for cell in self.cells], np.float64)

    def counts(self) -> Counts:
        """The cells as `amounts`, refused if a mark could be for thousands, as in `1,522`."""
        marked = [cell for cell in self.numbers if "," in cell or "." in cell]
        if marked and all(_THOUSANDS.fullmatch(cell) for cell in marked):
            raise self.refusal(marked[0], "could hold a thousands or a decimal mark")
        return self.amounts()

    def amounts(self) -> Counts:
        """The cells as `values`, of which none may be negative."""
        for cell, value in self.numbers.items():
            if value < 0:
                raise self.refusal(cell, "is negative")
        return self.values()

    def lux(self) -> Counts:
        """The cells as `values`, at least 0: a light sensor can read below zero in the dark."""
        return np.maximum(self.values(), 0)

    def refusal(self, cell: str, fault: str) -> ScorerError:
        line = self._rows[self.cells.index(cell)].line
        return ScorerError(
            f"{self._row_word} {line}: “{cell[:30]}” under “{self.name[:30]}” {fault}.",
            "Correct that cell, or export the file again. A missing count is an empty cell.",
            self._path,
        )


@dataclass(frozen=True, eq=False)
class EpochGrid:
    """Which epoch each row of a table describes."""

    epoch_s: float
    epochs: NDArray[np.int64]

    @classmethod
    def regular(cls, epoch_s: float, count: int, path: Path) -> "EpochGrid":
        """Make the grid for a list of counts whose epoch length is stated."""
        cls.check_length(range(count), path)
        _check_epoch_length(epoch_s, path)
        if count * epoch_s > MAX_DAYS * DAY_S:
            raise ScorerError(f"The counts last over {MAX_DAYS} days.", _SHORTER, path)
        return cls(float(epoch_s), np.arange(count))

    @classmethod
    def of_rows(
        cls, seconds: Counts, rows: Sequence[Row], path: Path, keeps_time: bool = True
    ) -> "EpochGrid":
        return cls.of(seconds, lambda index: f"Line {rows[index].line}", path, keeps_time)

    @classmethod
    def of(
        cls, seconds: Counts, place: Callable[[int], str], path: Path, keeps_time: bool = True
    ) -> "EpochGrid":
        """Make the grid from the rows' times, which must rise in whole epochs. Rows may be absent.

        `place` names a row in a message. Without `keeps_time`, each row goes to its nearest epoch.
        """
        cls.check_length(seconds, path)
        steps = np.diff(seconds)
        if (steps <= 0).any():
            raise ScorerError(
                f"{place(int((steps <= 0).argmax()) + 1)}: its time is not later than "
                "that of the row above, so the epochs cannot be told apart.",
                "Use the file as it was exported: a spreadsheet may drop seconds or reorder rows.",
                path,
            )
        epoch_s = usual_step(steps)
        _check_epoch_length(epoch_s, path)
        positions = (seconds - seconds[0]) / epoch_s
        epochs = np.floor(positions + 0.5)
        for faulty, fault in (
            (positions * epoch_s > MAX_DAYS * DAY_S, f"over {MAX_DAYS} days after the first row"),
            (keeps_time & (abs(positions - epochs) > _JITTER), f"between two {epoch_s:g}-s epochs"),
            (np.r_[False, np.diff(epochs) == 0], "in the same epoch as the row above"),
        ):
            if faulty.any():
                cause = f"{place(int(faulty.argmax()))}: its time lies {fault}."
                raise ScorerError(cause, "Correct that row, or export the file again.", path)
        return cls(epoch_s, epochs.astype(np.int64))

    @staticmethod
    def check_length(rows: Sized, path: Path) -> None:
        if len(rows) < 2:
            raise ScorerError(
                "The epoch table has fewer than two rows.", "Export a longer period.", path
            )
        if len(rows) > MAX_EPOCHS:
            raise ScorerError(f"The epoch table has over {MAX_EPOCHS:,} rows.", _SHORTER, path)

    def spread(self, values: Counts) -> Counts:
        """One value an epoch, with NaN where the table has no row."""
        result = np.full(self.epochs[-1] + 1, np.nan)
        result[self.epochs] = values
        return result


def usual_step(steps: Counts) -> float:
    """The commonest time from one row to the next."""
    lengths, uses = np.unique(steps.round(1), return_counts=True)
    return float(lengths[uses.argmax()])


def without_cut_row(rows: Sequence[Row]) -> tuple[Sequence[Row], list[str]]:
    """The rows, less a last one that is narrower than all the others, and a warning of that."""
    if len(rows) > 1 and len(rows[-1].cells) < min(len(row.cells) for row in rows[:-1]):
        warning = f"The file is cut short: line {rows[-1].line} is incomplete and was left out."
        return rows[:-1], [warning]
    return rows, []


def _check_epoch_length(epoch_s: float, path: Path) -> None:
    if not _SHORTEST_EPOCH_S <= epoch_s <= _LONGEST_EPOCH_S:
        raise ScorerError(
            f"The rows are {epoch_s:g} s apart.",
            f"Give counts in epochs of {_SHORTEST_EPOCH_S} to {_LONGEST_EPOCH_S} s, "
            "with times in seconds.",
            path,
        )

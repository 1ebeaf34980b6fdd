"""The clock of an epoch table, from dates and times as a PC in any country writes them."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import Column
from scorer_app.formats.dates import HOUR_S, DateOrder, hour_of_24, parse_date
from scorer_app.formats.text import Row, fold
from scorer_app.sleep.activity import Counts
from scorer_app.sleep.clock import DAY_S

_TIME = re.compile(r"(\D{0,6})(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,]0+)?)?(\D{0,6})")
_STAMP = re.compile(r"(\w.{4,}?)[T ,]+(\d{1,2}:\d\d.*?) ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?")
_MORNING = ("am", "午前", "上午", fold("오전"), "πμ")
_AFTERNOON = ("pm", "午後", "下午", fold("오후"), "μμ")
_EXPORT_AGAIN = "Correct that row, or export the file again."


class AmbiguousDates(ScorerError):
    """The file reads equally well in several date orders: ask, and read it again."""

    orders: tuple[DateOrder, ...] = ()


def ambiguous_dates(
    cell: str, readings: Mapping[DateOrder, datetime.date], why: str, path: Path
) -> AmbiguousDates:
    choices = " or ".join(f"{date.day} {date:%B %Y}" for date in readings.values())
    other = "month" if len({date.year for date in readings.values()}) == 1 else "year"
    error = AmbiguousDates(
        f"The date “{cell}” could be {choices}: day and {other} cannot be told apart, as {why}.",
        f"State the order (--date-order {' or '.join(readings)}), or export more than one day.",
        path,
    )
    error.orders = tuple(readings)
    return error


def split_stamp(cell: str) -> tuple[str, str] | None:
    """The date and the time of a cell with both. A zone is dropped: wrists keep local time."""
    match = _STAMP.fullmatch(cell[:60])
    return (match[1], match[2]) if match else None


def dates_and_times(rows: Sequence[Row], dates: Column, times: Column | None = None) -> list[Row]:
    """Rows of a date and a time alone, from two columns or from one with both."""
    if times is None:
        # A spreadsheet writes midnight as the date alone.
        cells = [split_stamp(cell) or (cell, "0:00") for cell in dates.cells]
    else:
        cells = list(zip(dates.cells, times.cells, strict=True))
    return [Row(row.line, pair) for row, pair in zip(rows, cells, strict=True)]


def parse_time(cell: str) -> int | None:
    """A time of day, as seconds since midnight."""
    match = _TIME.fullmatch(cell)
    if not match:
        return None
    hour, minute, second = int(match[2]), int(match[3]), int(match[4] or 0)
    if half := match[1] + match[5]:
        half = re.sub(r"[. ]", "", fold(half))
        if half not in _MORNING + _AFTERNOON or hour > 12:
            return None
        hour = hour_of_24(hour, is_afternoon=half in _AFTERNOON)
    return hour * HOUR_S + minute * 60 + second if hour < 24 and max(minute, second) < 60 else None


def clock_of(
    rows: Sequence[Row],
    date_column: int,
    other_cells: Iterable[str],
    order: DateOrder | None,
    path: Path,
    usual_order: DateOrder | None = None,
) -> tuple[datetime.datetime, Counts]:
    """The first row's moment, and what the clock has run since at each row.

    The time is in the column after the date. `other_cells`, from the rest of the file, may
    show the date order where the rows do not. Failing that, `usual_order` is taken.
    """
    times = times_of_day(rows, date_column + 1, path)
    cells = [row.cell(date_column) for row in rows]
    distinct = list(dict.fromkeys(cells))
    readings = {each: [parse_date(c, each) for c in distinct] for each in DateOrder}
    orders = [order] if order else list(DateOrder)
    whole = {o: [d for d in readings[o] if d] for o in orders if None not in readings[o]}
    if not whole:
        furthest = max(readings[each].index(None) for each in orders)
        line = rows[cells.index(distinct[furthest])].line
        stated = f" in the order {order}" if order else ""
        raise ScorerError(f"Line {line}: its date cannot be read{stated}.", _EXPORT_AGAIN, path)
    dates = _likeliest(whole, distinct[0], other_cells, path, usual_order)
    days = {cell: (date - dates[0]).days for cell, date in zip(distinct, dates, strict=True)}
    seconds = np.array([days[cell] for cell in cells], np.float64) * DAY_S + times
    midnight = datetime.datetime.combine(dates[0], datetime.time())
    return midnight + datetime.timedelta(seconds=seconds[0]), seconds - seconds[0]


def times_of_day(rows: Sequence[Row], column: int, path: Path) -> Counts:
    cells = [row.cell(column) for row in rows]
    parsed = {cell: parse_time(cell) for cell in dict.fromkeys(cells)}
    for cell, value in parsed.items():
        if value is None:
            line = rows[cells.index(cell)].line
            raise ScorerError(f"Line {line}: its time cannot be read.", _EXPORT_AGAIN, path)
    return np.array([parsed[cell] for cell in cells], np.float64)


def _likeliest(
    readings: dict[DateOrder, list[datetime.date]],
    first_cell: str,
    other_cells: Iterable[str],
    path: Path,
    usual_order: DateOrder | None,
) -> list[datetime.date]:
    """The reading in which midnight leads to the next day, else that the other dates allow."""
    travelled = {
        order: sum(abs((later - date).days) for date, later in pairwise(dates))
        for order, dates in readings.items()
    }
    left = [order for order in readings if travelled[order] == min(travelled.values())]
    if len({readings[order][0] for order in left}) > 1:
        others = list(other_cells)
        support = {order: _near(others, order, readings[order][0]) for order in left}
        left = [order for order in left if support[order] == max(support.values())]
    # Nobody writes the year first before a month in words.
    for usual in (
        usual_order,
        DateOrder.DAY_FIRST if re.search("[A-Za-z]{3}", first_cell) else None,
    ):
        if usual in left:
            return readings[usual]
    firsts = {order: readings[order][0] for order in left}
    if len(set(firsts.values())) > 1:
        raise ambiguous_dates(
            first_cell, firsts, "no midnight in the file shows the date order", path
        )
    return readings[left[0]]


def _near(cells: list[str], order: DateOrder, first: datetime.date) -> int:
    """How many cells are dates within a year of the first epoch, which no birth date is."""
    dates = (parse_date(cell, order) for cell in cells)
    return sum(date is not None and abs((date - first).days) < 366 for date in dates)

"""Dates and clock times in scorings: any order of day and month, and midnight."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from scorer_app.errors import ScorerError
from scorer_app.formats.dates import HOUR_S, full_year, hour_of_24, month_named, real_date
from scorer_app.formats.scorings.limits import MAX_DAYS
from scorer_app.formats.scorings.summer_time import without_clock_change
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import DAY_S, Start, shifted

DateReadings = tuple[datetime.date | None, datetime.date | None]
"""A date with its day and month each way round, the likelier first; `None` where that is none."""

_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30)
SPREADSHEET_DATES = range(20_000, 80_000)
_MOMENT = re.compile(
    r"(?:(?P<date>\w[\w ,./-]{4,28}?)(?:,? +|T))?"
    r"(?P<hour>\d{1,3})(?::|\.(?=\d\d\.))(?P<minute>[0-5]\d)"
    r"(?:[:.](?P<second>[0-5]\d)(?:[.,:](?P<fraction>\d{1,24}))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True, slots=True)
class Moment:
    """A time of day, with each date that the text may mean, the likeliest first."""

    seconds: float
    dates: DateReadings = (None, None)
    has_seconds: bool = True

    @property
    def start(self) -> Start:
        """The likeliest reading."""
        return _start(self.dates[0] or self.dates[1], self.seconds)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What `start` assumes."""
        likelier, other = self.dates
        if likelier and other and likelier != other:
            return (f"The date can be read two ways; {likelier:%Y-%m-%d} was assumed.",)
        return ()


def parse_moment(text: str) -> Moment | None:
    """A clock time, with or without a date before it."""
    match = _MOMENT.fullmatch(" ".join(text.split())) if len(text) < 64 else None
    if match is None:
        return None
    hour, half = int(match["hour"]), (match["half"] or "").lower()
    if half:
        hour = hour_of_24(hour, is_afternoon=half == "p")
    seconds = hour * HOUR_S + int(match["minute"]) * 60 + int(match["second"] or 0)
    seconds_of_day = seconds + float(f"0.{match['fraction'] or 0}")
    dates = date_readings(match["date"], month_first=bool(half)) if match["date"] else (None, None)
    if dates is None:
        return None
    return Moment(seconds_of_day, dates, match["second"] is not None)


def parse_serial_number(text: str) -> Moment | None:
    """A moment as a spreadsheet stores it: in days, since 1900 or since midnight."""
    number = parse_number(text)
    if number is None:
        return None
    days, fraction = math.floor(number), number % 1
    if days in SPREADSHEET_DATES:
        return Moment(fraction * DAY_S, (_SPREADSHEET_DAY_0 + datetime.timedelta(days),) * 2)
    return Moment(fraction * DAY_S) if 0 <= days <= MAX_DAYS else None


@lru_cache(maxsize=256)
def date_readings(text: str, *, month_first: bool = False) -> DateReadings | None:
    """The dates that a text may mean.

    `None` if the text is not laid out as a date. A dummy such as `00.00.00` has no reading.
    """
    parts = re.findall(r"[a-z]+|\d+", text.lower(), re.ASCII)
    months = [month for month in map(month_named, parts) if month]
    digits = [part for part in parts if part.isdigit() and len(part) <= 4]
    if len(months) == 1 and len(digits) == 2:
        day, year = reversed(digits) if len(digits[0]) == 4 else digits
        return (_date(year, months[0], int(day)),) * 2
    if len(parts) != 3 or len(digits) != 3:
        return None
    if len(digits[0]) == 4:
        return (_date(digits[0], int(digits[1]), int(digits[2])),) * 2
    first, second = int(digits[0]), int(digits[1])
    day_first, swapped = _date(digits[2], second, first), _date(digits[2], first, second)
    if "." in text:  # Nobody writes the month first with dots.
        return (day_first or swapped,) * 2
    return (swapped, day_first) if month_first else (day_first, swapped)


def dates_of(moments: Sequence[Moment]) -> tuple[list[datetime.date], tuple[str, ...]]:
    """Each moment's date, and what was assumed. No dates unless every moment has one."""
    ways = ([moment.dates[way] for moment in moments] for way in (0, 1))
    readings = [[date for date in dates if date] for dates in ways if all(dates)]
    if not readings:
        return [], moments[0].warnings
    # A night that passes midnight lasts a month when read the wrong way round.
    dates = min(readings, key=lambda each: max(each) - min(each))
    return dates, moments[0].warnings if len(set(dates)) == 1 else ()


def on_one_clock(
    moments: Sequence[Moment], durations_s: Sequence[float]
) -> tuple[Start, list[float], list[str]]:
    """The first moment, each one's seconds after it, and what was assumed."""
    start, offsets, assumed = _by_the_wall_clock(moments, durations_s)
    offsets, changes = without_clock_change(start, offsets, durations_s)
    return start, offsets, [*assumed, *changes]


def spans_on_one_clock(
    moments: Sequence[Moment], ends: Sequence[Moment | None]
) -> tuple[Start, list[float], list[float], list[str]]:
    """As `on_one_clock`, and each one's duration, which a change of the clock does not stretch."""
    durations_s = [
        (end.seconds - moment.seconds) % DAY_S if end else 0.0
        for moment, end in zip(moments, ends, strict=True)
    ]
    # A row that ends just before it starts is the clock going back, not a day passing.
    turned_back_s = [max(each + HOUR_S - DAY_S, 0) for each in durations_s]
    hints_s = [real or each for real, each in zip(turned_back_s, durations_s, strict=True)]
    start, offsets, assumed = _by_the_wall_clock(moments, hints_s)
    offsets, changes = without_clock_change(start, offsets, turned_back_s)
    for index, step_s in enumerate(b - a for a, b in pairwise(offsets)):
        meets_next = (end := ends[index]) and end.seconds == moments[index + 1].seconds
        if meets_next and 0 < step_s < durations_s[index]:
            durations_s[index] = step_s
    return start, offsets, durations_s, [*assumed, *changes]


def _by_the_wall_clock(
    moments: Sequence[Moment], durations_s: Sequence[float]
) -> tuple[Start, list[float], tuple[str, ...]]:
    dates, assumed = dates_of(moments)
    if not dates:
        return moments[0].start, _past_midnight(moments, durations_s), assumed
    offsets = [
        (date - dates[0]).days * DAY_S + moment.seconds - moments[0].seconds
        for date, moment in zip(dates, moments, strict=True)
    ]
    return _start(dates[0], moments[0].seconds), offsets, assumed


def _past_midnight(moments: Sequence[Moment], durations_s: Sequence[float]) -> list[float]:
    offsets = [0.0]
    for before, moment, duration_s in zip(moments, moments[1:], durations_s, strict=False):
        step_s = moment.seconds - before.seconds
        if before.seconds // HOUR_S == 12 and moment.seconds // HOUR_S == 1:
            raise ScorerError(
                "The times run from 12 to 1 with no AM or PM.",
                "Export the scoring again with 24-hour times.",
            )
        ahead_s = min(max(duration_s, 0), DAY_S) / 2
        offsets.append(offsets[-1] + (step_s - ahead_s + DAY_S / 2) % DAY_S - DAY_S / 2 + ahead_s)
    return offsets


def _start(date: datetime.date | None, seconds: float) -> Start:
    midnight = datetime.time()
    return shifted(datetime.datetime.combine(date, midnight) if date else midnight, seconds)


def _date(year: str, month: int, day: int) -> datetime.date | None:
    return real_date(int(year) if len(year) > 2 else full_year(int(year)), month, day)

"""Dates and clock times in scorings: any order of day and month, midnight, and summer time."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from scorer_app.errors import ScorerError
from scorer_app.sleep.clock import DAY_S, Start, shifted

_HOUR_S = 3600
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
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
    dates: tuple[datetime.date | None, datetime.date | None] = (None, None)
    has_seconds: bool = True

    @property
    def start(self) -> Start:
        """The likeliest reading."""
        return _start(self.dates[0] or self.dates[1], self.seconds)


def parse_moment(text: str) -> Moment | None:
    """A clock time, with or without a date before it."""
    match = _MOMENT.fullmatch(" ".join(text.split())) if len(text) < 64 else None
    if match is None:
        return None
    hour, half = int(match["hour"]), (match["half"] or "").lower()
    if half:
        hour = hour % 12 + 12 * (half == "p")
    seconds = hour * _HOUR_S + int(match["minute"]) * 60 + int(match["second"] or 0)
    seconds_of_day = seconds + float(f"0.{match['fraction'] or 0}")
    dates = parse_date(match["date"], month_first=bool(half)) if match["date"] else (None, None)
    if dates is None:
        return None
    return Moment(seconds_of_day, dates, match["second"] is not None)


@lru_cache(maxsize=256)
def parse_date(
    text: str, *, month_first: bool = False
) -> tuple[datetime.date | None, datetime.date | None] | None:
    """A date read both ways round; `None` for a way that gives no date, as with `00.00.00`."""
    parts = re.findall(r"[a-z]+|\d+", text.lower(), re.ASCII)
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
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


def on_one_clock(
    moments: Sequence[Moment], durations_s: Sequence[float]
) -> tuple[Start, list[float], list[str]]:
    """The first moment, each one's seconds after it, and what was assumed."""
    warnings, readings = [], []
    for way in (0, 1):
        days = [moment.dates[way] for moment in moments]
        if known := [day for day in days if day is not None] if all(days) else []:
            readings.append(known)
    if readings:
        # A night that passes midnight lasts a month when read the wrong way round.
        dates = min(readings, key=lambda each: max(each) - min(each))
        if readings[0] != readings[-1] and len(set(dates)) == 1:
            warnings.append(f"The date can be read two ways; {dates[0]:%Y-%m-%d} was assumed.")
        offsets = [
            (date - dates[0]).days * DAY_S + moment.seconds - moments[0].seconds
            for date, moment in zip(dates, moments, strict=True)
        ]
        start = _start(dates[0], moments[0].seconds)
    else:
        offsets, start = _past_midnight(moments, durations_s), moments[0].start
    return start, _without_clock_change(start, offsets, warnings), warnings


def _past_midnight(moments: Sequence[Moment], durations_s: Sequence[float]) -> list[float]:
    offsets = [0.0]
    for before, moment, duration_s in zip(moments, moments[1:], durations_s, strict=False):
        step_s = moment.seconds - before.seconds
        if before.seconds // _HOUR_S == 12 and moment.seconds // _HOUR_S == 1:
            raise ScorerError(
                "The times run from 12 to 1 with no AM or PM.",
                "Export the scoring again with 24-hour times.",
            )
        ahead_s = min(max(duration_s, 0), DAY_S) / 2
        offsets.append(offsets[-1] + (step_s - ahead_s + DAY_S / 2) % DAY_S - DAY_S / 2 + ahead_s)
    return offsets


def _without_clock_change(start: Start, offsets: list[float], warnings: list[str]) -> list[float]:
    """Take out the hour that a wall clock repeats or skips when summer time ends or begins."""
    for index in range(1, len(offsets)):
        step_s = offsets[index] - offsets[index - 1]
        back, forward = -_HOUR_S < step_s <= 30 - _HOUR_S, _HOUR_S < step_s <= _HOUR_S + 30
        if not (back or forward) or abs(offsets[index]) > 366 * DAY_S:
            continue
        before = shifted(start, offsets[index - 1])
        if before is None or before.minute != 59 or before.hour > 3:
            continue
        # An hour with no rows is more likely a gap, unless it is the day for a change.
        sunday = isinstance(before, datetime.datetime) and before.isoweekday() == 7
        if back or (sunday and getattr(before, "month", 0) in (3, 9, 10)):
            warnings.append(
                f"The clock goes {'back' if back else 'forward'} an hour after {before:%H:%M:%S}: "
                "this was taken as the change of summer time."
            )
            hour_s = _HOUR_S if back else -_HOUR_S
            return offsets[:index] + [offset + hour_s for offset in offsets[index:]]
    return offsets


def _start(date: datetime.date | None, seconds: float) -> Start:
    midnight = datetime.time()
    return shifted(datetime.datetime.combine(date, midnight) if date else midnight, seconds)


def _date(year: str, month: int, day: int) -> datetime.date | None:
    number = int(year) + (0 if len(year) > 2 else 1900 if int(year) >= 85 else 2000)
    try:
        return datetime.date(number, month, day) if 1900 < number < 2200 else None
    except ValueError:
        return None

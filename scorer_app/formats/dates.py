"""What the formats share in reading dates and clock times. Each has its own layout of them."""

import datetime
import re
from enum import StrEnum

HOUR_S = 3600
YEARS = range(1901, 2200)
"""Any other year is damage, or a program's way to say that it has no date."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/. ]{1,2}(\d{1,2}|[a-z]{3,9})[-/., ]{1,2}(\d{1,4})(?:\.| ?[^\W\d]\.)?",
    re.IGNORECASE,
)
_FIRST_TWO_DIGIT_YEAR = 85
"""As in EDF."""
_BUDDHIST_ERA = 543


class DateOrder(StrEnum):
    """The order in which a date gives its day, month and year."""

    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"
    YEAR_FIRST = "ymd"


def parse_date(text: str, order: DateOrder) -> datetime.date | None:
    """A date as a PC in any country writes it."""
    match = _DATE.fullmatch(text)
    if not match or (order is DateOrder.MONTH_FIRST and re.match(r"\d+\.", text)):
        return None  # No country writes the month first with dots.
    parts = dict(zip(order.value, match.groups(), strict=True))
    try:
        year, day = int(parts["y"]), int(parts["d"])
        month = month_named(parts["m"]) or int(parts["m"])
    except ValueError:
        return None
    if len(parts["y"]) == 2:
        year = full_year(year)
    elif year > 1980 + _BUDDHIST_ERA:
        year -= _BUDDHIST_ERA
    return real_date(year, month, day)


def date_orders(text: str) -> list[DateOrder]:
    """The orders in which the text is a date."""
    if not _DATE.fullmatch(text):
        return []
    return [order for order in DateOrder if parse_date(text, order)]


def real_date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if year in YEARS else None
    except ValueError:
        return None


def full_year(two_digits: int) -> int:
    return two_digits + (1900 if two_digits >= _FIRST_TWO_DIGIT_YEAR else 2000)


def month_named(word: str) -> int | None:
    """An English month's number. `strptime` would go by the locale, which Qt sets."""
    name = word[:3].lower()
    return _MONTHS.index(name) + 1 if name in _MONTHS else None


def hour_of_24(hour_of_12: int, *, is_afternoon: bool) -> int:
    return hour_of_12 % 12 + (12 if is_afternoon else 0)

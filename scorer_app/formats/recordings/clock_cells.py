"""Columns of clock times in a headband's table."""

import datetime
import re
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scorer_app.formats.dates import HOUR_S, DateOrder, date_orders, hour_of_24, parse_date
from scorer_app.sleep.clock import DAY_S, Start, shifted

_EPOCH = datetime.datetime(1970, 1, 1)
_UNIX_RANGE_S = (1e9, 4e9)
_WESTMOST_ZONE_S = -10.5 * HOUR_S
_CLOCK = re.compile(
    r"(?:(?P<date>\w{1,9}[-./ ]+\w{1,9}[-./, ]+\d{1,4})[T, ]+(?=\d+:\d+:))?(?:(?P<hour>\d\d?):)?"
    r"(?P<minute>\d\d?):(?P<second>\d\d?(?:[.,]\d+)?) *(?P<half>[AP]M)? *(?:Z|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])[\d:.]+")


class ClockColumn:
    """Turns cells into seconds, block after block.

    Without a date, or with one that could be read in two ways, only the time of day counts, and
    it wraps at midnight. `mm:ss.f`, which is what a spreadsheet leaves, wraps at the hour.
    """

    def __init__(self, example: str) -> None:
        match = _CLOCK.fullmatch(example.strip())
        orders = date_orders(match["date"]) if match and match["date"] else []
        self._date_order = orders[0] if len(orders) == 1 else None
        self._has_hour = bool(match and match["hour"])
        iso = _PLAIN_ISO.fullmatch(example.strip())
        self._quick_format = f"%Y-%m-%d{iso[1]}%H:%M:%S.%f" if iso else None

    def seconds(self, cells: NDArray[np.object_]) -> NDArray[np.float64]:
        """The cells as seconds. NaN where a cell is no time."""
        seconds = np.full(len(cells), np.nan)
        if self._quick_format:
            is_new = np.concatenate([[True], cells[1:] != cells[:-1]])
            parsed = pd.to_datetime(
                cells[is_new], format=self._quick_format, errors="coerce", cache=False
            )
            since = (parsed.to_numpy("M8[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
            seconds = since[np.cumsum(is_new) - 1]
            seconds[(seconds < 0) | (seconds > _UNIX_RANGE_S[1])] = np.nan
        others = np.isnan(seconds)
        codes, texts = pd.factorize(cells[others])
        seconds[others] = np.array([self._seconds(text) for text in texts])[codes]
        return seconds

    def unwrapped(self, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        if self._date_order:
            return seconds
        turn = DAY_S if self._has_hour else HOUR_S
        return seconds + turn * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -turn / 2)

    def start(self, seconds: float, unix_s: float | None = None) -> tuple[Start, tuple[str, ...]]:
        """The moment of a cell. Its Unix time, if the row has one, supplies a missing date."""
        if self._date_order:
            return shifted(_EPOCH, round(seconds, 6)), ()
        if self._has_hour and unix_s is not None and unix_unit_s(unix_s) == 1:
            zone_s = (seconds - unix_s - _WESTMOST_ZONE_S) % DAY_S + _WESTMOST_ZONE_S
            return shifted(_EPOCH, round(unix_s + zone_s, 6)), ()
        if self._has_hour:
            unknown = "The timestamps have no date that is certain, so only the time is known."
            return shifted(datetime.time(), seconds), (unknown,)
        return None, ("The timestamps have lost their hour, so the start time is unknown.",)

    def _seconds(self, text: str) -> float:
        match = _CLOCK.fullmatch(text.strip())
        if match is None or bool(match["hour"]) != self._has_hour:
            return np.nan
        hour = int(match["hour"] or 0)
        if match["half"]:
            hour = hour_of_24(hour, is_afternoon=match["half"].upper() == "PM")
        minute, second = int(match["minute"]), float(match["second"].replace(",", "."))
        midnight_s = _midnight_s(match["date"] or "", self._date_order) if self._date_order else 0
        return midnight_s + (hour * HOUR_S + minute * 60 + second)


@lru_cache(maxsize=64)
def _midnight_s(text: str, order: DateOrder) -> float:
    date = parse_date(text, order)
    seconds = (date - _EPOCH.date()).total_seconds() if date else np.nan
    return seconds if 0 <= seconds < _UNIX_RANGE_S[1] else np.nan


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell.strip()) is not None


def unix_unit_s(stamp: float) -> float | None:
    """1 for Unix seconds and 0.001 for milliseconds; `None` if the number is neither."""
    low, high = _UNIX_RANGE_S
    return next((unit for unit in (1.0, 1e-3) if low < stamp * unit < high), None)


def unix_start(seconds: float) -> tuple[Start, tuple[str, ...]]:
    if unix_unit_s(seconds) != 1:
        return None, ("The timestamps are on an arbitrary clock, so the start time is unknown.",)
    assumed = "The timestamps are Unix time, so the start is given in this computer's time zone."
    return datetime.datetime.fromtimestamp(seconds), (assumed,)

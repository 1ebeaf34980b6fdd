"""The Actiwatch's AWD: seven lines of header, then a count a line.

The header has the wearer's name, the date, the time, a code for the epoch length, the wearer's
age, the watch's serial number and the wearer's sex. A count may have a second value and a marker.
"""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import Column, EpochGrid
from scorer_app.formats.activity.timestamps import clock_of, parse_time
from scorer_app.formats.dates import DateOrder, date_orders
from scorer_app.formats.text import Row, fold
from scorer_app.sleep.activity import Activity, WristDevice

_EPOCH_S = {"1": 15, "2": 30, "4": 60, "8": 120, "20": 300, "81": 2, "C1": 5, "C2": 10}
_MODELS_WITH_LIGHT = ("D", "L", "P")
"""By the serial number's letter. Other models' second value is sound, pressure or temperature."""
_HEADER_WITHIN = 24
_PADDING = " \t,;|"
_VALUES = re.compile(r"([^\s,;|]*)[\s,;|]*(.*?)[\s,;|]*M?")
_COUNT = re.compile(r"\d+(\.\d*)?([\s,;|].*|M)?")
_ENGLISH_MONTHS = {
    "jan": "ene gen janv",
    "feb": "fev fevr",
    "mar": "mrz mrt mars",
    "apr": "avr abr",
    "may": "mai mei mag maj",
    "jun": "juin giu",
    "jul": "juil lug",
    "aug": "aou aout ago",
    "sep": "set",
    "oct": "okt ott out",
    "dec": "dez dic des",
}
_MONTH_IN_ENGLISH = {
    word: name for name, words in _ENGLISH_MONTHS.items() for word in words.split()
}


@dataclass(frozen=True)
class AwdHeader:
    """What is needed of an AWD file's header. `length` counts its lines."""

    start: Row
    code: str
    serial: str
    length: int


def find_awd_header(text: str) -> AwdHeader | None:
    """Find an AWD header: a date, a time and a short code, each alone on its line."""
    lines = enumerate(map(_bare, text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]), 1)
    filled = [(number, line) for number, line in lines if line]
    for index, (number, line) in enumerate(filled[:-2]):
        date, time, code = _in_english(line), filled[index + 1][1], filled[index + 2][1].upper()
        if date_orders(date) and parse_time(time) is not None and re.fullmatch(r"C?\d{1,3}", code):
            # Age, serial number and sex may each be blank.
            words = [
                each for each in filled[index + 3 : index + 6] if not _COUNT.fullmatch(each[1])
            ]
            serial = next((word for _, word in words if re.fullmatch(r"[A-Z]\w{3,}", word)), "")
            length = max([filled[index + 2][0] + 3, *(at for at, _ in words)])
            return AwdHeader(Row(number, (date, time)), code.lstrip("0"), serial, length)
    return None


def read_awd(text: str, header: AwdHeader, order: DateOrder | None, path: Path) -> Activity:
    if header.code not in _EPOCH_S:
        known = ", ".join(f"{code} ({seconds} s)" for code, seconds in _EPOCH_S.items())
        raise ScorerError(
            f"The AWD's code for its epoch length, “{header.code or 0}”, is not known.",
            f"The line after the time must be one of {known}.",
            path,
        )
    start, _ = clock_of([header.start], 0, (), order, path)
    values = cache(_values)
    lines = enumerate(text.split("\n")[header.length :], header.length + 1)
    rows = [Row(number, cells) for number, line in lines if (cells := values(line))]
    grid = EpochGrid.regular(_EPOCH_S[header.code], len(rows), path)
    paired = [row for row in rows if row.cell(1)]
    if 0 < len(paired) < len(rows) / 2:
        raise ScorerError(
            f"Line {paired[0].line} has two values, where most lines have one count.",
            "Write counts with no thousands mark, or export the file again.",
            path,
        )
    has_light = paired and header.serial.startswith(_MODELS_WITH_LIGHT)
    return Activity(
        counts=Column("activity", rows, 0, path).counts(),
        epoch_s=grid.epoch_s,
        start=start,
        light=Column("light", rows, 1, path).lux() if has_light else None,
        path=path,
        device=WristDevice.ACTIWATCH,
    )


def _bare(line: str) -> str:
    return line.replace('"', "").strip().rstrip(_PADDING)


def _values(line: str) -> tuple[str, ...]:
    """The count and the second value, without the marker. Nothing for a blank line."""
    match = _VALUES.fullmatch(_bare(line)[:80].removesuffix("M"))
    return match.groups() if match and _bare(line) else ()


def _in_english(date: str) -> str:
    """The software names the month in the language of its PC."""
    return re.sub(r"([a-z]+)\.?", lambda m: _MONTH_IN_ENGLISH.get(m[1], m[1]), fold(date[:40]))

"""ActiGraph's counts as ActiLife exports them to CSV, with or without names and times."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import EpochGrid, without_cut_row
from scorer_app.formats.activity.named_table import NamedTable, find_header
from scorer_app.formats.activity.timed_table import ACTILIFE, has_clock, read_timed_table
from scorer_app.formats.activity.timestamps import ambiguous_dates, parse_time, split_stamp
from scorer_app.formats.dates import DateOrder, date_orders, parse_date
from scorer_app.formats.text import Row, parse_number
from scorer_app.sleep.activity import Activity, WristDevice

_BANNER = re.compile(r"file created by actigraph", re.IGNORECASE)
_HEADER_ROWS = 16
_EXPORT_AGAIN = "Export the file again from ActiLife."
# The bits of the mode that each put a column between the first axis and the light.
_BEFORE_LUX, _LUX = 0b1111, 0b10000


def is_actilife(rows: Sequence[Row]) -> bool:
    return any(_BANNER.search(" ".join(row.cells)) for row in rows[:6])


def read_actilife(rows: Sequence[Row], order: DateOrder | None, path: Path) -> Activity:
    """Read an ActiLife export's vertical axis, which the classic rules were scaled for."""
    header = _Header(rows, path)
    epoch_s = parse_time(header.value(r"Epoch Period(?: \(.*?\))?", "epoch period"))
    if epoch_s == 0:
        raise raw_acceleration("ActiLife's export of raw acceleration", path)
    if epoch_s is None:
        raise ScorerError("Its epoch period cannot be read.", _EXPORT_AGAIN, path)
    body = list(rows[header.length :])
    body = body[find_header(body, ACTILIFE.counts) or 0 :]
    EpochGrid.check_length(body, path)
    if any(map(str.isdigit, body[0].cell(0)[:1])) or parse_number(body[0].cell(1)) is not None:
        body.insert(0, Row(body[0].line - 1, _unstated_names(body, header.mode)))
    if has_clock(body[0]):
        layout = replace(ACTILIFE, usual_order=header.stated_order)
        return read_timed_table([*rows[: header.length], *body], header.length, layout, order, path)

    epochs, warnings = without_cut_row(body[1:])
    table = NamedTable(body[0], epochs, path)
    table.check_widths()
    grid, light = EpochGrid.regular(epoch_s, len(epochs), path), table.column(("lux",))
    start, doubts = header.start(order)
    return Activity(
        counts=table.required(ACTILIFE.counts).counts(),
        epoch_s=grid.epoch_s,
        start=start,
        light=light.lux() if light and light.numbers else None,
        warnings=(*warnings, *doubts),
        path=path,
        device=WristDevice.ACTIGRAPH,
    )


def raw_acceleration(what: str, path: Path) -> ScorerError:
    return ScorerError(
        f"The file is {what}, with no epoch table of activity counts.",
        "Export counts in epochs, of 30 or 60 s, with the device's software.",
        path,
    )


class _Header:
    """The lines down to the row of dashes."""

    def __init__(self, rows: Sequence[Row], path: Path) -> None:
        lines = [" ".join(row.cells) for row in rows[:_HEADER_ROWS]]
        ends = (i for i, line in enumerate(lines) if re.fullmatch(r"['=]?-{5,}", line))
        if (end := next(ends, None)) is None:
            raise ScorerError("ActiLife's header is cut short or changed.", _EXPORT_AGAIN, path)
        self.length, self._text, self._path = end + 1, "\n".join(lines[:end]), path

    def value(self, pattern: str, name: str) -> str:
        if not (match := re.search(rf"^{pattern}:? +(.+)$", self._text, re.M | re.I)):
            raise ScorerError(f"ActiLife's header has no {name}.", _EXPORT_AGAIN, self._path)
        return match[1].strip()

    @property
    def mode(self) -> int:
        match = re.search(r"Mode *= *(\d{1,4})", self._text)
        return int(match[1]) if match else 0

    @property
    def stated_order(self) -> DateOrder | None:
        match = re.search(r"date format +([dMy])", self._text)
        return next((o for o in DateOrder if match and o.value[0] == match[1].lower()), None)

    def start(self, given: DateOrder | None) -> tuple[datetime.datetime, list[str]]:
        """In the stated order, unless the download's date rules that out: a spreadsheet can."""
        cell = self.value("Start Date", "start date")
        time_s = parse_time(self.value("Start Time", "start time"))
        orders = [given] if given else date_orders(cell)
        dates = {order: date for order in orders if (date := parse_date(cell, order))}
        if not dates or time_s is None:
            raise ScorerError("Its start date or time cannot be read.", _EXPORT_AGAIN, self._path)
        dates = {o: date for o, date in dates.items() if self._may_begin(date, o)} or dates
        stated, warnings = self.stated_order, []
        if stated in dates:
            dates = {stated: dates[stated]}
        if len(set(dates.values())) > 1:
            raise ambiguous_dates(cell, dates, "the header does not settle it", self._path)
        date = next(iter(dates.values()))
        if stated and not given and parse_date(cell, stated) != date:
            warnings.append(
                f"The dates are not in the order that the header states: “{cell}” was read as "
                f"{date.day} {date:%B %Y}."
            )
        midnight = datetime.datetime.combine(date, datetime.time())
        return midnight + datetime.timedelta(seconds=time_s), warnings

    def _may_begin(self, date: datetime.date, order: DateOrder) -> bool:
        match = re.search(r"^Download Date:? +(.+)$", self._text, re.M | re.I)
        downloaded = match and parse_date(match[1].strip(), order)
        return bool(downloaded and date <= downloaded)


def _unstated_names(body: Sequence[Row], mode: int) -> tuple[str, ...]:
    first = body[0].cell(0)
    clock = ["TimeStamp"] if split_stamp(first) else ["Date", "Time"] if date_orders(first) else []
    names = [*clock, "Axis1", *[""] * (mode & _BEFORE_LUX).bit_count()]
    if mode & _LUX:
        names.append("Lux")
    width = max(len(row.cells) for row in body[:2])
    return (*names, *[""] * width)[:width]

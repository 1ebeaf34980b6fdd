"""The one way to read a file of wrist activity, whatever its kind."""

import datetime
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.actiware import read_actiware
from scorer_app.formats.activity.actiware_layout import (
    EpochTable,
    ends_in_named_epochs,
    find_epoch_table,
    reordered_columns,
)
from scorer_app.formats.activity.plain_table import find_header, read_plain_table
from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.text import (
    Row,
    decode,
    read_head,
    read_text,
    sniff_separator,
    split_rows,
)
from scorer_app.sleep.activity import Activity
from scorer_app.sleep.clock import DAY_S, Start

_TAIL_CHARACTERS = 8000


def read_activity(path: Path, date_order: DateOrder | None = None) -> Activity:
    """Read an Actiware export or a plain table. May raise `AmbiguousDates`."""
    if "\0" in decode(read_head(path)):
        raise _unknown(path)
    rows = _rows(read_text(path))
    if (header := find_header(rows)) is not None:
        activity = read_plain_table(rows[header], rows[header + 1 :], path)
    else:
        activity = read_actiware(_epoch_table(rows, path), date_order, path)
    if np.isnan(activity.counts).all():
        raise ScorerError(
            "Every activity count is missing or off the wrist.",
            "Export a period in which the watch was worn.",
            path,
        )
    return activity


def read_activity_around(path: Path, start: Start) -> Activity:
    """As `read_activity`, for a night that began at `start`, which settles an ambiguous date."""
    try:
        return read_activity(path)
    except AmbiguousDates as error:
        if isinstance(start, datetime.datetime):
            for order in error.orders:
                activity = read_activity(path, order)
                if -DAY_S < (activity.seconds_at(start) or 0.0) < activity.stop_s:
                    return activity
        raise


def is_activity_file(path: Path) -> bool:
    """Whether a file begins as an Actiware export or a table of counts does. Never raises."""
    try:
        head = decode(read_head(path))
    except ScorerError:
        return False
    if "\0" in head:
        return False
    rows = _rows(head)
    if _names_actiware(rows) or find_header(rows) is not None:
        return True
    table = find_epoch_table(rows)
    return table is not None and table.names_activity


def _epoch_table(rows: list[Row], path: Path) -> EpochTable:
    table = find_epoch_table(rows)
    if not (table and table.names_activity) and ends_in_named_epochs(rows):
        raise reordered_columns(path)
    if table:
        return table
    if _names_actiware(rows):
        raise ScorerError(
            "This Actiware export has no epoch table: no row has a date, a time and then a count.",
            "Export again from Actiware, with the epoch-by-epoch data included.",
            path,
        )
    raise _unknown(path)


def _rows(text: str) -> list[Row]:
    # An export's opening sections are too ragged to show the separator; its end is regular.
    return list(split_rows(text, sniff_separator(text[-_TAIL_CHARACTERS:].split("\n")[::-1])))


def _names_actiware(rows: list[Row]) -> bool:
    """The brand, in the export's title, is the one word that no language translates."""
    return any(len(row.cells) == 1 and "actiware" in row.cells[0].lower() for row in rows[:3])


def _unknown(path: Path) -> ScorerError:
    return ScorerError(
        "The file has no epoch table of activity counts.",
        "Choose an Actiware CSV export, or a table with the columns onset_s and activity.",
        path,
    )

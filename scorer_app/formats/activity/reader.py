"""The one way to read a file of wrist activity, whatever its kind."""

import datetime
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.actilife import is_actilife, raw_acceleration, read_actilife
from scorer_app.formats.activity.actiware import names_actiware, read_actiware
from scorer_app.formats.activity.actiware_layout import (
    EpochTable,
    ends_in_named_epochs,
    find_epoch_table,
    reordered_columns,
)
from scorer_app.formats.activity.agd import is_agd, read_agd
from scorer_app.formats.activity.awd import find_awd_header, read_awd
from scorer_app.formats.activity.motionwatch import is_motionwatch, read_motionwatch
from scorer_app.formats.activity.nsrr import find_nsrr_header, read_nsrr
from scorer_app.formats.activity.plain_table import find_plain_header, read_plain_table
from scorer_app.formats.activity.timed_table import find_timed_table, read_timed_table
from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.edf_header import is_edf
from scorer_app.formats.foreign import COMMON_WAYS_OUT, foreign_kind, is_binary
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

_Reading = Callable[[DateOrder | None], Activity]

_TAIL_CHARACTERS = 8000
_RAW_ACCELERATION = {
    "an ActiGraph's raw acceleration (.gt3x)": rb"(?s)PK\x03\x04.{26}(log\.bin|info\.txt)",
    "a GENEActiv's raw acceleration": rb"Device Identity\r?\nDevice Unique Serial",
    "an Axivity's raw acceleration (.cwa)": rb"MD\xfc\x03",
}
_KNOWN_FILES = (
    "Choose the counts of an Actiwatch, ActiGraph, Actical, MotionWatch or ActTrust as exported, "
    "an NSRR table, or a table with the columns onset_s and activity."
)
_EXPORT_WITH_EPOCHS = "Export again, with the epoch-by-epoch counts included."
_TITLES = {
    "actical": "This Actical export has no epoch table with a time and activity.",
    "condor instruments": "This ActTrust report has no epoch table with DATE/TIME and PIM.",
}


def read_activity(path: Path, date_order: DateOrder | None = None) -> Activity:
    """Read any file of `docs/reference/actigraphy.md`. May raise `AmbiguousDates`."""
    head = read_head(path)
    if is_agd(head, path):
        activity = read_agd(path)
    else:
        _refuse_other_than_text(head, path)
        reading, rows = _reading_of(read_text(path), path)
        if reading is None:
            activity = read_actiware(_epoch_table(rows, path), date_order, path)
        else:
            activity = reading(date_order)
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
    """Whether a file begins as wrist counts do. Reads only its head, and never raises."""
    try:
        head = read_head(path)
        if is_agd(head, path):
            return True
        _refuse_other_than_text(head, path)
    except ScorerError:
        return False
    reading, rows = _reading_of(decode(head), path)
    if reading is not None or names_actiware(rows):
        return True
    table = find_epoch_table(rows)
    return table is not None and table.names_activity


def _reading_of(text: str, path: Path) -> tuple[_Reading | None, list[Row]]:
    """How to read a text that says what it is, and else its rows: Actiware's go by their shape."""
    if is_motionwatch(text):
        return lambda _: read_motionwatch(text, path), []
    if awd := find_awd_header(text):
        return lambda order: read_awd(text, awd, order, path), []
    # An export's opening sections are too ragged to show the separator; its end is regular.
    rows = list(split_rows(text, sniff_separator(text[-_TAIL_CHARACTERS:].split("\n")[::-1])))
    if is_actilife(rows):
        return lambda order: read_actilife(rows, order, path), rows
    if (plain := find_plain_header(rows)) is not None:
        return lambda _: read_plain_table(rows[plain], rows[plain + 1 :], path), rows
    if names_actiware(rows):
        return None, rows
    if timed := find_timed_table(rows):
        return lambda order: read_timed_table(rows, *timed, order, path), rows
    if (nsrr := find_nsrr_header(rows)) is not None:
        return lambda _: read_nsrr(rows[nsrr], rows[nsrr + 1 :], path), rows
    return None, rows


def _refuse_other_than_text(head: bytes, path: Path) -> None:
    opening = decode(head[:4096]).lstrip()
    for what, signature in _RAW_ACCELERATION.items():
        if re.match(signature, head):
            raise raw_acceleration(what, path)
    if kind := foreign_kind(head, opening):
        raise _unknown(path, kind, COMMON_WAYS_OUT.get(kind, _KNOWN_FILES))
    if is_edf(head):
        raise _unknown(path, "an EDF")
    if head.startswith(b"PK\x03\x04"):
        raise _unknown(path, "a workbook or a ZIP archive", "Save the sheet as CSV, or unpack it.")
    if not head or is_binary(opening):
        raise _unknown(path, "not text" if head else "empty")


def _epoch_table(rows: list[Row], path: Path) -> EpochTable:
    title = " ".join(cell for row in rows[:1] for cell in row.cells).lower()
    table = find_epoch_table(rows)
    if not (table and table.names_activity):
        for word, cause in _TITLES.items():
            if word in title:
                raise ScorerError(cause, _EXPORT_WITH_EPOCHS, path)
        if ends_in_named_epochs(rows):
            raise reordered_columns(path)
    if table:
        return table
    if names_actiware(rows):
        raise ScorerError(
            "This Actiware export has no epoch table: no row has a date, a time and then a count.",
            "Export again from Actiware, with the epoch-by-epoch data included.",
            path,
        )
    if path.suffix.lower() == ".awd":
        raise ScorerError(
            "The AWD's header lacks a date, a time and an epoch code on its lines 2 to 4.",
            "Use the file as the watch's software saved it.",
            path,
        )
    raise _unknown(path)


def _unknown(path: Path, what: str = "", way_out: str = _KNOWN_FILES) -> ScorerError:
    being = f"is {what}, and " if what else ""
    return ScorerError(f"The file {being}has no epoch table of activity counts.", way_out, path)

"""The NSRR's actigraphy tables, as of MESA and HCHS: Actiware's columns, with no dates."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.actiware import activity_of
from scorer_app.formats.activity.actiware_layout import EpochColumns
from scorer_app.formats.activity.columns import Column, EpochGrid, usual_step, without_cut_row
from scorer_app.formats.activity.named_table import (
    NamedTable,
    find_header,
    position_of,
    without_legend,
)
from scorer_app.formats.activity.summer_time import timeline_of
from scorer_app.formats.activity.timestamps import times_of_day
from scorer_app.formats.text import Row
from scorer_app.sleep.activity import Activity, Counts, WristDevice
from scorer_app.sleep.clock import DAY_S

_TIME = ("linetime", "time")
_ACTIVITY = ("activity",)
_TYPICAL = ("linetime", "offwrist", "whitelight")
_PERSON = ("mesaid", "pid", "nsrrid", "id")
_ANY_DAY = datetime.datetime(2000, 1, 1)


def find_nsrr_header(rows: Sequence[Row]) -> int | None:
    header = find_header(rows, _TIME, _ACTIVITY, _TYPICAL)
    # With a date, these are Actiware's own headings.
    return header if header is not None and position_of(rows[header], ("date",)) is None else None


def read_nsrr(header: Row, body: Sequence[Row], path: Path) -> Activity:
    clock = position_of(header, _TIME) or 0
    rows, warnings = without_cut_row(without_legend(body, clock))
    EpochGrid.check_length(rows, path)
    table = NamedTable(header, rows, path)
    table.check_widths()
    times = times_of_day(rows, clock, path)
    if (person := table.column(_PERSON)) and len(set(person.cells) - {""}) > 1:
        raise ScorerError(
            f"The table holds several people, by its column “{person.name}”.",
            "Give each person's rows as a file of its own.",
            path,
        )
    counter = table.column(("line",))
    columns = EpochColumns(
        activity=table.required(_ACTIVITY),
        counter=counter,
        off_wrist=table.column(("offwrist",)),
        light=table.column(("whitelight",)),
        sleep_wake=table.column(("wake",)),
        status=table.column(("interval",)),
    )
    timeline = timeline_of(_across_midnights(times, counter), counter, rows, path)
    return replace(
        activity_of(columns, timeline, warnings, path),
        start=_ANY_DAY + datetime.timedelta(seconds=times[0]),
        has_date=False,
        device=WristDevice.ACTIWATCH,
    )


def _across_midnights(times: Counts, counter: Column | None) -> Counts:
    """What the clock has run. The lines' numbers show where whole days were taken out."""
    steps = np.diff(times) % DAY_S
    lines = np.nan_to_num(np.diff(counter.values()), nan=1) if counter else 1
    days = np.rint((np.clip(lines, -1e9, 1e9) * usual_step(steps) - steps) / DAY_S)
    return np.cumsum(np.r_[0.0, steps + days * DAY_S], dtype=np.float64)

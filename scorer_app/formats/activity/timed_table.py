"""Tables with a date and time in each row: ActTrust, Actical, MotionWare and ActiLife's."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorer_app.formats.activity.columns import EpochGrid, without_cut_row
from scorer_app.formats.activity.named_table import (
    NamedTable,
    Names,
    find_header,
    position_of,
    without_legend,
)
from scorer_app.formats.activity.summer_time import timeline_of
from scorer_app.formats.activity.timestamps import clock_of, dates_and_times, split_stamp
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.text import Row
from scorer_app.sleep.activity import Activity, WristDevice

_STAMP = ("datetime", "timestamp", "datatimestamp", "dateandtime", "time")
_DATE, _TIME = ("date",), ("time", "epoch")
_LIGHT = ("lux", "light", "lightlux", "whitelight")
_STAGES = ("stage", "sleepstage", "hypnogram")
_CONDOR_OFF_WRIST = 4


@dataclass(frozen=True)
class Layout:
    """How one device's software names its columns and writes its rows."""

    device: WristDevice | None
    counts: Names
    title: str = ""
    """A word that must stand above the table."""
    usual_order: DateOrder | None = None
    """Taken where the rows allow several."""
    keeps_time: bool = True
    """Whether each row's time is that of an epoch, and not merely near it."""


ACTILIFE = Layout(WristDevice.ACTIGRAPH, ("axis1", "axis1y", "activity"))
_LAYOUTS = (
    Layout(
        WristDevice.ACTTRUST,
        ("pim", "tat", "zcm"),
        usual_order=DateOrder.DAY_FIRST,
        keeps_time=False,
    ),
    Layout(WristDevice.ACTIGRAPH, ("axis1", "axis1y")),
    Layout(WristDevice.MOTIONWATCH, ("activitymwcounts", "mwcounts")),
    Layout(WristDevice.MOTIONWATCH, ("activity",), title="motionwa"),
    Layout(WristDevice.ACTICAL, ("activity", "activitycounts"), title="actical"),
)
_ANY_DEVICE = Layout(None, ("activity", "counts", "activitycounts"))


def find_timed_table(rows: Sequence[Row]) -> tuple[int, Layout] | None:
    """The index of the header, and whose table it is."""
    for layout in _LAYOUTS:
        header = find_header(rows, layout.counts, (*_STAMP, *_TIME))
        above = " ".join(cell for row in rows[: header or 0] for cell in row.cells).lower()
        if header is not None and layout.title in above:
            return header, layout
    header = find_header(rows, _ANY_DEVICE.counts, _STAMP)
    if header is None or position_of(rows[header], _STAGES) is not None:
        return None
    stamp = position_of(rows[header], _STAMP)
    is_stamped = any(split_stamp(row.cell(stamp)) for row in rows[header + 1 : header + 3])
    return (header, _ANY_DEVICE) if is_stamped else None


def has_clock(header: Row) -> bool:
    return position_of(header, (*_STAMP, *_DATE)) is not None


def read_timed_table(
    rows: Sequence[Row], header: int, layout: Layout, order: DateOrder | None, path: Path
) -> Activity:
    clock_column = position_of(rows[header], (*_DATE, *_STAMP, *_TIME))
    body, warnings = without_cut_row(without_legend(rows[header + 1 :], clock_column))
    table = NamedTable(rows[header], body, path)
    EpochGrid.check_length(body, path)
    table.check_widths()
    if table.position(_DATE) is not None and table.position(_TIME) is not None:
        moments = dates_and_times(body, table.required(_DATE), table.required(_TIME))
    else:
        moments = dates_and_times(body, table.required((*_STAMP, *_DATE)))
    others = (part for row in rows[:header] for cell in row.cells for part in cell.split())
    start, clock = clock_of(moments, 0, others, order, path, layout.usual_order)
    timeline = timeline_of(clock, None, body, path, keeps_time=layout.keeps_time)

    named = _headed_as_counts(rows[header], rows[header + 1])
    column = table.required(layout.counts) if named is None else table.column_at(named)
    counts, light = column.counts(), table.column(_LIGHT)
    if layout.device is WristDevice.ACTTRUST and (state := table.column(("state",))):
        counts[state.values() == _CONDOR_OFF_WRIST] = np.nan
    return Activity(
        counts=timeline.grid.spread(counts),
        epoch_s=timeline.grid.epoch_s,
        start=start,
        light=timeline.grid.spread(light.lux()) if light and light.numbers else None,
        clock_changes=timeline.changes,
        warnings=(*warnings, *timeline.warnings),
        path=path,
        device=layout.device,
    )


def _headed_as_counts(header: Row, below: Row) -> int | None:
    """Actical heads two columns "Activity", and says "Counts" or "Intensity" in the next line."""
    joined = tuple(
        f"{name} {below.cell(index)}" if below.cell(index).isalpha() else ""
        for index, name in enumerate(header.cells)
    )
    return position_of(Row(header.line, joined), ("activitycounts",))

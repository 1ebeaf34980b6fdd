"""Muse headbands, as muse-lsl and Mind Monitor save them. Columns are found by name."""

import re
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.clock_cells import (
    ClockColumn,
    is_clock,
    unix_start,
    unix_unit_s,
)
from scorer_app.formats.recordings.sample_rows import Column, SampleRows, no_samples
from scorer_app.formats.recordings.text_head import (
    MUSE_ELECTRODE,
    late_marker_count,
    muse_time_column,
    read_text_head,
)
from scorer_app.formats.recordings.text_table import SampleTable
from scorer_app.formats.recordings.timing import timing_of
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.electrodes.contact import fault_code
from scorer_app.sleep.recording import Recording

_RATES_HZ = (256, 220, 500)
_SLOWEST_EEG_HZ = 15
"""Mind Monitor's intervals other than “Constant” give ten rows a second at most."""
_MUSE_LSL_RANGE_UV = (-1000.0, 999.512)
_MIND_MONITOR_RANGE_UV = (0.0, 1682.815)
_SIGNAL = re.compile(rf"{MUSE_ELECTRODE.pattern}|(.*[ _])?aux([ _\d].*)?", re.IGNORECASE)
_MARKER = re.compile(r"markers?[ _]?\d*|elements", re.IGNORECASE)


def read_muse(path: Path, progress: Progress) -> Recording:
    head = read_text_head(path)
    for names in head.rows:
        if (time := muse_time_column(names.cells)) is not None:
            break
    else:
        raise no_samples(path)
    body = [row for row in head.rows if row.line > names.line]
    if not body:
        raise no_samples(path)
    columns = [Column(index, name) for index, name in enumerate(names.cells)]
    named = sum(bool(_MARKER.fullmatch(column.label)) for column in columns)
    late = late_marker_count(head, len(columns))
    columns += [Column(len(columns) + each, f"Marker{named + each}") for each in range(late)]
    signals = [column for column in columns if _SIGNAL.fullmatch(column.label)]
    markers = [column for column in columns if _MARKER.fullmatch(column.label)]
    contacts = [column for column in columns if fault_code(column.label) is not None]
    clock_cells = [row.cell(time) for row in body if is_clock(row.cell(time))]
    clock = ClockColumn(clock_cells[0]) if len(clock_cells) > len(body) / 2 else None

    table = SampleTable(head, body[0], len(columns), late)
    rows = SampleRows(table, signals, markers, path, contacts)
    numbers = [time, *(column.index for column in (*signals, *markers, *contacts))]
    for block in table.blocks(numbers, [time] if clock else [], part_of(progress, 0, 0.9)):
        rows.add(block, clock.seconds(block.texts(time)) if clock else block.numbers(time))

    progress(0.9, "Finding gaps")
    stamps = rows.stamps()
    stamps = clock.unwrapped(stamps) if clock else stamps * (unix_unit_s(stamps[0]) or 1)
    timing = timing_of(stamps, _RATES_HZ, path, is_wall_clock=clock is not None)
    if timing.measured_hz < _SLOWEST_EEG_HZ:
        raise ScorerError(
            f"The file's rate is {timing.measured_hz:.2g} Hz (rows a second), "
            "which is too sparse to be used as EEG.",
            "In Mind Monitor, set the recording interval to “Constant” to save all 256 Hz.",
            path,
        )
    start, warnings = clock.start(stamps[0]) if clock else unix_start(stamps[0])
    is_mind_monitor = signals[0].label.lower().startswith("raw")
    device_range = _MIND_MONITOR_RANGE_UV if is_mind_monitor else _MUSE_LSL_RANGE_UV
    return rows.recording(timing, start, warnings, device_range)

"""When each row of a scoring's table begins, and how long it lasts."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import (
    SPREADSHEET_DATES,
    dates_of,
    on_one_clock,
    parse_moment,
    parse_serial_number,
    spans_on_one_clock,
)
from scorer_app.formats.scorings.limits import MAX_SECONDS, check_length
from scorer_app.formats.scorings.tables.columns import Columns
from scorer_app.formats.scorings.tables.preamble import Preamble
from scorer_app.formats.scorings.tables.table import Table
from scorer_app.formats.scorings.tables.time_cells import column_seconds, row_moment
from scorer_app.formats.scorings.tables.time_units import stated_times
from scorer_app.formats.scorings.timeline import TOLERANCE_S
from scorer_app.formats.text import fold, parse_number
from scorer_app.sleep.clock import DAY_S, Start, shifted
from scorer_app.sleep.stage import EPOCH_S

_SAVE_CLOCK_TIMES = "Use the original export, or format the times as hh:mm:ss before saving."
_ROWS_THAT_MUST_AGREE = 20
"""Later in the night the clock may change for summer time."""


@dataclass(frozen=True)
class RowTimes:
    """The onsets and durations of a table's rows, and the start that they count from."""

    onsets_s: Sequence[float]
    durations_s: Sequence[float]
    """0 where the file states none."""
    start: Start = None
    by_clock: bool = False
    """The onsets count from the first row, not from the recording's start."""
    warnings: tuple[str, ...] = ()


def row_times(table: Table, columns: Columns, preamble: Preamble) -> RowTimes:
    stated = stated_times(table, columns, preamble)
    return _warned(_placed(table, columns, preamble, stated.seconds), *stated.warnings)


def _placed(
    table: Table, columns: Columns, preamble: Preamble, seconds: Mapping[int, list[float]]
) -> RowTimes:
    durations = [preamble.epoch_s or 0.0] * len(table.rows)
    if columns.duration is not None:
        durations = seconds[columns.duration]
    if columns.onset is None and columns.clock is not None:
        return _by_clock(table, columns, preamble, durations)

    if columns.onset is not None:
        onsets = seconds[columns.onset]
        if columns.duration is None and columns.end is not None:
            ends = seconds[columns.end]
            durations = [max(end - onset, 0) for onset, end in zip(onsets, ends, strict=True)]
        times = _by_onset(onsets, durations)
        if columns.is_ours:
            times = _warned(times, *_misnumbered(table, times))
    elif columns.epoch is not None and columns.end is None:
        times = _by_epoch_number(table, columns.epoch, durations)
    elif columns.end is not None or columns.duration is not None:
        stated_ends = None if columns.end is None else seconds[columns.end]
        times = _end_to_end(table, preamble, durations, stated_ends)
    else:
        times = _by_position(table.column(columns.stages[0]), preamble.epoch_s)
    if columns.clock is not None:
        return _with_start_from_clock(times, table, columns)
    if stated := preamble.start:
        return _warned(replace(times, start=stated.start), *stated.warnings)
    return times


def _by_onset(onsets: list[float], durations: list[float]) -> RowTimes:
    first_s, last_s = min(onsets), max(onsets)
    if int(first_s) in SPREADSHEET_DATES and 0 < last_s - first_s < 1:
        raise ScorerError(
            "The times are a spreadsheet's day numbers, not seconds.",
            _SAVE_CLOCK_TIMES,
        )
    if len(onsets) > 2 and len(set(durations)) == 1 and last_s - first_s < 0.9 * (len(onsets) - 1):
        raise ScorerError(
            "The rows are less than a second apart, so their times cannot be in seconds.",
            "Put the unit in the column's heading, as in “onset (min)”, or export clock times.",
        )
    if 1e9 < first_s < 4e9:
        warning = "The times are Unix times, with no zone: the first was taken as the start."
        return RowTimes([onset - first_s for onset in onsets], durations, warnings=(warning,))
    return RowTimes(onsets, durations)


def _misnumbered(table: Table, times: RowTimes) -> tuple[str, ...]:
    """Our CSV states each epoch's place twice, and an edit may have changed only one."""
    lead_s = None
    for row, onset_s, duration_s in zip(table.rows, times.onsets_s, times.durations_s, strict=True):
        if (number := parse_number(row.cell(0), grouped=True)) is None:
            continue
        lead_s = onset_s - number * duration_s if lead_s is None else lead_s
        if abs(onset_s - number * duration_s - lead_s) >= TOLERANCE_S:
            return (f"In line {row.line} the epoch and its onset disagree; onsets were used.",)
    return ()


def _by_position(labels: Sequence[str], epoch_s: float | None) -> RowTimes:
    warnings: tuple[str, ...] = ()
    # No night has a day's worth of epochs in which every run is a multiple of 20 or 30 long.
    if epoch_s is None and len(labels) > DAY_S / EPOCH_S:
        runs = [len(list(run)) for _, run in groupby(labels)]
        repeat = math.gcd(*runs[:-1]) if len(runs) > 3 else 1
        if repeat % 30 == 0 or repeat % 20 == 0:
            epoch_s = 1.0 if repeat < 50 * EPOCH_S else EPOCH_S / repeat
            warnings = (
                f"The stage changes only every {repeat} lines, so the list was taken to have "
                f"{1 / epoch_s:g} a second. If not, add the first line “# epoch length: 30 s”.",
            )
    step_s = epoch_s or EPOCH_S
    onsets = [index * step_s for index in range(len(labels))]
    return RowTimes(onsets, [step_s] * len(labels), warnings=warnings)


def _by_epoch_number(table: Table, index: int, durations: Sequence[float]) -> RowTimes:
    numbers = column_seconds(table, index, "epoch number")
    first, step_s = min(1, *numbers), durations[0] or EPOCH_S
    furthest = max(zip(numbers, table.rows, strict=True), key=lambda pair: abs(pair[0]))[1]
    check_length((max(numbers) - first) * step_s, f"Line {furthest.line} makes the scoring span")
    return RowTimes([(n - first) * step_s for n in numbers], [d or step_s for d in durations])


def _end_to_end(
    table: Table, preamble: Preamble, durations: list[float], stated_ends: list[float] | None
) -> RowTimes:
    """Runs with no onsets. Visbrain gives each run's end, even under the heading "Duration"."""
    rising = len(durations) > 3 and all(a < b for a, b in pairwise(durations))
    warnings: tuple[str, ...] = ()
    if stated_ends is not None:
        ends = stated_ends
    elif preamble.is_visbrain or rising:
        ends = durations
        if not preamble.is_visbrain:
            warnings = ("The durations only ever rise, so they were taken as each run's end.",)
    else:
        ends = list(accumulate(durations))
    onsets = [0.0, *ends[:-1]]
    for row, onset, end in zip(table.rows, onsets, ends, strict=True):
        if end <= onset:
            raise ScorerError(f"Line {row.line} ends before it begins.", "Correct its time.")
    return RowTimes(onsets, [b - a for a, b in zip(onsets, ends, strict=True)], warnings=warnings)


def _by_clock(
    table: Table, columns: Columns, preamble: Preamble, durations: list[float]
) -> RowTimes:
    moments = [row_moment(row, columns.clock, columns.date) for row in table.rows]
    if not any(m.has_seconds for m in moments) and any(a == b for a, b in pairwise(moments)):
        raise ScorerError(
            "The times have no seconds, as happens when a spreadsheet saves them again.",
            _SAVE_CLOCK_TIMES,
        )
    moments[0] = preamble.dated(moments[0])
    if columns.duration is None and columns.end is not None:
        ends = [parse_moment(cell) for cell in table.column(columns.end)]
        start, onsets, durations, warnings = spans_on_one_clock(moments, ends)
    else:
        start, onsets, warnings = on_one_clock(moments, durations)
    heading = fold(table.heading(columns.clock or 0))
    from_nought = moments[0].seconds == 0 and not any(moments[0].dates)
    if from_nought or re.search("elapsed|relative", heading):
        return RowTimes([moments[0].seconds + onset for onset in onsets], durations)
    return RowTimes(onsets, durations, start, by_clock=True, warnings=tuple(warnings))


def _with_start_from_clock(times: RowTimes, table: Table, columns: Columns) -> RowTimes:
    """A clock beside the onsets gives the start, if its rows agree on it."""
    cells = [f"{row.cell(columns.date)} {row.cell(columns.clock)}" for row in table.rows]
    moments = [parse_moment(cell) for cell in cells]
    if are_serial_numbers := not any(moments):
        moments = [parse_serial_number(cell) for cell in table.column(columns.clock)]
    known = [(m, onset_s) for m, onset_s in zip(moments, times.onsets_s, strict=True) if m]
    if not known:
        return _warned(times, "The clock times cannot be read, so the start time is unknown.")
    first, first_s = known[0]
    leads_s = [moment.seconds - onset_s for moment, onset_s in known[:_ROWS_THAT_MUST_AGREE]]
    agree = all(abs(math.remainder(lead - leads_s[0], DAY_S)) < TOLERANCE_S for lead in leads_s)
    if not agree or abs(first_s) >= MAX_SECONDS:
        warning = "The clock times do not follow the onsets, so only the onsets were used."
        return _warned(times, warning)

    dates, assumed = dates_of([moment for moment, _ in known])
    if dates:
        first = replace(first, dates=(dates[0],) * 2)
    if not are_serial_numbers:
        return _warned(replace(times, start=shifted(first.start, -first_s)), *assumed)
    # A spreadsheet saves five decimals of a day, which is only just a second.
    start = replace(first, seconds=round(leads_s[0])).start
    warning = f"The clock times were read as a spreadsheet's day numbers: the start is {start}."
    return _warned(replace(times, start=start), warning)


def _warned(times: RowTimes, *warnings: str) -> RowTimes:
    return replace(times, warnings=times.warnings + warnings)

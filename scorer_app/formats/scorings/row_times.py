"""When each row of a scoring's table begins, and how long it lasts."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import Moment, on_one_clock, parse_moment
from scorer_app.formats.scorings.columns import MISSING, Columns
from scorer_app.formats.scorings.limits import MAX_SECONDS
from scorer_app.formats.scorings.preamble import Preamble
from scorer_app.formats.scorings.table import Table
from scorer_app.formats.scorings.timeline import TOLERANCE_S
from scorer_app.formats.text import Row, fold, parse_number
from scorer_app.sleep.clock import DAY_S, Start, shifted
from scorer_app.sleep.stage import EPOCH_S

_SECONDS_PER_UNIT = {"ms": 0.001, "min": 60, "minute": 60, "minutes": 60, "h": 3600, "hours": 3600}


@dataclass(frozen=True)
class RowTimes:
    onsets_s: Sequence[float]
    durations_s: Sequence[float]
    """0 where the file states none."""
    start: Start = None
    by_clock: bool = False
    """The onsets count from the first row, not from the recording's start."""
    warnings: tuple[str, ...] = ()


def row_times(table: Table, columns: Columns, preamble: Preamble) -> RowTimes:
    durations = [preamble.epoch_s or 0.0] * len(table.rows)
    if columns.duration is not None:
        durations = _seconds(table, columns.duration, "duration", missing=0.0)
    if columns.onset is None and columns.clock is not None:
        return _by_clock(table, columns, preamble, durations)

    if columns.onset is not None:
        onsets = _seconds(table, columns.onset, "time")
        if columns.duration is None and columns.end is not None:
            ends = _seconds(table, columns.end, "time", missing=-math.inf)
            durations = [max(end - onset, 0) for onset, end in zip(onsets, ends, strict=True)]
        times = _by_onset(onsets, durations)
        if columns.is_ours:
            times = replace(times, warnings=times.warnings + _misnumbered(table, times))
    elif columns.epoch is not None and columns.end is None:
        times = _by_epoch_number(table, columns.epoch, durations)
    elif columns.end is not None or columns.duration is not None:
        times = _end_to_end(table, columns, preamble, durations)
    else:
        times = _by_position(table.column(columns.stages[0]), preamble.epoch_s)
    if columns.clock is not None:
        return _with_start_from_clock(times, table, columns)
    return replace(times, start=preamble.start.start if preamble.start else None)


def _by_onset(onsets: list[float], durations: list[float]) -> RowTimes:
    first_s, last_s = min(onsets), max(onsets)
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
    numbers = _seconds(table, index, "epoch number")
    first, step_s = min(1, *numbers), durations[0] or EPOCH_S
    return RowTimes([(n - first) * step_s for n in numbers], [d or step_s for d in durations])


def _end_to_end(
    table: Table, columns: Columns, preamble: Preamble, durations: list[float]
) -> RowTimes:
    """Runs with no onsets. Visbrain gives each run's end, even under the heading "Duration"."""
    rising = len(durations) > 3 and all(a < b for a, b in pairwise(durations))
    warnings: tuple[str, ...] = ()
    if columns.end is not None:
        ends = _seconds(table, columns.end, "time")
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
    moments = [_moment(row, columns.clock, columns.date) for row in table.rows]
    if not any(m.has_seconds for m in moments) and any(a == b for a, b in pairwise(moments)):
        raise ScorerError(
            "The times have no seconds, as happens when a spreadsheet saves them again.",
            "Use the original export, or format the times as hh:mm:ss before saving.",
        )
    if columns.duration is None and columns.end is not None:
        ends = [parse_moment(cell) for cell in table.column(columns.end)]
        durations = [
            (end.seconds - moment.seconds) % DAY_S if end else 0.0
            for moment, end in zip(moments, ends, strict=True)
        ]
    moments[0] = preamble.dated(moments[0])
    start, onsets, warnings = on_one_clock(moments, durations)
    heading = fold(table.heading(columns.clock or 0))
    from_nought = moments[0].seconds == 0 and not any(moments[0].dates)
    if from_nought or re.search("elapsed|relative", heading):
        return RowTimes([moments[0].seconds + onset for onset in onsets], durations)
    return RowTimes(onsets, durations, start, by_clock=True, warnings=tuple(warnings))


def _with_start_from_clock(times: RowTimes, table: Table, columns: Columns) -> RowTimes:
    """A clock beside the onsets gives the start, if its rows agree on it."""
    moments = [parse_moment(f"{r.cell(columns.date)} {r.cell(columns.clock)}") for r in table.rows]
    known = [(m, onset) for m, onset in zip(moments, times.onsets_s, strict=True) if m][:20]
    leads = [moment.seconds - onset for moment, onset in known]
    agree = all(abs(math.remainder(lead - leads[0], DAY_S)) < TOLERANCE_S for lead in leads)
    if known and agree and abs(known[0][1]) < MAX_SECONDS:
        return replace(times, start=shifted(known[0][0].start, -known[0][1]))
    warning = "The clock times do not follow the onsets, so only the onsets were used."
    return replace(times, warnings=(*times.warnings, warning))


def _moment(row: Row, clock: int | None, date: int | None) -> Moment:
    text = f"{row.cell(date)} {row.cell(clock)}".strip()
    if (moment := parse_moment(text)) is None:
        raise _unreadable(row, text, "time")
    return moment


def _seconds(table: Table, index: int, what: str, missing: float | None = None) -> list[float]:
    words = re.findall(r"[a-z]+", fold(table.heading(index)))
    scale = _SECONDS_PER_UNIT.get(words[-1], 1) if words else 1
    cells, values = table.column(index), []
    for row, cell in zip(table.rows, cells, strict=True):
        value = parse_number(cell.removesuffix("s") if scale == 1 else cell)
        if value is not None:
            value *= scale
        elif (moment := parse_moment(cell)) and moment.has_seconds:
            value = moment.seconds
        elif missing is not None and cell.lower() in MISSING:
            value = missing
        if value is None or (what == "duration" and value < 0) or value > 1e15:
            raise _unreadable(row, cell, what)
        values.append(value)
    if what != "duration" and values != sorted(values):
        # After 990 comes 1,020: only the order tells a thousands mark from a decimal one.
        grouped = [(parse_number(cell, grouped=True) or 0) * scale for cell in cells]
        if grouped == sorted(grouped) and grouped[-1] > 0:
            return grouped
    return values


def _unreadable(row: Row, cell: str, what: str) -> ScorerError:
    found = f"“{cell[:60]}”" if cell else "nothing"
    return ScorerError(
        f"Line {row.line} has {found} in place of its {what}.", "Correct the line, or delete it."
    )

"""The text files of the OpenBCI GUI: with a row of names, a row of zeros, or neither."""

import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.clock_cells import (
    ClockColumn,
    is_clock,
    unix_start,
    unix_unit_s,
)
from scorer_app.formats.recordings.limits import check_channel_count, check_sampling
from scorer_app.formats.recordings.sample_rows import Column, SampleRows, no_samples
from scorer_app.formats.recordings.text_head import TextHead, read_text_head
from scorer_app.formats.recordings.text_table import SampleTable
from scorer_app.formats.recordings.timing import Indices, Seconds, Timing, timing_of
from scorer_app.formats.text import Row, parse_number
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.clock import Start
from scorer_app.sleep.recording import Recording

_ORIGINAL = "Use the file as the OpenBCI GUI saved it, with its % lines."
_ACCELEROMETER_COLUMNS = 3
_BURST_S = 0.1
_BELIEVABLE_RATE_ERROR = 0.05


@dataclass(frozen=True)
class _Layout:
    """Which column holds what. The time columns move between versions, so cells tell them."""

    body: list[Row]
    width: int
    counter: int
    signals: list[Column]
    markers: list[Column]
    unix: int | None
    clock: int | None


def read_openbci(path: Path, progress: Progress) -> Recording:
    head = read_text_head(path)
    rate_hz = _setting(head, "Sample Rate")
    if rate_hz is None:
        raise ScorerError("The header gives no “Sample Rate”.", _ORIGINAL, path)
    check_sampling(rate_hz, 0, path)
    layout = _layout(head)
    clock = None if layout.clock is None else ClockColumn(_clock_cell(layout))
    time = layout.counter if layout.unix is None else layout.unix
    texts = [layout.clock] if layout.unix is None and layout.clock is not None else []

    table = SampleTable(head, layout.body[0], layout.width)
    rows = SampleRows(table, layout.signals, layout.markers, path)
    numbers = [layout.counter, time, *(c.index for c in (*layout.signals, *layout.markers))]
    counters = []
    for block in table.blocks(numbers, texts, part_of(progress, 0, 0.9)):
        stamps = clock.seconds(block.texts(texts[0])) if clock and texts else block.numbers(time)
        counters.append(block.numbers(layout.counter)[rows.add(block, stamps)])

    progress(0.9, "Finding gaps")
    stamps, times = rows.stamps(), None
    if layout.unix is not None:
        times = stamps * (unix_unit_s(stamps[0]) or 1)
    elif clock:
        times = clock.unwrapped(stamps)
    timing, warnings = _timing(times, np.concatenate(counters), rate_hz, bool(texts), path)
    start, start_warnings = _start(layout, clock, times)
    return rows.recording(timing, start, (*start_warnings, *warnings))


def _setting(head: TextHead, name: str) -> float | None:
    pattern = re.compile(rf"\W*%\s*{name}\s*=\s*(\d+(?:[.,]\d+)?)", re.IGNORECASE)
    return next((parse_number(m[1]) for line in head.lines if (m := pattern.match(line))), None)


def _layout(head: TextHead) -> _Layout:
    path = head.file.path
    names = next((r.cells for r in head.rows if "sample index" in map(str.lower, r.cells)), ())
    body = [row for row in head.rows if sum(parse_number(c) is not None for c in row.cells) > 2]
    if body and not any(parse_number(cell) for cell in body[0].cells):
        del body[0]  # Version 5 can have a row of zeros in place of the names.
    if not body:
        raise no_samples(path)
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    columns = [Column(index, name) for index, name in enumerate(names)]
    counter = next((c.index for c in columns if c.label.lower() == "sample index"), 0)
    signals = [column for column in columns if re.match("E[XE]G", column.label, re.IGNORECASE)]
    others = [index for index in range(width) if index not in {c.index for c in signals}]
    clock = _column_of(body, others, is_clock)
    unix = _column_of(body, others, lambda cell: bool(unix_unit_s(parse_number(cell) or 0)))
    if not signals:
        # The oldest files do not give the number, and always end in the accelerometer and time.
        rest = 1 + _ACCELEROMETER_COLUMNS + (clock is not None) + (unix is not None)
        count = int(_setting(head, "Number of channels") or width - rest)
        check_channel_count(count, path)
        signals = [Column(index + 1, f"EXG Channel {index}") for index in range(count)]
    # A decimal comma between commas would put every value in the wrong column.
    if not signals or signals[-1].index >= width or (names and width > len(names)):
        raise ScorerError("The rows do not fit the channels in the header.", _ORIGINAL, path)
    markers = [Column(c.index, "Marker") for c in columns if "marker" in c.label.lower()]
    return _Layout(body, max(width, len(names)), counter, signals, markers, unix, clock)


def _column_of(body: list[Row], candidates: list[int], fits: Callable[[str], bool]) -> int | None:
    rows = body[:20]
    return next((i for i in candidates if sum(fits(r.cell(i)) for r in rows) > len(rows) / 2), None)


def _clock_cell(layout: _Layout) -> str:
    return next(cell for row in layout.body if is_clock(cell := row.cell(layout.clock)))


def _timing(
    times: Seconds | None, counter: NDArray[np.float64], rate_hz: float, is_clock: bool, path: Path
) -> tuple[Timing, tuple[str, ...]]:
    """The header's rate, with the gaps that the timestamps and the sample counter show."""
    lost = _lost_before(counter)
    if times is not None:
        # A counter that restarts claims a loss for which no time has passed.
        fitting = lost * (lost / rate_hz < np.diff(times, prepend=times[0]) + _BURST_S)
        with suppress(ScorerError):  # The header's rate is enough where the stamps are useless.
            timing = timing_of(
                times,
                [rate_hz],
                path,
                tolerance=math.inf,
                lost_before=fitting,
                is_wall_clock=is_clock,
            )
            if abs(timing.measured_hz / rate_hz - 1) < _BELIEVABLE_RATE_ERROR:
                return timing, ()
    counted = (np.arange(len(lost)) + np.cumsum(lost)) / rate_hz
    return timing_of(counted, [rate_hz], path, tolerance=math.inf, lost_before=lost), (
        f"The timestamps are missing or do not fit {rate_hz:g} Hz, so long gaps cannot be seen.",
    )


def _lost_before(counter: NDArray[np.float64]) -> Indices:
    """What the sample counter skips. It steps by two with a Daisy, and is no use on a Ganglion."""
    lost = np.zeros(len(counter), np.int64)
    if not np.all((counter >= 0) & (counter < 256)):
        return lost
    steps: Indices = np.diff(counter).astype(np.int64)
    step = int(np.median(steps))
    if step in (1, 2) and np.mean(steps == step) > 0.8:
        turn = int(counter.max() - counter.min()) + step
        lost[1:] = np.maximum(steps % turn // step - 1, 0)
    return lost


def _start(
    layout: _Layout, clock: ClockColumn | None, times: Seconds | None
) -> tuple[Start, tuple[str, ...]]:
    if clock is None or times is None:
        return unix_start(times[0]) if times is not None else (None, ())
    seconds = float(clock.seconds(np.array([_clock_cell(layout)], object))[0])
    if math.isnan(seconds):
        return None, ("The start time is unreadable, so times count from the start.",)
    return clock.start(seconds, None if layout.unix is None else float(times[0]))

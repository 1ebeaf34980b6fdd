"""Lab Streaming Layer's XDF, through pyxdf: regular streams are channels, the others events."""

import datetime
import io
import itertools
import logging
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from scorer_app.errors import ScorerError
from scorer_app.formats.dates import YEARS
from scorer_app.formats.recordings.channel_list import ChannelList
from scorer_app.formats.recordings.limits import LARGEST_VALUE, check_event_count, check_sampling
from scorer_app.formats.recordings.mne_channels import as_scorer_error, kind_from_type
from scorer_app.formats.recordings.runs import gaps_between, placed_source
from scorer_app.formats.recordings.timing import (
    CRYSTAL_TOLERANCE,
    Seconds,
    Timing,
    timing_of,
)
from scorer_app.formats.recordings.xdf_chunks import SpanReader, sound_spans
from scorer_app.formats.recordings.xdf_clocks import (
    MARKERS_REACH_S,
    StreamClock,
    shifts_onto,
    trusted_stamps,
)
from scorer_app.formats.source_file import SourceFile
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import Recording, array_source
from scorer_app.wording import counted

_NAME = "XDF"
_BUFFER_BYTES = 1 << 20
_ONE_AT_A_TIME = threading.Lock()  # pyxdf parses through a buffer that all threads share.


@dataclass(frozen=True)
class _Stream:
    clock: StreamClock
    type: str
    nominal_hz: float
    values: Any
    """An array of numbers, or lists of text, with one row a sample."""
    described: list[Any]


class _Arrivals:
    """Notes each chunk as pyxdf meets it, before any stamp is changed."""

    def __init__(self) -> None:
        self.places: defaultdict[int, list[int]] = defaultdict(list)
        self.stamps: defaultdict[int, list[Seconds]] = defaultdict(list)
        self._places = itertools.count()

    def __call__(self, values: Any, stamps: Seconds, header: Any, number: int) -> tuple[Any, ...]:
        if len(stamps):
            self.places[number].append(next(self._places))
            self.stamps[number].append(stamps)
        return values, stamps, header


def read_xdf(path: Path, progress: Progress) -> Recording:
    streams, begun, warnings = _load(path, progress)
    signals = sorted((s for s in streams if s.clock.is_signal), key=lambda s: s.type != "eeg")
    if not signals:
        cause = "The file holds no stream of samples at a regular rate."
        raise ScorerError(cause, "Record again with the EEG stream selected.", path)
    for stream in signals:
        check_sampling(stream.nominal_hz, 0, path)
    markers = [s for s in streams if not s.clock.is_signal and np.shape(s.values[0]) == (1,)]
    warnings += [
        f"Stream “{stream.clock.name}” has no regular rate, and was left out."
        for stream in streams
        if not stream.clock.is_signal and np.shape(stream.values[0]) != (1,)
    ]
    first, *others = (stream.clock for stream in (*signals, *markers))
    shifts, remarks = shifts_onto(first, others, begun.timestamp() if begun else None)
    warnings += remarks

    # Several devices stay together only at their measured rates.
    tolerance = CRYSTAL_TOLERANCE if len(signals) == 1 else 0
    timings = [
        timing_of(s.clock.stamps + shifts[s.clock], [s.nominal_hz], path, tolerance=tolerance)
        for s in signals
    ]
    main, found = timings[0], ChannelList(path)
    origin = min(timing.first_stamp for timing in timings)
    timings = [_counted_from(timing, origin, path) for timing in timings]
    for stream, timing in zip(signals, timings, strict=True):
        _add_channels(found, stream, timing)
        warnings += [f"Stream “{stream.clock.name}”: {warning}" for warning in timing.warnings]
    duration_s = max(timing.runs[-1].end / timing.rate_hz for timing in timings)

    events: list[Event] = []
    for stream in (each for each in markers if each.clock in shifts):
        check_event_count(len(events) + len(stream.values), path)
        elapsed = stream.clock.stamps + shifts[stream.clock] - origin
        onsets = (elapsed * (main.measured_hz / main.rate_hz)).tolist()
        events += [Event(t, 0.0, str(row[0])) for t, row in zip(onsets, stream.values, strict=True)]
    near = [e for e in events if -MARKERS_REACH_S < e.onset_s < duration_s + MARKERS_REACH_S]
    if strays := len(events) - len(near):
        warnings.append(f"Left out: {counted(strays, 'marker')} over an hour from the signals.")
    return Recording(
        found.channels,
        duration_s,
        begun.replace(tzinfo=None) if begun else None,
        path,
        gaps_between(timings[0].runs, main.rate_hz),
        tuple(sorted(near)),
        (*warnings, *found.warnings),
    )


def _load(
    path: Path, progress: Progress
) -> tuple[list[_Stream], datetime.datetime | None, list[str]]:
    source, arrivals = SourceFile(path), _Arrivals()
    with source.opened() as unbuffered:
        file = io.BufferedReader(unbuffered)
        with as_scorer_error(_NAME, path):
            spans = sound_spans(source, file, part_of(progress, 0, 0.1))
            reader = SpanReader(file, spans, part_of(progress, 0.1, 0.95))
            with _ONE_AT_A_TIME, _errors_logged() as errors:
                buffered = io.BufferedReader(reader, _BUFFER_BYTES)
                try:
                    loaded, header = pyxdf.load_xdf(
                        buffered, on_chunk=arrivals, dejitter_timestamps=False
                    )
                finally:
                    if reader.failure:
                        raise reader.failure
            streams = [_stream(s, arrivals) for s in loaded if len(s["time_stamps"])]
    warnings = []
    if (lost := source.size - sum(map(len, spans))) or errors:
        share = f" ({lost:,} of {source.size:,} bytes)" if lost else ""
        warnings.append(f"The file is cut off or damaged. What is unreadable was left out{share}.")
    return streams, _start(_text((header or {}).get("info"), "datetime")), warnings


@contextmanager
def _errors_logged() -> Iterator[list[logging.LogRecord]]:
    errors: list[logging.LogRecord] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            errors.append(record)
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(keep)
    try:
        yield errors
    finally:
        logger.removeFilter(keep)


def _stream(loaded: Any, arrivals: _Arrivals) -> _Stream:
    info, stamps, values = loaded["info"], loaded["time_stamps"], loaded["time_series"]
    if not np.isfinite(stamps).all():
        raise ValueError("a timestamp is not a number")
    nominal_hz, sent = float(_text(info, "nominal_srate")), arrivals.stamps[info["stream_id"]]
    offsets_at, offsets = loaded["clock_times"], loaded["clock_values"]
    clock = StreamClock(
        _text(info, "name"),
        nominal_hz > 0 and isinstance(values, np.ndarray),
        trusted_stamps(np.concatenate(sent), stamps, offsets_at),
        np.array(arrivals.places[info["stream_id"]]),
        np.cumsum([len(chunk) for chunk in sent]) - 1,
        offsets_at[0] + offsets[0] if len(offsets_at) else None,
    )
    channels = _child(_child(info, "desc"), "channels")
    described = channels.get("channel", []) if isinstance(channels, dict) else []
    return _Stream(clock, _text(info, "type").lower(), nominal_hz, values, described)


def _child(element: Any, name: str) -> Any:
    return element[name][0] if isinstance(element, dict) and element.get(name) else None


def _text(element: Any, name: str) -> str:
    text = _child(element, name)
    return text.strip() if isinstance(text, str) else ""


def _start(text: str) -> datetime.datetime | None:
    """By the recorder's own clock."""
    try:
        start = datetime.datetime.fromisoformat(text)
    except ValueError:
        return None
    return start if start.year in YEARS else None


def _counted_from(timing: Timing, origin: float, path: Path) -> Timing:
    check_sampling(timing.rate_hz, timing.first_stamp - origin, path)
    lead = round((timing.first_stamp - origin) * timing.rate_hz)
    return replace(timing, runs=[replace(run, placed=run.placed + lead) for run in timing.runs])


def _add_channels(found: ChannelList, stream: _Stream, timing: Timing) -> None:
    for index, column in enumerate(stream.values.T):
        with np.errstate(all="ignore"):
            samples = np.where(np.abs(column) < LARGEST_VALUE, column, np.nan).astype(np.float32)
        described = stream.described[index] if index < len(stream.described) else None
        label = _text(described, "label") or _text(described, "name")
        declared = _text(described, "type").lower() or stream.type
        found.add(
            label or f"{stream.type.upper() or 'Channel'} {index + 1}",
            _text(described, "unit"),
            timing.rate_hz,
            timing.runs[-1].end,
            placed_source(array_source(samples), timing.runs),
            kind=kind_from_type(label, declared),
        )

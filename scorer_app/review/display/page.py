"""The signals of one page, filtered as the montage asks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.review.display.montage import Montage, Trace
from scorer_app.review.open_night import OpenNight
from scorer_app.signals.display_filters import DisplayFilter, filtered
from scorer_app.sleep.recording import Channel, Samples


@dataclass(frozen=True, eq=False)
class Row:
    """A trace of the montage, as the night now gives it."""

    trace: Trace
    channel: Channel
    band: DisplayFilter
    flags: NDArray[np.uint8] | None
    """`None` until the channel has been checked."""
    placed: bool
    """False while a headband waits for its alignment."""
    trusted: bool


@dataclass(frozen=True, eq=False)
class Stretch:
    """Part of a row's signal."""

    start_s: float
    rate_hz: float
    samples: Samples
    error: ScorerError | None = None

    def between(self, start_s: float, stop_s: float) -> Samples:
        first, last = (max(round((s - self.start_s) * self.rate_hz), 0) for s in (start_s, stop_s))
        return self.samples[first:last]


def rows_of(night: OpenNight, montage: Montage) -> list[Row]:
    rows = []
    for trace in montage.traces:
        placed, flags = night.on_epochs(trace.device), night.flags(trace.device)
        channel = trace.channel_in(placed or night.recording(trace.device))
        if channel is None:
            continue
        band = DisplayFilter(trace.low_hz, trace.high_hz, montage.notch_hz)
        checked = flags is not None and any(n in flags.reasons for n in channel.stored_labels)
        reasons = flags.of(channel) if flags and checked else None
        trusted = night.is_trusted(trace.device)
        rows.append(Row(trace, channel, band, reasons, placed is not None, trusted))
    return rows


def read_stretch(row: Row, start_s: float, stop_s: float) -> Stretch:
    """A file that can no longer be read gives no samples and the error, never an old page."""
    rate, nothing = row.channel.rate_hz, np.empty(0, np.float32)
    first, last = math.floor(start_s * rate), math.ceil(stop_s * rate) + 1
    try:
        samples = filtered(row.channel, first, last, row.band) if row.placed else nothing
    except ScorerError as error:
        return Stretch(start_s, rate, nothing, error)
    return Stretch(first / rate, rate, samples)

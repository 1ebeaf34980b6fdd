"""The signals of one page, filtered as the montage asks."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.review.display.montage import Montage, Trace
from scorer_app.review.open_night import OpenNight
from scorer_app.signals.display_filters import DisplayFilter, filtered_together
from scorer_app.sleep.device import Device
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


def read_stretches(rows: Sequence[Row], start_s: float, stop_s: float) -> list[Stretch]:
    """Each row's signal. A file that cannot be read gives its error, never an old page."""
    alike: defaultdict[tuple[Device, float, DisplayFilter], list[Row]] = defaultdict(list)
    for row in rows:
        alike[row.trace.device, row.channel.rate_hz, row.band].append(row)
    stretches: dict[Row, Stretch] = {}
    # The longest read comes first, and leaves the file's records at hand for the others.
    for group in sorted(alike.values(), key=lambda group: -group[0].band.run_in_s):
        stretches.update(zip(group, _read_alike(group, start_s, stop_s), strict=True))
    return [stretches[row] for row in rows]


def _read_alike(rows: Sequence[Row], start_s: float, stop_s: float) -> list[Stretch]:
    rate, nothing = rows[0].channel.rate_hz, np.empty(0, np.float32)
    if not rows[0].placed:
        return [Stretch(start_s, rate, nothing)] * len(rows)
    first, last = math.floor(start_s * rate), math.ceil(stop_s * rate) + 1
    try:
        signals = filtered_together([row.channel for row in rows], first, last, rows[0].band)
    except ScorerError as error:
        return [Stretch(start_s, rate, nothing, error)] * len(rows)
    return [Stretch(first / rate, rate, samples) for samples in signals]

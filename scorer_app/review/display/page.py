"""The signals of one page, filtered as the montage asks."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.review.display.montage import Montage, Trace
from scorer_app.review.display.scales import Scale, Scales, is_level
from scorer_app.review.open_night import OpenNight
from scorer_app.signals.display_filters import DisplayFilter, filtered_together
from scorer_app.sleep.breathing.position import Positions
from scorer_app.sleep.device import Device
from scorer_app.sleep.electrodes.derivations import combined_source
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Channel, ChannelKind, Samples

_READ_WITH_BREATHING = (Role.LEG, Role.PULSE, Role.POSITION, Role.PLETHYSMOGRAM, Role.SOUND)


@dataclass(frozen=True, eq=False)
class Row:
    """A trace of the montage, as the night now gives it."""

    trace: Trace
    channel: Channel
    """Its samples are as drawn: those of an inverted trace are negated."""
    band: DisplayFilter
    scale: Scale
    flags: NDArray[np.uint8] | None
    """`None` until the channel has been checked."""
    placed: bool
    """False while a headband waits for its alignment."""
    trusted: bool
    positions: Positions | None = None
    """What a position channel says, if its coding is known."""

    @cached_property
    def role(self) -> Role:
        return self.channel.role

    @property
    def is_inverted(self) -> bool:
        return self.trace.inverted and not is_level(self.trace, self.channel)

    @property
    def height(self) -> float:
        """Its height against a row of EEG. A fall of three points in SpO2 needs room to be seen."""
        return {Role.SPO2: 1.6, Role.POSITION: 0.6}.get(self.role, 1.0)

    @property
    def reach(self) -> float:
        """How far from its middle the trace may go, in its own heights."""
        if self.scale.is_level:
            return 0.5
        return 1.5 if self.channel.kind in (ChannelKind.EEG, ChannelKind.EOG) else 1.0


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


def rows_of(night: OpenNight, montage: Montage, scales: Scales) -> list[Row]:
    """The montage's traces that the night has."""
    rows = []
    for trace in montage.traces:
        placed, flags = night.on_epochs(trace.device), night.flags(trace.device)
        unplaced = trace.channel_in(night.recording(trace.device))
        channel = trace.channel_in(placed) if placed else unplaced
        if channel is None or unplaced is None:
            continue
        if trace.inverted and not is_level(trace, channel):
            channel = replace(channel, source=combined_source([channel]), limits=None)
        band = DisplayFilter(trace.low_hz, trace.high_hz, montage.notch_hz)
        checked = flags is not None and any(n in flags.reasons for n in channel.stored_labels)
        reasons = flags.of(channel) if flags and checked else None
        scale, trusted = scales.of(trace, unplaced, band), night.is_trusted(trace.device)
        rows.append(
            Row(
                trace,
                channel,
                band,
                scale,
                reasons,
                placed is not None,
                trusted,
                _positions(night, trace, channel),
            )
        )
    return rows


def _positions(night: OpenNight, trace: Trace, channel: Channel) -> Positions | None:
    is_read = trace.device is night.stored.primary and channel.role is Role.POSITION
    return night.breathing.positions if is_read and night.breathing else None


def split_rows(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """Divide the rows between the two panes.

    Those read epoch by epoch, and those read over minutes. Of one sort, all come first.
    """
    slow = [
        r for r in rows if r.channel.kind is ChannelKind.BREATHING or r.role in _READ_WITH_BREATHING
    ]
    quick = [row for row in rows if row not in slow]
    has_breathing = any(row.channel.kind is ChannelKind.BREATHING for row in slow)
    return (quick, slow) if quick and has_breathing else (list(rows), [])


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
    for row, samples in zip(rows, signals, strict=True):
        if row.scale.factor != 1:
            samples *= row.scale.factor
        if row.scale.valid:
            samples[(samples < row.scale.valid[0]) | (samples > row.scale.valid[1])] = np.nan
    return [Stretch(first / rate, rate, samples) for samples in signals]

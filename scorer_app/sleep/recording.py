"""A recording and its channels, whatever file they came from."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.sleep.clock import Start
from scorer_app.sleep.event import Event
from scorer_app.sleep.labels.parsing import ParsedLabel, parse_label
from scorer_app.sleep.labels.roles import ChannelKind as ChannelKind
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.stage import EPOCH_S

Samples = NDArray[np.float32]

SLOWEST_WAVEFORM_HZ = 16
"""A slower channel holds a level, such as an EMG envelope, and has no spectrum to judge."""


STAGING_KINDS = (ChannelKind.EEG, ChannelKind.EOG, ChannelKind.EMG)


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal, read on demand.

    Sample `i` lies `i / rate_hz` seconds after the recording's start: gaps are NaN, never
    closed up. Every voltage is in µV, with the unit `uV`.
    """

    label: str
    kind: ChannelKind
    rate_hz: float
    unit: str
    sample_count: int
    source: Callable[[int, int], Samples] = field(repr=False)
    """Gives a new array of samples `start` to `stop`, both in range. Safe from any thread."""
    limits: tuple[float, float] | None = None
    """The lowest and highest value that the file can hold."""
    unusable: str | None = None
    """Why the channel has no meaningful values; they are then NaN."""
    derived_from: tuple[str, ...] = ()
    """If it is not stored itself: the two channels subtracted, or the one turned over."""

    @classmethod
    def from_samples(
        cls,
        label: str,
        kind: ChannelKind,
        rate_hz: float,
        samples: NDArray[np.floating],
        unit: str = "uV",
    ) -> "Channel":
        return cls(label, kind, rate_hz, unit, len(samples), array_source(samples))

    @property
    def parsed(self) -> ParsedLabel:
        """The site, reference and side that the label names."""
        return parse_label(self.label)

    @property
    def role(self) -> Role:
        """What the channel is for.

        As the label says, unless the file, the unit or a person gave it another kind.
        """
        role = self.parsed.role
        if self.kind is ChannelKind.OTHER and re.search("ohm|ω", self.unit.lower()):
            return Role.IMPEDANCE
        if role is None or role.kind is not self.kind:
            return Role(self.kind)
        is_waveform = self.unit == "uV" and self.rate_hz >= SLOWEST_WAVEFORM_HZ
        return Role.PLETHYSMOGRAM if role is Role.PULSE and is_waveform else role

    @property
    def stored_labels(self) -> tuple[str, ...]:
        return self.derived_from or (self.label,)

    def read(self, start: int = 0, stop: int | None = None) -> Samples:
        """Samples `start` to `stop`, with NaN outside the recording."""
        stop = self.sample_count if stop is None else stop
        first, last = max(start, 0), min(stop, self.sample_count)
        if (first, last) == (start, stop) and first < last:
            return self.source(first, last)
        samples = np.full(max(stop - start, 0), np.nan, np.float32)
        if first < last:
            samples[first - start : last - start] = self.source(first, last)
        return samples

    def read_seconds(self, start_s: float, stop_s: float) -> Samples:
        return self.read(round(start_s * self.rate_hz), round(stop_s * self.rate_hz))


@dataclass(frozen=True)
class Gap:
    """A stretch in which nothing was recorded."""

    onset_s: float
    duration_s: float


@dataclass(frozen=True, eq=False)
class Recording:
    """Channels with unique labels on one clock. Its file is never written to."""

    channels: tuple[Channel, ...]
    duration_s: float
    start: Start = None
    path: Path | None = None
    gaps: tuple[Gap, ...] = ()
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()
    patient: str = field(default="", repr=False)
    """Personal data: shown only on request, and never logged."""

    @property
    def epoch_count(self) -> int:
        """Whole epochs; a shorter remainder is not scored."""
        return math.floor(self.duration_s / EPOCH_S + 1e-6)

    @property
    def labels(self) -> list[str]:
        return [channel.label for channel in self.channels]

    def channel(self, label: str) -> Channel:
        for channel in self.channels:
            if channel.label == label:
                return channel
        raise ScorerError(
            f"There is no channel named “{label}”.",
            f"Choose from: {', '.join(self.labels)}.",
            self.path,
        )

    def of_kind(self, *kinds: ChannelKind) -> list[Channel]:
        """The usable channels of these kinds."""
        return [c for c in self.channels if c.kind in kinds and c.unusable is None]

    def of_role(self, *roles: Role) -> list[Channel]:
        """The usable channels of these roles, those of the first role first."""
        usable = [channel for channel in self.channels if channel.unusable is None]
        return [channel for role in roles for channel in usable if channel.role is role]

    def with_kinds(self, kinds: Mapping[str, ChannelKind]) -> "Recording":
        """The same recording with some channels reassigned, by label."""
        channels = tuple(replace(c, kind=kinds.get(c.label, c.kind)) for c in self.channels)
        return replace(self, channels=channels)


def array_source(samples: NDArray[np.number]) -> Callable[[int, int], Samples]:
    return lambda start, stop: np.array(samples[start:stop], np.float32)

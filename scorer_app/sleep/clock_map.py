"""The mapping between a headband's clock and the PSG's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scorer_app.sleep.recording import Channel, Gap, Recording, Samples

_BLOCK_SAMPLES = 1 << 18


@dataclass(frozen=True)
class Segment:
    """An unbroken stretch of the headband, which lasts until the next begins."""

    headband_start_s: float
    psg_start_s: float
    drift_ppm: float

    @property
    def pace(self) -> float:
        """PSG seconds for each headband second."""
        return 1 + self.drift_ppm / 1e6


@dataclass(frozen=True)
class Pin:
    """One moment, on both clocks."""

    psg_s: float
    headband_s: float


@dataclass(frozen=True)
class ClockMap:
    """Maps the headband's seconds onto the PSG's.

    Segments in order of time; the first starts at headband second 0.
    """

    segments: tuple[Segment, ...]
    inverted: bool = False

    @classmethod
    def from_offset(cls, offset_s: float, drift_ppm: float = 0.0) -> "ClockMap":
        return cls((Segment(0.0, offset_s, drift_ppm),))

    @property
    def offset_s(self) -> float:
        """The PSG second of the headband's first sample."""
        return self.segments[0].psg_start_s

    @property
    def drift_ppm(self) -> float:
        return self.segments[0].drift_ppm

    def shifted(self, seconds: float) -> "ClockMap":
        moved = tuple(replace(s, psg_start_s=s.psg_start_s + seconds) for s in self.segments)
        return replace(self, segments=moved)

    def tilted(self, ppm: float, about_headband_s: float = 0.0) -> "ClockMap":
        """The mapping with `ppm` more drift, the same breaks, and one moment left where it was."""
        tilted = tuple(
            Segment(
                s.headband_start_s,
                s.psg_start_s + (s.headband_start_s - about_headband_s) * ppm / 1e6,
                s.drift_ppm + ppm,
            )
            for s in self.segments
        )
        return replace(self, segments=tilted)

    def pinned(self, pin: Pin, earlier: Pin | None = None) -> "ClockMap":
        """The mapping shifted to pass through `pin`, and tilted through an `earlier` one too."""
        moved = self.shifted(pin.psg_s - float(self.to_psg(pin.headband_s)))
        if earlier is None:
            return moved
        miss_s = earlier.psg_s - float(moved.to_psg(earlier.headband_s))
        return moved.tilted(miss_s / (earlier.headband_s - pin.headband_s) * 1e6, pin.headband_s)

    def split_at(self, headband_s: Iterable[float]) -> "ClockMap":
        """The same mapping, with a segment beginning at each of these moments too."""
        segments = {segment.headband_start_s: segment for segment in self.segments}
        for second in headband_s:
            around = [s for s in self.segments if s.headband_start_s <= second]
            if around and second not in segments:
                segments[second] = Segment(second, float(self.to_psg(second)), around[-1].drift_ppm)
        return replace(self, segments=tuple(segments[second] for second in sorted(segments)))

    def to_psg(self, headband_s: ArrayLike) -> NDArray[np.float64]:
        seconds = np.asarray(headband_s, np.float64)
        own, psg, pace = self._columns()
        index = np.maximum(np.searchsorted(own, seconds, "right") - 1, 0)
        return np.asarray(psg[index] + (seconds - own[index]) * pace[index])

    def to_headband(self, psg_s: ArrayLike) -> NDArray[np.float64]:
        """Convert PSG seconds to the headband's.

        NaN for the moments that the headband lost. Where segments overlap, the later wins.
        """
        seconds = np.asarray(psg_s, np.float64)
        own, psg, pace = self._columns()
        # A PSG that lost samples makes a segment begin earlier than the one before it.
        earliest_from_here = np.minimum.accumulate(psg[::-1])[::-1]
        index = np.maximum(np.searchsorted(earliest_from_here, seconds, "right") - 1, 0)
        mapped = own[index] + (seconds - psg[index]) / pace[index]
        return np.where(mapped < np.r_[own[1:], np.inf][index], mapped, np.nan)

    def onto_psg(self, headband: Recording, psg: Recording) -> Recording:
        """The headband on the PSG's clock and epochs, NaN wherever it has no sample."""
        events = tuple(replace(e, onset_s=float(self.to_psg(e.onset_s))) for e in headband.events)
        marked = [replace(g, onset_s=float(self.to_psg(g.onset_s))) for g in headband.gaps]
        gaps = tuple(sorted([*marked, *self._losses()], key=lambda gap: gap.onset_s))
        channels = tuple(self._retimed(channel, psg.duration_s) for channel in headband.channels)
        return replace(
            headband,
            channels=channels,
            duration_s=psg.duration_s,
            start=psg.start,
            events=events,
            gaps=gaps,
        )

    def _losses(self) -> Iterator[Gap]:
        for segment, following in pairwise(self.segments):
            length_s = following.headband_start_s - segment.headband_start_s
            end_s = segment.psg_start_s + length_s * segment.pace
            if following.psg_start_s - end_s > 1e-3:
                yield Gap(end_s, following.psg_start_s - end_s)

    def _columns(self) -> NDArray[np.float64]:
        return np.array([(s.headband_start_s, s.psg_start_s, s.pace) for s in self.segments]).T

    def _retimed(self, channel: Channel, duration_s: float) -> Channel:
        # The nearest sample, not an interpolated one: the values stay those that were recorded.
        rate = channel.rate_hz
        own, psg, pace = self._columns() * np.array([[rate], [rate], [1]])
        lengths = np.minimum(np.r_[own[1:], np.inf], channel.sample_count) - own
        begins, ends = np.ceil(psg - 0.5 * pace), np.ceil(psg + (lengths - 0.5) * pace)

        def source(start: int, stop: int) -> Samples:
            samples = np.full(stop - start, np.nan, np.float32)
            for i in np.flatnonzero((begins < stop) & (ends > start)):
                begin, end = max(start, int(begins[i])), min(stop, int(ends[i]))
                for first in range(begin, end, _BLOCK_SAMPLES):
                    last = min(first + _BLOCK_SAMPLES, end)
                    exact = own[i] + (np.arange(first, last) - psg[i]) / pace[i]
                    nearest = np.floor(exact + 0.5).astype(np.int64)
                    stored = channel.read(int(nearest[0]), int(nearest[-1]) + 1)
                    samples[first - start : last - start] = stored[nearest - nearest[0]]
            return samples

        return replace(channel, source=source, sample_count=round(duration_s * rate))

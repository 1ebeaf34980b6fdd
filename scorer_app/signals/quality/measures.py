"""What the fault detectors know of a channel: a few numbers for each second."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.quality.narrow_bands import folded_mains, narrow_bands
from scorer_app.sleep.recording import SLOWEST_WAVEFORM_HZ, Channel, ChannelKind, Samples
from scorer_app.sleep.stage import EPOCH_S

_BLOCK_SAMPLES = 1 << 18
_BANDS_HZ = ((2, 4), (4, 8), (8, 16), (16, 32), (32, 46))
_POP_RISE_S = 0.012
_POP_FLANK_S = 0.04


@dataclass(frozen=True)
class Measures:
    """One value a second, in the channel's unit. `span` is NaN where samples are missing.

    The five bands are RMS for each octave, which pink noise makes equal. A band above the
    channel's Nyquist frequency is NaN.
    """

    narrow: Samples
    """A row for each of `NarrowBands`. EEG and EOG only."""
    low: Samples
    high: Samples
    mean: Samples
    pinned: Samples
    """The share of the second spent at its lowest or highest value, beyond one sample each."""
    pop: Samples
    """The size of the steepest step if it stands out as a pop does, or else 0. EEG and EOG only."""
    delta: Samples
    theta: Samples
    alpha: Samples
    beta: Samples
    gamma: Samples
    mains: Samples
    """RMS at 50 or 60 Hz, or wherever the channel's rate folds them to."""
    rest: Samples
    """RMS from 1 to 45 Hz, without the mains."""

    @property
    def span(self) -> Samples:
        return self.high - self.low


def measure(channel: Channel, epoch_count: int, progress: Progress = no_progress) -> Measures:
    rate = channel.rate_hz
    size, count = max(int(rate), 1), epoch_count * EPOCH_S
    table = np.full((len(fields(Measures)) - 1, count), np.nan, np.float32)
    spectrum = _Spectrum(rate) if rate >= SLOWEST_WAVEFORM_HZ else None
    on_the_head = spectrum is not None and channel.kind in (ChannelKind.EEG, ChannelKind.EOG)
    narrow = np.empty((len(narrow_bands(rate).chance) if on_the_head else 0, count), np.float32)
    margin = max(round((_POP_RISE_S + _POP_FLANK_S) * rate) + 5, size // 2)
    block = max(_BLOCK_SAMPLES // size, 1)
    for first in range(0, count, block):
        progress(first / count, "Checking the signals")
        last = min(first + block, count)
        # Views, through which the tables are filled.
        part = Measures(narrow[:, first:last], *table[:, first:last])
        starts = (np.arange(first, last) * rate).astype(np.int64)
        samples = channel.read(int(starts[0]) - margin, int(starts[-1]) + size + margin)
        starts += margin - starts[0]
        if has_gaps := not np.isfinite(samples).all():
            samples[np.isinf(samples)] = np.nan
        seconds, later = _rows(samples, starts, size), _rows(samples, starts + size // 2, size)
        if has_gaps:
            seconds, later = _filled(seconds.copy()), _filled(later.copy())
        part.low[:], part.high[:] = seconds.min(axis=1), seconds.max(axis=1)
        part.mean[:] = seconds @ np.full(size, 1 / size, np.float32)
        if spectrum is not None:
            at_rail = (seconds == part.low[:, None]) | (seconds == part.high[:, None])
            part.pinned[:] = (at_rail.sum(axis=1, dtype=np.uint16) - 2.0) / size
            *bands, part.mains[:], part.rest[:] = spectrum(seconds)
            part.delta[:], part.theta[:], part.alpha[:], part.beta[:], part.gamma[:] = bands
        if on_the_head:
            part.pop[:] = _pop_sizes(samples, starts, rate)
            part.narrow[:] = narrow_bands(rate)(seconds, later)
    return Measures(narrow, *table)


def _rows(samples: Samples, starts: NDArray[np.int64], size: int) -> Samples:
    """`size` samples from each start; without a copy when the rate is a whole number."""
    if starts[-1] - starts[0] == size * (len(starts) - 1):
        return samples[starts[0] : starts[-1] + size].reshape(-1, size)
    return sliding_window_view(samples, size)[starts]


def _filled(seconds: Samples) -> Samples:
    """Hold the last value across stray missing samples; a second that lacks many stays NaN."""
    missing = np.isnan(seconds)
    share = missing.mean(axis=1)
    rows = np.flatnonzero((share > 0) & (share <= 0.25))
    present = ~missing[rows]
    columns = np.where(present, np.arange(seconds.shape[1]), present.argmax(axis=1)[:, None])
    seconds[rows] = seconds[rows[:, None], np.maximum.accumulate(columns, axis=1)]
    return seconds


def _pop_sizes(samples: Samples, starts: NDArray[np.int64], rate: float) -> Samples:
    """A pop jumps between two quiet flanks; a heartbeat, a saccade or a muscle spike does not."""
    rise, flank = max(round(_POP_RISE_S * rate), 1), max(round(_POP_FLANK_S * rate), 4)
    steps = np.abs(samples[rise:] - samples[:-rise])
    by_second = _rows(steps, starts, int(rate))
    steepest = starts + by_second.argmax(axis=1)
    before = samples[steepest - np.arange(flank)[:, None]]
    after = samples[steepest + rise + np.arange(flank)[:, None]]
    unrest = np.maximum(np.ptp(before, axis=0), np.ptp(after, axis=0))
    stands_out = steps[steepest] > np.maximum(2.5 * unrest, 6.5 * by_second.mean(axis=1))
    return np.asarray(steps[steepest] * stands_out, np.float32)


class _Spectrum:
    """Band levels of Hann-windowed seconds, as two matrix products."""

    def __init__(self, rate: float) -> None:
        folded = folded_mains(rate)
        hums = folded[folded >= 3]
        # The window is 2 Hz wide, so in the broad bands every second frequency is enough.
        hertz = np.r_[1:16, 16 : _BANDS_HZ[-1][1] : 2].astype(np.float64)
        hertz = hertz[hertz < rate / 2]
        times = np.arange(int(rate)) / rate
        window = np.sin(np.pi * times * rate / len(times)) ** 2
        waves = np.exp(2j * np.pi * times[:, None] * np.r_[hertz, hums]) * window[:, None]
        waves -= waves.mean(axis=0)  # Blind to a DC offset.
        self.basis = np.hstack([waves.real, waves.imag]).astype(np.float32)
        self.hum_scale = np.float32(2 / window.sum() ** 2)
        clear = (np.abs(hertz[:, None] - hums) >= 2).all(axis=1)
        bands = [self._per_octave(hertz, *band) for band in _BANDS_HZ]
        weights = [*bands, clear * np.gradient(hertz)]
        self.weights = (np.array(weights) * 2 / (rate * window @ window)).astype(np.float32)

    @staticmethod
    def _per_octave(hertz: NDArray[np.float64], low: int, high: int) -> NDArray[np.float64]:
        inside = (hertz >= low) & (hertz < high)
        if hertz[-1] < (low + high) / 2 - 2 or not inside.any():
            return np.full(len(hertz), np.nan)
        return np.asarray(inside * np.log(2) / (1 / hertz[inside]).sum())

    def __call__(self, seconds: Samples) -> Samples:
        """A row for each band, then the hum and the rest."""
        parts = np.square(seconds @ self.basis)
        power = np.add(*np.hsplit(parts, 2)).T
        count = self.weights.shape[1]
        *bands, rest = self.weights @ power[:count]
        hum = power[count:].max(axis=0, initial=0) * self.hum_scale
        return np.asarray(np.sqrt([*bands, hum, rest]), np.float32)

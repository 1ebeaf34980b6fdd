"""A night's multitaper spectrogram, and the spectrum of a selection."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.signals.resampling import resampled
from scorer_app.signals.windows import detrended_windows
from scorer_app.sleep.electrodes.ranking import CENTRAL, FRONTAL, best_eeg
from scorer_app.sleep.recording import Channel, Recording, Samples
from scorer_app.sleep.stage import EPOCH_S

LOWEST_HZ = 0.5
HIGHEST_HZ = 25.0
FLOOR_DB = -60.0
"""What a flat channel shows."""

_RATE_HZ = 64
_SLOWEST_RATE_HZ = 8
_WINDOW_S = 6
_WINDOWS = EPOCH_S // _WINDOW_S
_TIME_BANDWIDTH = 3
_TAPERS = 4
_BLOCK_EPOCHS = 64
_LEAST_RANGE_DB = 10.0
_SELECTION_WINDOW_S = 4
_SELECTION_STEP_HZ = 0.125


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """One channel's power by frequency and epoch."""

    label: str
    frequencies_hz: NDArray[np.floating]
    """Evenly spaced, from the lowest."""
    power_db: Samples
    """dB of µV²/Hz: a row a frequency, a column an epoch. NaN for a mostly missing epoch."""
    levels_db: tuple[float, float]
    """The ends of a colour scale, which flat or noisy stretches barely move."""

    @property
    def band_hz(self) -> tuple[float, float]:
        """The outer edges of the lowest and the highest row."""
        half_row = (self.frequencies_hz[1] - self.frequencies_hz[0]) / 2
        return float(self.frequencies_hz[0] - half_row), float(self.frequencies_hz[-1] + half_row)


class Spectrum(NamedTuple):
    """Power density by frequency."""

    frequencies_hz: NDArray[np.floating]
    power: NDArray[np.float64]
    """µV²/Hz"""


def spectrogram_channel(recording: Recording) -> Channel | None:
    """A central EEG as a scorer reads it, else a frontal one, else any."""
    return best_eeg(recording, (*CENTRAL, *FRONTAL), _SLOWEST_RATE_HZ)


def slow_wave_channel(recording: Recording) -> Channel | None:
    """A frontal EEG, where slow waves are largest and are scored; else a central one, else any."""
    return best_eeg(recording, (*FRONTAL, *CENTRAL), _SLOWEST_RATE_HZ)


def multitaper_spectrogram(
    channel: Channel, epoch_count: int, progress: Progress = no_progress
) -> Spectrogram:
    """Compute a channel's spectrogram.

    Each epoch's mean over five 6-s windows and four Slepian tapers, smoothed by ±0.5 Hz.
    """
    if channel.rate_hz < _SLOWEST_RATE_HZ:
        raise ScorerError(
            f"“{channel.label}” is sampled too slowly for a spectrogram ({channel.rate_hz:g} Hz).",
            "Choose an EEG channel.",
        )
    source = resampled(channel, min(channel.rate_hz, _RATE_HZ))
    rate, size = source.rate_hz, int(_WINDOW_S * source.rate_hz)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    shown = (hertz > LOWEST_HZ - 0.01) & (hertz < min(HIGHEST_HZ + 0.01, rate / 2 - 0.01))
    basis = _tapered_waves(size, hertz[shown] / rate) * np.float32(math.sqrt(2 / rate / _TAPERS))

    power = np.empty((epoch_count, int(shown.sum())), np.float32)
    for first in range(0, epoch_count, _BLOCK_EPOCHS):
        progress(first / epoch_count, "Computing the spectrogram")
        block = power[first : first + _BLOCK_EPOCHS]
        seconds = first * EPOCH_S + np.arange(len(block) * _WINDOWS) * _WINDOW_S
        starts = (seconds * rate).astype(np.int64)
        samples = source.read(int(starts[0]), int(starts[-1]) + size)
        block[:] = _epoch_power(samples, starts - starts[0], basis)
    power_db = np.ascontiguousarray(10 * np.log10(np.maximum(power.T, 10 ** (FLOOR_DB / 10))))
    return Spectrogram(channel.label, hertz[shown], power_db, _display_levels(power_db))


def spectrum(samples: NDArray[np.floating], rate_hz: float) -> Spectrum:
    """Welch's estimate over Hann windows of up to 4 s. Empty if there is too little to go on."""
    size = min(len(samples), round(_SELECTION_WINDOW_S * rate_hz))
    if size < 4:
        return Spectrum(np.empty(0), np.empty(0))
    count = math.ceil(2 * (len(samples) - size) / size) + 1
    starts = np.linspace(0, len(samples) - size, count).astype(np.int64)
    windows, whole = detrended_windows(np.asarray(samples, np.float32), starts, size)
    if not whole.any():
        return Spectrum(np.empty(0), np.empty(0))
    taper = np.sin(np.pi * np.arange(size) / size) ** 2
    padded = max(size, round(rate_hz / _SELECTION_STEP_HZ))
    power = np.mean(np.abs(np.fft.rfft(windows[whole] * taper, padded)) ** 2, axis=0)
    return Spectrum(np.fft.rfftfreq(padded, 1 / rate_hz), power * 2 / (rate_hz * taper @ taper))


def _epoch_power(samples: Samples, starts: NDArray[np.int64], basis: Samples) -> Samples:
    windows, whole = detrended_windows(samples, starts, len(basis))
    counts = whole.reshape(-1, _WINDOWS).sum(axis=1, keepdims=True)
    parts = np.square((windows * whole[:, None]) @ basis)
    total = parts.reshape(len(counts), _WINDOWS * 2 * _TAPERS, -1).sum(axis=1)
    return np.asarray(total / np.where(counts > _WINDOWS / 2, counts, np.nan), np.float32)


def _tapered_waves(size: int, cycles_a_sample: NDArray[np.floating]) -> Samples:
    """Columns of each taper times each cosine and sine, so that a block is one matrix product."""
    angles = 2 * np.pi * np.outer(np.arange(size), cycles_a_sample)
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    return np.hstack([taper[:, None] * waves for taper in _slepian_tapers(size)]).astype(np.float32)


def _slepian_tapers(size: int) -> NDArray[np.float64]:
    """From Slepian's tridiagonal matrix: SciPy's would cost the window a second to import."""
    index = np.arange(size)
    diagonal = ((size - 1) / 2 - index) ** 2 * np.cos(2 * np.pi * _TIME_BANDWIDTH / size)
    below = index[1:] * (size - index[1:]) / 2
    _, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(below, -1))
    return np.asarray(vectors[:, -_TAPERS:].T, np.float64)


def _display_levels(power_db: Samples) -> tuple[float, float]:
    """From the epochs of ordinary loudness, judged among those that are neither flat nor absent."""
    loudness = power_db.mean(axis=0)
    live = loudness > FLOOR_DB / 2
    if not live.any():
        return -15.0, 25.0
    ordinary = np.abs(loudness - np.quantile(loudness[live], 0.5, method="lower")) < 10
    low, high = np.percentile(power_db[:, ordinary], (4, 98)).tolist()
    return low, max(high, low + _LEAST_RANGE_DB)

"""The `context` model's front end: a spectrum for each second of EEG or EOG, and chin tone."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.context.slow_waves import SlowWaveRule
from scorer_app.staging.night_signals import SignalChannel

Features = NDArray[np.float32]

TONE_QUANTILES = (0.1, 0.5, 0.9, 1.0)
WAVEFORM_FEATURES = 3

_FRAME_S = 2
_POWER_FLOOR = 1e-4
_SLOWEST_RAW_EMG_HZ = 10


@dataclass(frozen=True)
class FrontEnd:
    """Turns channels into the spectra that the network reads, as its model file sets out."""

    rate_hz: int
    fold_from_hz: int | None = None
    """The rate whose band a faster channel keeps and folds down, as the training data did.

    Data that was decimated to 20 Hz without a filter shows 13 Hz spindles at 7 Hz. Filtering
    them out of a new night hides N2's best sign; folding everything buries theta in muscle.
    """
    typical_spectrum: tuple[float, ...] = ()
    """The shape of N2 in the training data, for a recording with too little N2 of its own."""
    slow_wave_rules: tuple[SlowWaveRule, ...] = ()
    """For the derivations whose µV the model knows. All others stage alike at any gain."""

    def __post_init__(self) -> None:
        if not 20 <= self.rate_hz <= 100 or self.rate_hz % 2:
            raise ValueError("the front end's rate is out of range")
        if self.fold_from_hz and not self.rate_hz < self.fold_from_hz <= 2 * self.rate_hz:
            raise ValueError("the front end's folded band is out of range")
        if len(self.typical_spectrum) not in (0, self.feature_count):
            raise ValueError("the front end's spectrum does not fit its rate")

    @property
    def frequencies_hz(self) -> NDArray[np.float64]:
        return np.arange(self.rate_hz + 1) / _FRAME_S

    @property
    def feature_count(self) -> int:
        return len(self.frequencies_hz) + WAVEFORM_FEATURES

    def waveform(self, channel: SignalChannel) -> Samples:
        """The channel at this front end's rate."""
        if self.fold_from_hz is None or channel.rate_hz <= self.rate_hz:
            return channel.at_rate(self.rate_hz)
        return channel.at_rate(self.fold_from_hz, 2 * self.rate_hz)[::2]

    def spectra(self, waveform: Samples) -> Features:
        """Log power by (epoch, second, feature): each frequency, then the range and two slopes.

        Inverting the signal changes nothing, and a gain adds the same number to every feature.
        """
        rate, half = self.rate_hz, self.rate_hz // 2
        padded = np.pad(waveform, half, "reflect")
        frames = np.ascontiguousarray(sliding_window_view(padded, _FRAME_S * rate)[::rate].T)
        real, imaginary = np.split(_fourier_basis(rate) @ frames, 2)
        steps = np.abs(np.diff(frames[half : half + rate + 1], axis=0))
        shape = np.stack([np.ptp(frames, axis=0), steps.max(axis=0), steps.mean(axis=0)])
        power = np.concatenate([real**2 + imaginary**2, shape**2])
        logs: Features = np.log(power.T + np.float32(_POWER_FLOOR), order="C")
        return logs.reshape(-1, EPOCH_S, self.feature_count)


FOLDED = FrontEnd(20, fold_from_hz=35)
"""For training data at 20 Hz: to 10 Hz as it is, with 10 to 16 Hz folded onto it."""

FULL_RATE = FrontEnd(50)
"""For faster training data: spindles and beta where they are."""


def chin_tone(channel: SignalChannel) -> Features:
    """By (epoch, quantile), the log of the EMG's level over the epoch's seconds."""
    per_second = max(int(channel.rate_hz), 1)
    seconds = channel.at_rate(per_second).reshape(-1, per_second)
    if per_second < _SLOWEST_RAW_EMG_HZ or _is_envelope(seconds):
        levels = np.abs(seconds.mean(axis=1))
    else:
        levels = np.abs(np.diff(seconds, axis=1)).mean(axis=1)
    floor = 0.05 * np.median(levels) + 1e-6
    logs = np.log(np.maximum(levels, floor)).reshape(-1, EPOCH_S)
    return np.asarray(np.quantile(logs, TONE_QUANTILES, axis=1).T, np.float32)


def _is_envelope(seconds: Samples) -> bool:
    """Rectified and smoothed, as in Sleep-EDF's cassette nights; not a raw EMG with an offset."""
    sample = seconds[:: max(len(seconds) // 2000, 1)]
    roughness = np.median(np.abs(np.diff(sample, axis=1)).mean(axis=1))
    smooth = roughness <= 0.3 * np.median(sample.std(axis=1)) or roughness < 0.05
    keeps_its_sign = max(np.mean(sample > 0), np.mean(sample < 0)) > 0.9
    return bool(keeps_its_sign and smooth)


@cache
def _fourier_basis(rate_hz: int) -> Features:
    """A tapered transform as one matrix, which beats an FFT on frames this short.

    It ignores a frame's mean, and its first row measures the frame's slope in place of it.
    """
    size = _FRAME_S * rate_hz
    times = np.arange(size)
    taper = np.hanning(size + 2)[1:-1]
    basis = taper * np.exp(-2j * np.pi * np.outer(np.arange(rate_hz + 1), times) / size)
    basis -= basis.mean(axis=1, keepdims=True)
    basis[0] = taper * (times - times.mean()) / rate_hz
    return np.concatenate([basis.real, basis.imag]).astype(np.float32)

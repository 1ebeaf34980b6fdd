"""Zero-phase filters for a page of signal."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from scorer_app.signals.fourier import fft_size
from scorer_app.signals.resampling import bridged
from scorer_app.sleep.recording import Channel, Samples

_NOTCH_WIDTH_HZ = 1.5
_LONGEST_RUN_IN_S = 30.0


@dataclass(frozen=True)
class DisplayFilter:
    """Cut-offs at -3 dB. One that the channel's rate cannot hold is left out."""

    low_hz: float | None = None
    high_hz: float | None = None
    notch_hz: float | None = None


def filtered(channel: Channel, start: int, stop: int, band: DisplayFilter) -> Samples:
    """Samples `start` to `stop`, with NaN where there are none.

    Signal is read beyond both ends, so a wave looks the same wherever it falls on the page.
    """
    if band == DisplayFilter():
        return channel.read(start, stop)
    run_in_s = min(1.2 / band.low_hz, _LONGEST_RUN_IN_S) if band.low_hz else 1.0
    run_in = math.ceil(run_in_s * channel.rate_hz)
    size = fft_size(stop - start + 2 * run_in)
    samples = channel.read(start - run_in, start - run_in + size)
    page = slice(run_in, run_in + stop - start)
    missing = ~np.isfinite(samples)
    if missing[page].all():
        return samples[page]
    samples = bridged(samples)
    # The transform joins the two ends: level them, so that the joint is no step.
    trend = samples[0] + np.arange(size, dtype=np.float32) * ((samples[-1] - samples[0]) / size)
    response = _response(band, channel.rate_hz, size)
    result = np.fft.irfft(np.fft.rfft(samples - trend) * response, size)
    shown: Samples = (result[page] + response[0] * trend[page]).astype(np.float32, copy=False)
    shown[missing[page]] = np.nan
    return shown


@lru_cache(maxsize=64)
def _response(band: DisplayFilter, rate_hz: float, size: int) -> NDArray[np.float32]:
    """Butterworth magnitudes: second order below, fourth above."""
    hertz = np.fft.rfftfreq(size, 1 / rate_hz)
    gain = np.ones(len(hertz))
    if band.low_hz and band.low_hz < rate_hz / 4:
        gain *= hertz**2 / np.sqrt(hertz**4 + band.low_hz**4)
    if band.high_hz and band.high_hz < rate_hz / 2:
        gain /= np.sqrt(1 + (hertz / band.high_hz) ** 8)
    if band.notch_hz and band.notch_hz <= rate_hz / 2:
        gain *= 1 - np.exp(-(((hertz - band.notch_hz) / _NOTCH_WIDTH_HZ) ** 4))
    return gain.astype(np.float32)

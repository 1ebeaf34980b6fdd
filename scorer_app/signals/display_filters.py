"""Zero-phase filters for a page of signal."""

import math
from collections.abc import Sequence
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
    """The filter through which a trace is shown.

    Cut-offs at -3 dB. One that the channel's rate cannot hold is left out.
    """

    low_hz: float | None = None
    high_hz: float | None = None
    notch_hz: float | None = None

    @property
    def run_in_s(self) -> float:
        """How much signal the filter needs on either side of what it gives."""
        return min(1.2 / self.low_hz, _LONGEST_RUN_IN_S) if self.low_hz else 1.0


def filtered(channel: Channel, start: int, stop: int, band: DisplayFilter) -> Samples:
    """The channel's filtered samples `start` to `stop`, with NaN where there are none.

    Signal is read beyond both ends, so a wave looks the same wherever it falls on the page.
    """
    return filtered_together([channel], start, stop, band)[0]


def filtered_together(
    channels: Sequence[Channel], start: int, stop: int, band: DisplayFilter
) -> list[Samples]:
    """`filtered` for channels of one rate, which is several times quicker than one by one."""
    if band == DisplayFilter():
        return [channel.read(start, stop) for channel in channels]
    rate_hz = channels[0].rate_hz
    run_in = math.ceil(band.run_in_s * rate_hz)
    size = fft_size(stop - start + 2 * run_in)
    page = slice(run_in, run_in + stop - start)
    samples = np.stack([each.read(start - run_in, start - run_in + size) for each in channels])
    present = np.isfinite(samples)
    broken = np.flatnonzero(~present.all(axis=1))
    for row in broken:
        samples[row] = bridged(samples[row])
    # The transform joins the two ends: level them, so that the joint is no step.
    trend = (samples[:, -1:] - samples[:, :1]) / size * np.arange(size, dtype=np.float32)
    trend += samples[:, :1]
    samples -= trend
    # With its default scaling, NumPy would transform in double precision, and row by row.
    spectra, response = np.fft.rfft(samples, norm="ortho"), _response(band, rate_hz, size)
    spectra *= response
    shown = np.fft.irfft(spectra, size, norm="ortho").astype(np.float32, copy=False)[:, page]
    if response[0]:
        shown += trend[:, page]
    for row in broken:
        shown[row, ~present[row, page]] = np.nan
    return list(shown)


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

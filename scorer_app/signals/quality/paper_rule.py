"""The cleaning rule of Casciola et al. (2021), with the filter that it is applied after."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.signals.resampling import bridged, resampled
from scorer_app.sleep.recording import Channel, Samples
from scorer_app.sleep.stage import EPOCH_S

PAPER_BAND_HZ = (0.5, 12.0)
PAPER_RATE_HZ = 25
_FILTER_RATE_HZ = 50
_TRANSITION_HZ = 0.5
_BLOCK_EPOCHS = 120


@dataclass(frozen=True)
class PaperRule:
    """The flag rule of Casciola et al. (2021).

    A channel is corrupt where the pair disagrees and its own mean amplitude is high.
    """

    min_correlation: float = 0.9
    max_amplitude_uv: float = 40.0

    def __post_init__(self) -> None:
        if not (-1 <= self.min_correlation <= 1 and 0 < self.max_amplitude_uv < math.inf):
            raise ScorerError(
                "The rule's thresholds are out of range.",
                "Give a correlation from -1 to 1 and an amplitude above 0 µV.",
            )

    def corrupt(self, pair: Samples) -> NDArray[np.bool_]:
        """Which channels are corrupt: `(epochs, 2)` flags for filtered `(epochs, 2, samples)`."""
        disagree = ~(pair_correlation(pair) >= self.min_correlation)
        return disagree[:, None] & (mean_amplitude(pair) > self.max_amplitude_uv)


def pair_correlation(pair: Samples) -> Samples:
    """Pearson's r of each epoch of `(epochs, 2, samples)`; 0 where a channel is constant."""
    first, second = np.moveaxis(pair - pair.mean(axis=-1, keepdims=True), 1, 0)
    scale = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    return np.asarray(np.vecdot(first, second) / np.maximum(scale, 1e-12), np.float32)


def mean_amplitude(epochs: Samples) -> Samples:
    return np.asarray(np.abs(epochs).mean(axis=-1), np.float32)


def replace_corrupt(pair: Samples, corrupt: NDArray[np.bool_]) -> Samples:
    """Each corrupt channel replaced by the other. With both corrupt, neither is changed."""
    replaceable = corrupt & ~corrupt[:, ::-1]
    return np.where(replaceable[..., None], pair[:, ::-1], pair)


def band_pass(
    samples: Samples, rate_hz: float, band_hz: Sequence[float] = PAPER_BAND_HZ
) -> Samples:
    """Run a zero-phase Hamming FIR along one signal, 6 dB down just outside the band. Keeps NaN."""
    reach = math.ceil(1.65 * rate_hz / _TRANSITION_HZ)
    taps = np.arange(-reach, reach + 1)

    def low_pass(edge_hz: float) -> NDArray[np.float64]:
        kernel = np.sinc(min(2 * edge_hz / rate_hz, 1) * taps) * np.hamming(len(taps))
        return np.asarray(kernel / kernel.sum())

    kernel = low_pass(band_hz[1] + _TRANSITION_HZ / 2)
    if band_hz[0] > _TRANSITION_HZ / 2:
        kernel -= low_pass(band_hz[0] - _TRANSITION_HZ / 2)
    padded = np.pad(bridged(samples), reach, "reflect")
    filtered = np.convolve(padded, kernel.astype(np.float32), "valid")
    return np.where(np.isfinite(samples), filtered, np.float32(np.nan))


def paper_epochs(channel: Channel, epoch_count: int) -> Samples:
    """The channel filtered to 0.5–12 Hz, at 25 Hz, as `(epochs, 750)`."""
    fine = resampled(channel, _FILTER_RATE_HZ)
    size, stride = EPOCH_S * _FILTER_RATE_HZ, _FILTER_RATE_HZ // PAPER_RATE_HZ
    epochs = np.empty((epoch_count, size // stride), np.float32)
    for first in range(0, epoch_count, _BLOCK_EPOCHS):
        last = min(first + _BLOCK_EPOCHS, epoch_count)
        filtered = band_pass(fine.read((first - 1) * size, (last + 1) * size), _FILTER_RATE_HZ)
        epochs[first:last] = filtered[size:-size:stride].reshape(last - first, -1)
    return epochs

"""Measuring each epoch's power in bands, by Welch's method."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.signals.windows import detrended_windows
from scorer_app.sleep.band_power import BANDS_HZ, ChannelPower
from scorer_app.sleep.electrodes.derivations import standard_derivations
from scorer_app.sleep.electrodes.ranking import FRONTAL
from scorer_app.sleep.recording import Channel, ChannelKind, Recording
from scorer_app.sleep.stage import EPOCH_S

Bands = Mapping[str, tuple[float, float]]

WINDOW_S = 10
"""Long enough to resolve the slow band, which is half a hertz wide."""

_WINDOW_STARTS_S = np.arange(0, EPOCH_S - WINDOW_S + 1, WINDOW_S / 2)
_BLOCK_SAMPLES = 1 << 17
_SLOWEST_RATE_HZ = 8


def power_channels(recording: Recording) -> list[Channel]:
    """The EEG as a scorer reads it, frontal channels first."""
    eeg = (c for c in standard_derivations(recording) if c.kind is ChannelKind.EEG)
    return sorted(filter(has_power, eeg), key=_frontal_rank)


def has_power(channel: Channel) -> bool:
    return channel.unit == "uV" and channel.rate_hz >= _SLOWEST_RATE_HZ


def measure_power(
    channels: Sequence[Channel],
    epoch_count: int,
    bands: Bands = BANDS_HZ,
    progress: Progress = no_progress,
) -> tuple[ChannelPower, ...]:
    """Measure each channel's power by band and epoch.

    A band that reaches above half a channel's rate is NaN, and the total stops there.
    """
    lowest, highest = min(b[0] for b in bands.values()), max(b[1] for b in bands.values())
    measured = []
    for done, channel in enumerate(channels):
        step = part_of(progress, done / len(channels), (done + 1) / len(channels))
        edges = [(lowest, min(highest, channel.rate_hz / 2)), *bands.values()]
        total, *rows = _epoch_power(channel, epoch_count, edges, step)
        frontal = _frontal_rank(channel) < len(FRONTAL)
        by_name = dict(zip(bands, rows, strict=True))
        measured.append(ChannelPower(channel.label, channel.stored_labels, frontal, total, by_name))
    return tuple(measured)


def _frontal_rank(channel: Channel) -> int:
    site = channel.parsed.site
    return FRONTAL.index(site) if site in FRONTAL else len(FRONTAL)


def _epoch_power(
    channel: Channel, epoch_count: int, edges: Sequence[tuple[float, float]], progress: Progress
) -> NDArray[np.float32]:
    """A row a band. An epoch is the mean of its whole windows, if most of them are whole."""
    rate, size = channel.rate_hz, round(WINDOW_S * channel.rate_hz)
    taper = np.sin(np.pi * np.arange(size, dtype=np.float32) / size) ** 2
    weights = np.array([_bin_shares(size, rate, *band) for band in edges]).T
    weights *= 2 / (size * float(taper @ taper))
    power = np.empty((len(edges), epoch_count), np.float32)
    block = max(_BLOCK_SAMPLES // round(EPOCH_S * rate), 1)
    for first in range(0, epoch_count, block):
        progress(first / epoch_count, "Measuring band power")
        epochs = np.arange(first, min(first + block, epoch_count))
        starts = np.rint((epochs[:, None] * EPOCH_S + _WINDOW_STARTS_S) * rate).astype(np.int64)
        samples = channel.read(int(starts[0, 0]), int(starts[-1, -1]) + size)
        windows, whole = detrended_windows(samples, starts.ravel() - starts[0, 0], size)
        spectra = np.square(np.abs(np.fft.rfft(windows * taper)), dtype=np.float64)
        sums = (spectra @ weights * whole[:, None]).reshape(*starts.shape, -1).sum(axis=1)
        counts = whole.reshape(starts.shape).sum(axis=1)
        power[:, epochs] = sums.T / np.where(counts > starts.shape[1] / 2, counts, np.nan)
    return power


def _bin_shares(size: int, rate_hz: float, low_hz: float, high_hz: float) -> NDArray[np.float64]:
    """How much of each frequency bin lies in the band, so that neighbouring bands add up."""
    centres = np.arange(size // 2 + 1)
    if high_hz > rate_hz / 2 * 1.001:
        return np.full(len(centres), np.nan)
    low, high = low_hz * size / rate_hz, high_hz * size / rate_hz
    return np.asarray(np.clip(centres + 0.5, low, high) - np.clip(centres - 0.5, low, high))

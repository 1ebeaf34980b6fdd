"""Undoing what a device's filters do to the slow waves and eye movements."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.night_signals import NightSignals, SignalChannel

KNOTS_HZ = np.array([0.12, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5.5])
"""A device's gains are natural logs of power at these frequencies; the last holds above them."""
GAIN_COUNTS = (0, 9, len(KNOTS_HZ))
"""None; from 0.3 Hz up, as in model files of format 1; all."""
LARGEST_GAIN = 14.0

_KNOT_WIDTH = 1.2
_TAPS_CYCLES = 6


def knot_powers(signals: NightSignals) -> NDArray[np.float32]:
    """By (epoch, knot), log power over the usable EEG; NaN where there is none."""
    frequencies = np.arange(_KNOT_WIDTH * KNOTS_HZ[-1] * EPOCH_S + 1)[:, None] / EPOCH_S
    near = (frequencies >= KNOTS_HZ / _KNOT_WIDTH) & (frequencies <= KNOTS_HZ * _KNOT_WIDTH)
    total, count = np.zeros((signals.epoch_count, len(KNOTS_HZ))), np.zeros(signals.epoch_count)
    for channel in signals.of_kind(ChannelKind.EEG):
        epochs = channel.epochs - channel.epochs.mean(axis=1, keepdims=True)
        spectra = np.fft.rfft(epochs * np.hanning(epochs.shape[1]).astype(np.float32))
        logs = np.log(np.abs(spectra[:, : len(near)]) ** 2 + 1e-6) @ near
        total += logs / near.sum(axis=0) * channel.usable[:, None]
        count += channel.usable
    return np.asarray(total / np.where(count, count, np.nan)[:, None], np.float32)


def equalised(signals: NightSignals, gains: tuple[float, ...]) -> NightSignals:
    """The EEG with these gains. With none, the signals as they are."""
    return NightSignals(
        tuple(
            _filtered(channel, gains) if gains and channel.kind is ChannelKind.EEG else channel
            for channel in signals.channels
        )
    )


def _filtered(channel: SignalChannel, gains: tuple[float, ...]) -> SignalChannel:
    """Overlap-add, an epoch at a time. Flagged epochs are muted, lest they ring into the next."""
    size = channel.epochs.shape[1]
    taps = _taps(gains, channel.rate_hz)
    level = np.median(channel.samples[::size])
    epochs = (channel.epochs - level) * channel.usable[:, None]
    blocks = np.fft.irfft(np.fft.rfft(epochs, 2 * size) * np.fft.rfft(taps, 2 * size))
    blocks[1:, :size] += blocks[:-1, size:]
    return replace(channel, samples=blocks[:, :size].astype(np.float32).ravel())


def _taps(gains: tuple[float, ...], rate_hz: float) -> NDArray[np.float32]:
    """Minimum phase, as a device's own filters are, so that waves get their shape back too."""
    knots_hz = KNOTS_HZ[-len(gains) :]
    size = round(min(_TAPS_CYCLES / knots_hz[0], EPOCH_S) * rate_hz)
    drift_hz = knots_hz[0] / 3  # Nothing this slow is raised.
    frequencies = np.maximum(np.fft.rfftfreq(8 * size, 1 / rate_hz), drift_hz)
    knots = np.log([drift_hz, *knots_hz])
    cepstrum = np.fft.irfft(np.interp(np.log(frequencies), knots, [min(gains[0], 0), *gains]) / 2)
    cepstrum[1 : 4 * size] *= 2
    cepstrum[4 * size + 1 :] = 0
    response = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[:size]
    return np.asarray(response * np.hanning(2 * size)[size:], np.float32)

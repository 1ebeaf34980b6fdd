"""The two things that are compared across devices: waveforms and band-power envelopes.

Both are scaled to unit power from moment to moment, so that an artefact of millivolts weighs
no more than the sleep beside it. Where there is no signal they are 0.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.signals.resampling import bridged
from scorer_app.sleep.recording import Samples

WAVEFORM_RATE_HZ = 32
ENVELOPE_RATE_HZ = 4
_ENVELOPE_BANDS_HZ = ((1, 4), (4, 8), (8, 12), (12, 15))
_SILENCE = 1e-6
_BLOCK_S = 3600
_BLOCK_MARGIN_S = 60
# The slope of a smoothed signal: it levels the EEG's falling spectrum from 1 to 9 Hz.
_WHITENER = np.convolve([1, -1], [-1, 2, 9, 9, 2, -1]).astype(np.float32) / 20


@dataclass(frozen=True, eq=False)
class Series:
    """Signals as `(rows, samples)`. Two series are compared row by row."""

    values: Samples
    rate_hz: int

    @property
    def duration_s(self) -> float:
        return float(self.values.shape[1] / self.rate_hz)

    def cut(self, starts: NDArray[np.int64], size: int) -> Samples:
        """Cut windows as `(starts, rows, size)`, with 0 outside the series."""
        pieces = np.zeros((len(starts), len(self.values), size), np.float32)
        for piece, start in zip(pieces, starts.tolist(), strict=True):
            inside = self.values[:, max(start, 0) : max(start + size, 0)]
            piece[:, max(-start, 0) :][:, : inside.shape[1]] = inside
        return pieces

    def at(self, seconds: NDArray[np.float64]) -> Samples:
        """The rows between their samples, with 0 outside the series."""
        position = seconds * self.rate_hz
        below = np.clip(position.astype(np.int64), 0, self.values.shape[1] - 2)
        share = (position - below).astype(np.float32)
        mixed = self.values[:, below] * (1 - share) + self.values[:, below + 1] * share
        return np.asarray(mixed * ((share >= 0) & (share <= 1)), np.float32)

    def signed(self, signs: Sequence[int]) -> "Series":
        return Series(self.values * np.array(signs, np.float32)[:, None], self.rate_hz)

    def slowed(self, factor: int) -> "Series":
        whole = self.values[:, : self.values.shape[1] // factor * factor]
        return Series(whole.reshape(len(whole), -1, factor).mean(axis=2), self.rate_hz // factor)


def waveform(samples: Samples) -> Samples:
    """The whitened EEG, from samples at `WAVEFORM_RATE_HZ`."""

    def whiten(block: Samples) -> Samples:
        slope = np.convolve(bridged(block), _WHITENER)[len(_WHITENER) // 2 :][: len(block)]
        return _unit_power(np.where(np.isfinite(block), slope, 0), 2 * WAVEFORM_RATE_HZ)

    return _by_blocks(whiten, samples, WAVEFORM_RATE_HZ)


def envelopes(channels: Sequence[Samples]) -> Series:
    """The second-to-second changes in four bands' power, pooled over a device's channels.

    The slow course of the night is taken out: any two nights have that in common.
    """
    count = min(map(len, channels))
    pooled = sum(_by_blocks(_band_changes, c[:count], ENVELOPE_RATE_HZ) for c in channels)
    return Series(_unit_power(np.asarray(pooled), 60 * ENVELOPE_RATE_HZ), ENVELOPE_RATE_HZ)


def _band_changes(samples: Samples) -> Samples:
    size, hop = WAVEFORM_RATE_HZ, WAVEFORM_RATE_HZ // ENVELOPE_RATE_HZ
    whole = bridged(samples)
    slope = np.pad(np.diff(whole, prepend=whole[0]), (size // 2, size // 2 - 1))
    frames = np.ascontiguousarray(sliding_window_view(slope, size)[::hop])
    hertz = np.arange(1, _ENVELOPE_BANDS_HZ[-1][1])
    waves = np.exp(2j * np.pi * hertz[:, None] * np.arange(size) / size) * np.hanning(size)
    parts = np.square(np.vstack([waves.real, waves.imag]).astype(np.float32) @ frames.T)
    bands = np.array([np.tile((hertz >= a) & (hertz < b), 2) for a, b in _ENVELOPE_BANDS_HZ])
    power = bands.astype(np.float32) @ parts
    live = ((power[0] > _SILENCE) & np.isfinite(samples[::hop])).astype(np.float32)
    level = np.log(power + _SILENCE) * live
    width = 10 * ENVELOPE_RATE_HZ
    usual = _running_mean(level, width) / np.maximum(_running_mean(live, width), _SILENCE)
    return _unit_power(np.clip(level - usual, -3, 3) * live, 30 * ENVELOPE_RATE_HZ)


def _by_blocks(convert: Callable[[Samples], Samples], samples: Samples, rate_hz: int) -> Samples:
    """Convert an hour at a time, with margins, to a result at `rate_hz`."""
    parts = []
    for start_s in range(0, -(-len(samples) // WAVEFORM_RATE_HZ), _BLOCK_S):
        first_s, last_s = max(start_s - _BLOCK_MARGIN_S, 0), start_s + _BLOCK_S + _BLOCK_MARGIN_S
        result = convert(samples[first_s * WAVEFORM_RATE_HZ : last_s * WAVEFORM_RATE_HZ])
        parts.append(result[..., (start_s - first_s) * rate_hz :][..., : _BLOCK_S * rate_hz])
    return np.concatenate(parts, axis=-1)


def _unit_power(values: Samples, width: int) -> Samples:
    power = _running_mean(np.square(values), width)
    return np.asarray(values / np.sqrt(np.maximum(power, _SILENCE)) * (power > _SILENCE))


def _running_mean(values: Samples, width: int) -> Samples:
    ends = [(0, 0)] * (values.ndim - 1) + [(width // 2 + 1, width // 2)]
    totals = np.cumsum(np.pad(values, ends, "reflect"), axis=-1, dtype=np.float64)
    span = width // 2 * 2 + 1
    return ((totals[..., span:] - totals[..., :-span]) / span).astype(np.float32)

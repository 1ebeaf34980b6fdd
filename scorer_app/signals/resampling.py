"""Changing a channel's rate by any ratio, without aliasing and without spreading its gaps."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.sleep.recording import Channel, Samples

# A Kaiser-windowed sinc: flat to 0.42 of the lower rate, and 60 dB down from half of it.
_CUTOFF = 0.46
_ZERO_CROSSINGS = 24
_KAISER_BETA = 6.0
_BLOCK_SAMPLES = 1 << 18
_LONGEST_FRAME = 256
_PHASES = 1024


def resampled(channel: Channel, rate_hz: float, zero_crossings: int = _ZERO_CROSSINGS) -> Channel:
    """The channel at another rate, computed block by block as it is read.

    Nothing is delayed, and a sample is NaN where the nearest original one is. Fewer
    `zero_crossings` make a quicker filter with a softer edge.
    """
    if math.isclose(rate_hz, channel.rate_hz, rel_tol=1e-12):
        return channel
    step = channel.rate_hz / rate_hz
    ratio = Fraction(step).limit_denominator(_LONGEST_FRAME)
    is_rational = math.isclose(ratio, step, rel_tol=1e-12)
    convert = (
        _RationalRatio(channel, ratio, zero_crossings)
        if is_rational
        else _AnyRatio(channel, step, zero_crossings)
    )

    def source(start: int, stop: int) -> Samples:
        samples = np.empty(stop - start, np.float32)
        for first in range(start, stop, convert.block):
            last = min(first + convert.block, stop)
            samples[first - start : last - start] = convert(first, last)
        return samples

    count = round(channel.sample_count / step)
    return replace(channel, rate_hz=rate_hz, sample_count=count, source=source, limits=None)


def bridged(samples: Samples) -> Samples:
    """The samples with straight lines across the gaps, so that a filter does not ring there."""
    present = np.isfinite(samples)
    if present.all():
        return samples
    if not present.any():
        return np.zeros_like(samples)
    missing = np.flatnonzero(~present)
    changes = np.flatnonzero(present[1:] != present[:-1])
    edges = changes + present[changes + 1]
    filled = samples.copy()
    filled[missing] = np.interp(missing, edges, samples[edges])
    return filled


class _Converter:
    def __init__(self, channel: Channel, step: float, zero_crossings: int) -> None:
        self.channel = channel
        self.step = step
        self.stretch = max(step, 1.0)
        self.reach = math.ceil(zero_crossings * self.stretch)

    def weights(self, distances: NDArray[np.float64]) -> Samples:
        """One row of weights for each row of distances, in original samples."""
        inside = np.maximum(1 - (distances / self.reach) ** 2, 0)
        window = np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
        weights = np.sinc(2 * _CUTOFF * distances / self.stretch) * window
        return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)

    def with_gaps(self, result: Samples, first: int, original: Samples, origin: int) -> Samples:
        nearest = np.rint((first + np.arange(len(result))) * self.step).astype(np.int64)
        nearest = np.minimum(nearest, self.channel.sample_count - 1)
        result[~np.isfinite(original[nearest - origin])] = np.nan
        return result


class _RationalRatio(_Converter):
    """The weights repeat after a frame of samples, so a block is a few matrix products."""

    def __init__(self, channel: Channel, ratio: Fraction, zero_crossings: int) -> None:
        super().__init__(channel, float(ratio), zero_crossings)
        repeats = math.ceil(zero_crossings / ratio.denominator)
        self.inputs, self.outputs = ratio.numerator * repeats, ratio.denominator * repeats
        self.block = self.outputs * max(_BLOCK_SAMPLES // self.inputs, 1)
        frames = math.ceil(1 + 2 * self.reach / self.inputs)
        taps = np.arange(frames * self.inputs) - self.reach
        weights = self.weights(taps - np.arange(self.outputs)[:, None] * self.step)
        self.matrices = np.ascontiguousarray(weights.T).reshape(frames, self.inputs, self.outputs)

    def __call__(self, first: int, last: int) -> Samples:
        frame, skip = divmod(first, self.outputs)
        count = math.ceil(last / self.outputs) - frame
        origin = frame * self.inputs - self.reach
        length = (count + len(self.matrices) - 1) * self.inputs
        original = self.channel.read(origin, origin + length)
        whole = bridged(original)
        frames = whole.reshape(-1, self.inputs)
        total = frames[:count] @ self.matrices[0]
        for shift, matrix in enumerate(self.matrices[1:], 1):
            total += frames[shift : shift + count] @ matrix
        result = total.ravel()[skip : skip + last - first]
        return result if whole is original else self.with_gaps(result, first, original, origin)


class _AnyRatio(_Converter):
    """Each new sample takes the nearest of a table of weights."""

    def __init__(self, channel: Channel, step: float, zero_crossings: int) -> None:
        super().__init__(channel, step, zero_crossings)
        self.block = max(_BLOCK_SAMPLES // self.reach, 1)
        taps = np.arange(-self.reach, self.reach + 1)
        phases = math.ceil(_PHASES / self.stretch)
        self.table = self.weights(taps - np.linspace(0, 1, phases + 1)[:, None])

    def __call__(self, first: int, last: int) -> Samples:
        exact = np.arange(first, last) * self.step
        below = exact.astype(np.int64)
        origin = int(below[0]) - self.reach
        original = self.channel.read(origin, int(below[-1]) + self.reach + 1)
        whole = bridged(original)
        windows = sliding_window_view(whole, self.table.shape[1])[below - below[0]]
        weights = self.table[np.rint((exact - below) * (len(self.table) - 1)).astype(np.int64)]
        result: Samples = np.einsum("ij,ij->i", windows, weights)
        return result if whole is original else self.with_gaps(result, first, original, origin)

"""What the fault detectors know of a channel: a few numbers for each second."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scorer_app.sleep.recording import Channel, Samples
from scorer_app.sleep.stage import EPOCH_S

_BLOCK_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Measures:
    """Arrays of `(epochs, seconds)`, NaN for a second with missing samples."""

    low: Samples
    high: Samples


def measure(channel: Channel, epoch_count: int) -> Measures:
    size = max(int(channel.rate_hz), 1)
    count = epoch_count * EPOCH_S
    table = np.empty((2, count), np.float32)
    block = max(_BLOCK_SAMPLES // size, 1)
    for first in range(0, count, block):
        starts = (np.arange(first, min(first + block, count)) * channel.rate_hz).astype(np.int64)
        samples = channel.read(int(starts[0]), int(starts[-1]) + size)
        seconds = sliding_window_view(samples, size)[starts - starts[0]]
        table[:, first : first + block] = seconds.min(axis=1), seconds.max(axis=1)
    return Measures(*table.reshape(2, epoch_count, EPOCH_S))

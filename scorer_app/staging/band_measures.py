"""Each channel's power by band and epoch, up to the highest frequency that it has."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.night_signals import NightSignals, SignalChannel

_EDGES_HZ = np.array([0.5, 1.5, 2.5, 4, 6, 8, 10, 12, 16, 24, 40])
BANDS = len(_EDGES_HZ) - 1
_FRAMES = 15
_FRAME_S = 2

MEASURES = 3 * BANDS
"""Over an epoch's frames: each band's mean log power, then its spread, then its peak."""
COMMON_BANDS = 6
"""The first measures, up to 10 Hz, which every EEG and EOG that can be staged has."""


@dataclass(frozen=True, eq=False)
class ChannelBands:
    """One channel's band measures, and the epochs in which they are usable."""

    label: str
    kind: ChannelKind
    usable: NDArray[np.bool_]
    measures: NDArray[np.float32]
    """By (epoch, measure). A band beyond the channel's rate is constant."""


def night_bands(signals: NightSignals) -> list[ChannelBands]:
    return [ChannelBands(c.label, c.kind, c.usable, _measure(c)) for c in signals.channels]


def _measure(channel: SignalChannel) -> NDArray[np.float32]:
    size = channel.epochs.shape[1] // _FRAMES
    frames = channel.epochs[:, : size * _FRAMES].reshape(-1, size)
    tapered = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(size).astype(np.float32)
    power = np.abs(np.fft.rfft(tapered) / size) ** 2
    band = np.digitize(np.arange(power.shape[1]) / _FRAME_S, _EDGES_HZ) - 1
    within_rate = channel.rate_hz / 2 >= _EDGES_HZ[1:] - 0.1
    membership = ((band[:, None] == np.arange(BANDS)) & within_rate).astype(np.float32)
    logs = np.log(power @ membership + 1e-4).reshape(-1, _FRAMES, BANDS)
    mean = logs.mean(axis=1)
    return np.hstack([mean, 2 * logs.std(axis=1), logs.max(axis=1) - mean], dtype=np.float32)

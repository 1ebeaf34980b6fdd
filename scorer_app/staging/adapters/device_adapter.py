"""What retraining learns for one device.

Before the network goes an equaliser. After it goes one layer, which corrects its scores from
band powers and from those scores, in the epoch and in the minutes around it. In place of that
layer, the device may have a network of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import STAGING_KINDS
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.equaliser import GAIN_COUNTS, LARGEST_GAIN
from scorer_app.staging.band_measures import MEASURES, ChannelBands
from scorer_app.staging.probabilities import REFERENCE_WEIGHTS

Inputs = NDArray[np.float32]
Weights = Sequence[float] | NDArray[np.floating]

_CONTEXT_EPOCHS = (2, 8)
_RANGE = (-4, 4)
_NEVER = 1e-9
# The layer reads powers relative to the night's N2, so it fades out with fewer epochs of that.
_N2_EPOCHS = (4, 30)

INPUT_COUNT = (len(STAGING_KINDS) * MEASURES + len(STAGES)) * (1 + len(_CONTEXT_EPOCHS)) + 1
NO_CORRECTION = (0.0,) * (INPUT_COUNT * len(STAGES))


@dataclass(frozen=True)
class OwnNetwork:
    """A network that was trained onward from the ancestor's, for one device."""

    graph: str
    """Its name among the model file's graphs."""
    front_end: dict[str, Any]
    temperature: float
    lowest_rate_hz: float
    """A night that was sampled more slowly counts as another device's."""

    def __post_init__(self) -> None:
        if not 0.01 <= self.temperature <= 100:
            raise ValueError("a device's calibration is out of range")


@dataclass(frozen=True)
class DeviceAdapter:
    """A device's profile, and all that its nights are staged through."""

    profile: DeviceProfile
    gains: tuple[float, ...]
    """The equaliser's; empty for none."""
    weights: tuple[float, ...]
    """By (input, stage), row after row."""
    raw_share: float = 0.0
    """The say that the signals have as they were recorded, beside the equalised ones."""
    network: OwnNetwork | None = None

    def __post_init__(self) -> None:
        if len(self.weights) != len(NO_CORRECTION):
            raise ValueError("an adapter's layer has the wrong size")
        if len(self.gains) not in GAIN_COUNTS:
            raise ValueError("an adapter's equaliser has the wrong size")
        if max(map(abs, self.weights)) > 1e3 or max(map(abs, [0, *self.gains])) > LARGEST_GAIN:
            raise ValueError("an adapter's weights are out of range")
        if not 0 <= self.raw_share <= 1:
            raise ValueError("an adapter's shares are out of range")


def blended(equalised: Probabilities, raw: Probabilities, raw_share: float) -> Probabilities:
    """A weighted geometric mean of the network's two answers."""
    product = (equalised + _NEVER) ** (1 - raw_share) * (raw + _NEVER) ** raw_share
    return np.asarray(product / product.sum(axis=1, keepdims=True), np.float32)


def layer_inputs(bands: Sequence[ChannelBands], probabilities: Probabilities) -> Inputs:
    """The layer's inputs by (epoch, input), given the network's probabilities."""
    known = np.nan_to_num(probabilities)
    reference = known @ REFERENCE_WEIGHTS + 1e-6
    scores = np.log(known + 0.01)
    columns = [
        _relative([channel for channel in bands if channel.kind is kind], reference)
        for kind in STAGING_KINDS
    ]
    own = np.hstack([*columns, (scores - scores.mean(axis=1, keepdims=True)) / 2])
    around = [_smoothed(own, width) for width in _CONTEXT_EPOCHS]
    share = np.interp(known[:, Stage.N2].sum(), _N2_EPOCHS, (0, 1))
    return np.asarray(share * np.hstack([own, *around, np.ones((len(own), 1))]), np.float32)


def corrected_scores(
    probabilities: Probabilities, inputs: Inputs, weights: Weights
) -> NDArray[np.float32]:
    """The logs of the network's probabilities, plus the layer's output."""
    layer = np.asarray(weights, np.float32).reshape(INPUT_COUNT, len(STAGES))
    return np.asarray(np.log(probabilities + 1e-4) + inputs @ layer, np.float32)


def _relative(channels: Sequence[ChannelBands], reference: NDArray[np.floating]) -> Inputs:
    """The mean over the usable channels, each less its own N2; zero where none is usable."""
    total, count = np.zeros((len(reference), MEASURES), np.float32), np.zeros((len(reference), 1))
    for channel in channels:
        if channel.usable.any():
            usual = np.average(channel.measures, axis=0, weights=reference * channel.usable)
            total[channel.usable] += (channel.measures[channel.usable] - usual).clip(*_RANGE)
            count[channel.usable] += 1
    return np.asarray(total / np.maximum(count, 1), np.float32)


def _smoothed(columns: Inputs, width: int) -> Inputs:
    kernel = np.exp(-0.5 * (np.arange(-3 * width, 3 * width + 1) / width) ** 2)
    padded = np.pad(columns, ((3 * width, 3 * width), (0, 0)), "symmetric")
    return np.apply_along_axis(np.convolve, 0, padded, kernel / kernel.sum(), "valid")

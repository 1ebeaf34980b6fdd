"""Whether a night's EEG resembles what a model learnt from."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.night_signals import NightSignals, SignalChannel

Ranges = Mapping[str, tuple[float, float]]

_SAMPLED_EPOCHS = 150


@dataclass(frozen=True)
class _Trait:
    """The log of the power in a band, or of its ratio to the power in another."""

    band_hz: tuple[float, float]
    against_hz: tuple[float, float] | None
    margin: float
    too_low: str
    too_high: str


_TRAITS = {
    "amplitude": _Trait((0.5, 8), None, 2 * math.log(3), "far smaller EEG", "far larger EEG"),
    "delta": _Trait((0.5, 2), (4, 8), 1.8, "far fewer slow waves", "far more slow drift"),
    "alpha": _Trait((6, 8.4), (2, 4), 1.2, "far less fast activity", "far more noise"),
}


def eeg_ranges(nights: Iterable[NightSignals]) -> dict[str, tuple[float, float]]:
    """The span of each trait over these nights' EEG."""
    ranges: dict[str, tuple[float, float]] = {}
    for signals in nights:
        for channel in signals.of_kind(ChannelKind.EEG):
            for name, value in _traits_of(channel).items():
                low, high = ranges.get(name, (value, value))
                ranges[name] = (min(low, value), max(high, value))
    return ranges


def unfamiliar_channels(signals: NightSignals, ranges: Ranges) -> list[str]:
    """One warning for each way in which some EEG lies well outside these ranges."""
    labels: dict[str, list[str]] = {}
    for channel in signals.of_kind(ChannelKind.EEG):
        for name, value in _traits_of(channel).items():
            trait = _TRAITS[name]
            low, high = ranges.get(name, (value, value))
            if not low - trait.margin <= value <= high + trait.margin:
                oddity = trait.too_low if value < low else trait.too_high
                labels.setdefault(oddity, []).append(channel.label)
    return [
        f"This night is unlike the model's training data, with {oddity} on {', '.join(names)}. "
        "Check the unit, filters and electrodes, and review the stages with care."
        for oddity, names in labels.items()
    ]


def _traits_of(channel: SignalChannel) -> dict[str, float]:
    usable = np.flatnonzero(channel.usable)
    if not len(usable):
        return {}
    epochs = channel.epochs[usable[:: math.ceil(len(usable) / _SAMPLED_EPOCHS)]]
    size = epochs.shape[1]
    tapered = (epochs - epochs.mean(axis=1, keepdims=True)) * np.hanning(size)
    power = np.abs(np.fft.rfft(tapered) / size) ** 2

    def level(band_hz: tuple[float, float] | None) -> float:
        if band_hz is None:
            return 0.0
        first, last = (round(edge * EPOCH_S) for edge in band_hz)
        return math.log(np.median(power[:, first:last].sum(axis=1)) + 1e-12)

    return {name: level(t.band_hz) - level(t.against_hz) for name, t in _TRAITS.items()}

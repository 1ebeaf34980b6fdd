"""The `context` network's inputs: each channel's spectra, relative to a reference.

With a reference taken from the night itself, gain, filters and much of what differs between
heads and montages cancel. The best reference is the night's N2. Before any N2 is known, and
where there is none, it is the typical shape of N2 at the level of the neighbouring epochs.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.context.front_end import (
    TONE_QUANTILES,
    WAVEFORM_FEATURES,
    Features,
    FrontEnd,
    chin_tone,
)
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.probabilities import REFERENCE_WEIGHTS

TAG_COUNT = 3
TONE_COUNT = len(TONE_QUANTILES) + 1
MEDIAN_TONE = TONE_QUANTILES.index(0.5)

_LEVEL_EPOCHS = 25
_TONE_RANGE = (-3, 4)


class NetworkInputs(NamedTuple):
    """What the network reads. Each array begins with the axes (window, epoch)."""

    spectra: Features
    """Then (channel, second, feature)."""
    tags: Features
    """Then (channel, tag): whether it is usable, is an EOG, and lacks a reference from N2."""
    tone: Features
    """Then the chin's quantiles and whether there are any."""

    @classmethod
    def blank(cls, front_end: FrontEnd) -> "NetworkInputs":
        """Two epochs of one channel, to build or try a network with."""
        return cls(
            np.zeros((1, 2, 1, EPOCH_S, front_end.feature_count), np.float32),
            np.ones((1, 2, 1, TAG_COUNT), np.float32),
            np.zeros((1, 2, TONE_COUNT), np.float32),
        )


@dataclass(frozen=True, eq=False)
class NightFeatures:
    """A night through the front end. Arrays begin with the axes (epoch, channel)."""

    front_end: FrontEnd
    spectra: Features
    means: Features
    """The spectra, averaged over each epoch's seconds."""
    usable: NDArray[np.bool_]
    is_eog: NDArray[np.bool_]
    tone: Features
    """By (epoch, quantile); NaN without a usable EMG."""

    @classmethod
    def of(cls, signals: NightSignals, front_end: FrontEnd) -> "NightFeatures":
        carriers = signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)
        spectra = np.stack([front_end.spectra(front_end.waveform(c)) for c in carriers], axis=1)
        usable = np.stack([channel.usable for channel in carriers], axis=1)
        is_eog = np.array([channel.kind is ChannelKind.EOG for channel in carriers])
        return cls(front_end, spectra, spectra.mean(axis=2), usable, is_eog, night_tone(signals))

    def during(self, epochs: NDArray[np.bool_]) -> "NightFeatures":
        spectra, means, usable = self.spectra[epochs], self.means[epochs], self.usable[epochs]
        return replace(self, spectra=spectra, means=means, usable=usable, tone=self.tone[epochs])

    def without_reference(self) -> NetworkInputs:
        levels = _moving_mean(level_of(self.means), self.usable)
        reference = levels[..., None] + np.array(self.front_end.typical_spectrum, np.float32)
        no_tone = np.full_like(self.tone, np.nan)
        return self._inputs(reference, no_tone, unreferenced=True)

    def with_reference(self, probabilities: NDArray[np.floating]) -> NetworkInputs:
        """The network's inputs for the night.

        Relative to the epochs that these probabilities call sleep, and N2 above all.
        """
        weights = np.nan_to_num(probabilities) @ REFERENCE_WEIGHTS + 1e-6
        reference = _weighted_mean(self.means, (weights[:, None] * self.usable)[..., None])
        tone = self.tone[:, MEDIAN_TONE]
        resting_tone = _weighted_mean(np.nan_to_num(tone), weights * np.isfinite(tone))
        return self._inputs(reference, self.tone - resting_tone, unreferenced=False)

    def _inputs(self, reference: Features, tone: Features, *, unreferenced: bool) -> NetworkInputs:
        spectra = self.spectra - reference[..., None, :]
        tags = channel_tags(self.usable, self.is_eog, unreferenced=unreferenced)
        return NetworkInputs(spectra[None], tags[None], tone_input(tone)[None])


def night_tone(signals: NightSignals) -> Features:
    """The first chin EMG's tone, NaN wherever it is flagged."""
    for channel in signals.of_kind(ChannelKind.EMG):
        return np.where(channel.usable[:, None], chin_tone(channel), np.float32(np.nan))
    return np.full((signals.epoch_count, len(TONE_QUANTILES)), np.nan, np.float32)


def level_of(means: Features) -> Features:
    """The mean log power from 1 Hz up."""
    return np.asarray(means[..., 2:-WAVEFORM_FEATURES].mean(axis=-1))


def channel_tags(
    usable: NDArray[np.bool_], is_eog: NDArray[np.bool_], *, unreferenced: bool
) -> Features:
    return np.stack([usable, usable & is_eog, usable & unreferenced], axis=-1).astype(np.float32)


def tone_input(relative_tone: Features) -> Features:
    present = np.isfinite(relative_tone[:, :1])
    return np.hstack([np.nan_to_num(relative_tone).clip(*_TONE_RANGE), present], dtype=np.float32)


def _weighted_mean(values: Features, weights: NDArray[np.floating]) -> Features:
    total = np.maximum(weights.sum(axis=0), 1e-12)
    return np.asarray((values * weights).sum(axis=0) / total, np.float32)


def _moving_mean(values: Features, counted: NDArray[np.bool_]) -> Features:
    """Down each column, over the counted rows nearby."""
    rows = np.arange(len(values))
    first = np.maximum(rows - _LEVEL_EPOCHS // 2, 0)
    last = np.minimum(rows + _LEVEL_EPOCHS // 2 + 1, len(values))
    running = np.cumsum(np.stack([values * counted, counted], axis=-1), axis=0, dtype=np.float64)
    running = np.concatenate([np.zeros_like(running[:1]), running])
    sums = running[last] - running[first]
    return np.asarray(sums[..., 0] / np.maximum(sums[..., 1], 1), np.float32)

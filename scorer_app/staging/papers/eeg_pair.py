"""The front end of Casciola et al. (2021): two frontal EEG channels, filtered and cleaned."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.signals.quality.paper_rule import (
    PaperRule,
    mean_amplitude,
    pair_correlation,
    paper_epochs,
    replace_corrupt,
)
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.labels.parsing import parse_label
from scorer_app.sleep.recording import Channel, ChannelKind, Samples
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.night_signals import NightSignals, SignalChannel

_BEHIND_FRONTAL = {"C": 1, "T": 2, "P": 3, "O": 4}
_MIRRORED_CORRELATION = 0.5
_MIRRORED_SHARE = 0.2
_SCALED_UV = 10.0
_SLOWEST_HZ = 30
_INTERPOLATED_HZ = 50


@dataclass(frozen=True, eq=False)
class PreparedPair:
    """A night's two cleaned channels by epoch, and which epochs can be used."""

    epochs: Samples
    """`(epochs, 2, 750)` in µV."""
    usable: NDArray[np.bool_]
    """The epochs that can be staged."""
    clean: NDArray[np.bool_]
    """Those in which the rule also left a valid channel: the ones to train on."""


@dataclass(frozen=True)
class PairFrontEnd:
    """Picks a night's two most frontal EEG channels, and filters and cleans them."""

    rule: PaperRule | None = None
    use_flags: bool = True
    """Whether quality flags also replace a channel. Missing data always does."""
    scale_nights: bool = False
    """Whether each channel of a night is brought to one median amplitude, once it is cleaned."""

    def prepare(self, signals: NightSignals) -> PreparedPair:
        """Filter and clean the night's pair.

        A night with one EEG channel has it twice, as the rule does for a corrupt one.
        """
        pair = self._cleaned(signals)
        if not (self.scale_nights and pair.clean.any()):
            return pair
        typical = np.median(mean_amplitude(pair.epochs[pair.clean]), axis=0)
        gains = _SCALED_UV / np.maximum(typical, 1e-3)
        return replace(pair, epochs=(pair.epochs * gains[:, None]).astype(np.float32))

    def _cleaned(self, signals: NightSignals) -> PreparedPair:
        channels = frontal_eeg(signals)[:2]
        filtered = [paper_epochs(_fast_enough(c), signals.epoch_count) for c in channels]
        pair = np.nan_to_num(np.stack([filtered[0], filtered[-1]], axis=1))
        flags = np.column_stack([channels[0].flags, channels[-1].flags])
        flagged = flags != FlagReason.NONE if self.use_flags else flags == FlagReason.NO_DATA
        usable = ~flagged.all(axis=1)
        pair = replace_corrupt(pair, flagged)
        if self.rule is None or not _mirror_each_other(pair[~flagged.any(axis=1)]):
            return PreparedPair(pair, usable, usable)
        corrupt = self.rule.corrupt(pair)
        return PreparedPair(replace_corrupt(pair, corrupt), usable, usable & ~corrupt.all(axis=1))


def frontal_eeg(signals: NightSignals) -> list[SignalChannel]:
    """The EEG channels from the front of the head to the back. Unknown sites count as frontal."""
    channels = signals.of_kind(ChannelKind.EEG)
    if not channels:
        raise ScorerError(
            f"This model needs an EEG channel, and is given only {', '.join(signals.labels)}.",
            "Name the EEG with --channels, reassign it in the window, or choose another model.",
        )
    return sorted(channels, key=_distance_from_front)


def as_channel(channel: SignalChannel) -> Channel:
    return Channel.from_samples(channel.label, channel.kind, channel.rate_hz, channel.samples)


def _fast_enough(channel: SignalChannel) -> Channel:
    """A slow channel is interpolated exactly: at 20 Hz a resampler's roll-off would erase alpha."""
    if channel.rate_hz >= _SLOWEST_HZ:
        return as_channel(channel)
    count, size = channel.epochs.shape
    padded = count + -count % 64  # A length with large prime factors is slow to transform.
    spectrum = np.fft.rfft(channel.samples - channel.samples.mean(), padded * size, norm="forward")
    samples = np.fft.irfft(spectrum, padded * EPOCH_S * _INTERPOLATED_HZ, norm="forward")
    kept = samples[: count * EPOCH_S * _INTERPOLATED_HZ]
    return Channel.from_samples(channel.label, channel.kind, _INTERPOLATED_HZ, kept)


def _distance_from_front(channel: SignalChannel) -> int:
    site = parse_label(channel.label).site or ""
    return _BEHIND_FRONTAL.get(site[:1], 0)


def _mirror_each_other(pair: Samples) -> bool:
    """Between sites that never agree, such as Fpz-Cz and Pz-Oz, the rule would erase deep sleep."""
    agreeing = pair_correlation(pair) > _MIRRORED_CORRELATION
    return bool(agreeing.sum() >= _MIRRORED_SHARE * len(pair))

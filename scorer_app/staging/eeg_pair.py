"""The front end of Casciola et al. (2021): two frontal EEG channels, filtered and cleaned."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.signals.paper_rule import PaperRule, pair_correlation, paper_epochs, replace_corrupt
from scorer_app.sleep.channel_labels import derivation_of
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Channel, ChannelKind, Samples
from scorer_app.staging.night_signals import NightSignals, SignalChannel

_BEHIND_FRONTAL = {"C": 1, "T": 2, "P": 3, "O": 4}
_MIRRORED_CORRELATION = 0.5
_MIRRORED_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class PreparedPair:
    epochs: Samples
    """`(epochs, 2, 750)` in µV."""
    usable: NDArray[np.bool_]
    """The epochs that can be staged."""
    clean: NDArray[np.bool_]
    """Those in which the rule also left a valid channel: the ones to train on."""


@dataclass(frozen=True)
class PairFrontEnd:
    rule: PaperRule | None = None
    use_flags: bool = True
    """Whether quality flags also replace a channel. Missing data always does."""

    def prepare(self, signals: NightSignals) -> PreparedPair:
        """A night with one EEG channel has it twice, as the rule does for a corrupt one."""
        channels = frontal_eeg(signals)[:2]
        filtered = [paper_epochs(as_channel(c), signals.epoch_count) for c in channels]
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


def _distance_from_front(channel: SignalChannel) -> int:
    site = derivation_of(channel.label).electrode or ""
    return _BEHIND_FRONTAL.get(site[:1], 0)


def _mirror_each_other(pair: Samples) -> bool:
    """Between sites that never agree, such as Fpz-Cz and Pz-Oz, the rule would erase deep sleep."""
    agreeing = pair_correlation(pair) > _MIRRORED_CORRELATION
    return bool(agreeing.sum() >= _MIRRORED_SHARE * len(pair))

"""Which of a recording's channels a model is given."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, zip_longest

from scorer_app.errors import ScorerError
from scorer_app.sleep.channel_roles import Role
from scorer_app.sleep.derivations import standard_derivations, standard_reference, subtract
from scorer_app.sleep.recording import STAGING_KINDS, Channel, ChannelKind, Recording

LOWEST_RATE_HZ = 20
"""Slower EEG or EOG cannot show alpha. An EMG may be slower: some files hold its envelope."""

_MOST_EEG = 4
_MOST_EOG = 2
# Within a region, the AASM's recommended site comes first, and its backup second.
_REGIONS = (
    ("C4", "C3", "CZ"),
    ("F4", "F3", "FZ", "FPZ", "FP2", "FP1", "AF8", "AF7", "AFZ", "F8", "F7"),
    ("O2", "O1", "OZ", "PZ", "P4", "P3"),
)


def choose_channels(recording: Recording, labels: Sequence[str] | None = None) -> list[Channel]:
    """The channels with these labels; by default up to four EEG, two EOG and the chin EMG.

    An electrode stored against a common reference has the opposite mastoid subtracted.
    A named channel that is not known as EEG, EOG or EMG is taken for EEG.
    """
    if labels:
        named = [_named(recording, label) for label in labels]
        chosen = list({channel.label: channel for channel in named}.values())
    else:
        chosen = _automatic(recording)
    if all(channel.kind is ChannelKind.EMG for channel in chosen):
        among = "the chosen channels" if labels else "its channels"
        raise ScorerError(
            f"Staging needs EEG or EOG at {LOWEST_RATE_HZ} Hz or more, "
            f"and none is recognised among {among}.",
            "Name the EEG with --channels, or reassign it in the window. "
            f"The channels are: {', '.join(recording.labels) or 'none'}.",
            recording.path,
        )
    return chosen


def _automatic(recording: Recording) -> list[Channel]:
    channels = [c for c in standard_derivations(recording) if not _too_slow(c)]
    eeg, eog, emg = ([c for c in channels if c.kind is kind] for kind in STAGING_KINDS)
    chins = [c for role in (Role.CHIN, Role.EMG) for c in emg if c.role is role]
    return _spread_over_the_head(eeg)[:_MOST_EEG] + eog[:_MOST_EOG] + chins[:1]


def _spread_over_the_head(eeg: list[Channel]) -> list[Channel]:
    """Each region's best channel, then each one's second best; other sites come last."""
    regions = [[c for site in sites for c in eeg if c.parsed.site == site] for sites in _REGIONS]
    known = [c for c in chain.from_iterable(zip_longest(*regions)) if c is not None]
    return known + [c for c in eeg if c not in known]


def _too_slow(channel: Channel) -> bool:
    return channel.rate_hz < (1 if channel.kind is ChannelKind.EMG else LOWEST_RATE_HZ - 0.01)


def _named(recording: Recording, label: str) -> Channel:
    if label not in recording.labels:
        for derived in standard_derivations(recording):
            if derived.label == label:
                return derived
    channel = recording.channel(label)
    if channel.kind not in STAGING_KINDS:
        channel = replace(channel, kind=ChannelKind.EEG)
    if channel.unusable or _too_slow(channel):
        why = channel.unusable or f"{channel.rate_hz:g} Hz is too slow"
        raise ScorerError(
            f"“{label}” cannot be staged: {why.rstrip('.')}.",
            "Choose another channel.",
            recording.path,
        )
    reference = standard_reference(channel, recording)
    return channel if reference is None else subtract(channel, reference)

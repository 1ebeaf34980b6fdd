"""Flagging the epochs in which a recording's channels are corrupt."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.signals.quality.fault_finder import FaultFinder
from scorer_app.signals.quality.paper_rule import PaperRule, paper_epochs
from scorer_app.sleep.electrodes.derivations import find_channel
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.recording import STAGING_KINDS, Channel, ChannelKind, Recording


def flag_recording(
    recording: Recording,
    labels: Iterable[str] | None = None,
    rule: PaperRule | None = None,
    progress: Progress = no_progress,
) -> Flags:
    """Flag the named channels, or else every EEG, EOG and EMG.

    The Casciola rule compares two channels: the two that are named, or else each EEG channel
    and its partner on the other side of the head. It leaves other kinds unchecked.
    """
    if labels is None:
        channels = [c for c in recording.channels if c.kind in STAGING_KINDS]
    else:
        channels = [find_channel(recording, label) for label in dict.fromkeys(labels)]
    if rule is not None and (labels is None or len(channels) != 2):
        channels = [c for c in channels if c.kind is ChannelKind.EEG]
    count, finder = recording.epoch_count, FaultFinder(recording)
    by_rule = {}
    for done, channel in enumerate(channels):
        step = part_of(progress, done / len(channels), (done + 1) / len(channels))
        step(0, "Checking the signals")
        if rule is not None and channel.unusable is None and count:
            partner = _partner(channel, channels, recording)
            by_rule[channel.label] = _by_paper_rule(channel, partner, rule, count)
        finder.examine(channel, step)
    return Flags({c.label: finder.reasons(c, by_rule.get(c.label)) for c in channels}, count)


def _by_paper_rule(
    channel: Channel, partner: Channel, rule: PaperRule, epoch_count: int
) -> NDArray[np.uint8]:
    pair = np.stack([paper_epochs(c, epoch_count) for c in (channel, partner)], axis=1)
    missing = np.isnan(pair[:, 0]).mean(axis=1) > 0.25
    corrupt = rule.corrupt(np.nan_to_num(pair, copy=False))[:, 0]
    reasons = np.select([missing, corrupt], [FlagReason.NO_DATA, FlagReason.PAPER_RULE])
    return reasons.astype(np.uint8)


def _partner(channel: Channel, checked: Sequence[Channel], recording: Recording) -> Channel:
    """The mirror-image electrode, or else the nearest channel in the list."""
    mirror = _mirror_site(channel.parsed.site)
    # Files list channels in pairs: the first with the second, the third with the fourth.
    place = _place(channel, recording)
    twin = place - 1 if place % 2 else place + 1
    for pool in (checked, recording.of_kind(ChannelKind.EEG)):
        if others := [c for c in pool if c is not channel and c.unusable is None]:
            opposite = [c for c in others if mirror and c.parsed.site == mirror]
            return min(opposite or others, key=lambda c: abs(_place(c, recording) - twin))
    raise ScorerError(
        "The Casciola rule compares two EEG channels, and there is only one.",
        "Use the standard detectors, which work on a single channel.",
        recording.path,
    )


def _place(channel: Channel, recording: Recording) -> int:
    return recording.labels.index(channel.stored_labels[0])


def _mirror_site(site: str | None) -> str | None:
    letters = (site or "").rstrip("0123456789")
    if site is None or letters == site:
        return None
    number = int(site[len(letters) :])
    return f"{letters}{number + 1 if number % 2 else number - 1}"

"""Which of a recording's channels a model is given, and why the others are not."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from scorer_app.errors import ScorerError
from scorer_app.sleep.electrodes.derivations import (
    find_channel,
    has_stored_derivation,
    referenced,
    standard_derivations,
    upright,
)
from scorer_app.sleep.electrodes.faults import is_flat
from scorer_app.sleep.electrodes.ranking import best_chin, best_eyes, ranked_eeg
from scorer_app.sleep.electrodes.references import References
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import STAGING_KINDS, Channel, ChannelKind, Recording

LOWEST_RATE_HZ = 20
"""Slower EEG or EOG cannot show alpha. An EMG may be slower: some files hold its envelope."""

_MOST_EEG = 4

_ENOUGH = {
    ChannelKind.EEG: "four other EEG channels are used",
    ChannelKind.EOG: "two other EOG channels are used",
    ChannelKind.EMG: "another chin EMG is used",
}
_NOT_THE_CHIN = {Role.LEG: "a leg", Role.ARM: "an arm", Role.OTHER_MUSCLE: "another muscle"}


def choose_channels(recording: Recording, labels: Sequence[str] | None = None) -> list[Channel]:
    """The channels with these labels; by default up to four EEG, two EOG and the chin EMG.

    An electrode stored against a common reference has a sound mastoid subtracted, and `A-B` is
    the difference of any two channels. One that is not known as EEG, EOG or EMG is taken for EEG.
    """
    if labels:
        named = [_named(recording, label) for label in labels]
        chosen = list({channel.label: channel for channel in named}.values())
    else:
        chosen = automatic_choice(recording)
    if all(channel.kind is ChannelKind.EMG for channel in chosen):
        among = "the chosen channels" if labels else "its channels"
        reasons = {} if labels else left_out(recording, chosen)
        why = "".join(f" “{label}”: {reason}." for label, reason in list(reasons.items())[:6])
        raise ScorerError(
            f"Staging needs EEG or EOG at {LOWEST_RATE_HZ} Hz or more, "
            f"and none is recognised among {among}.{why}",
            "Name the EEG with --channels, or reassign it in the window. "
            f"The channels are: {', '.join(recording.labels) or 'none'}.",
            recording.path,
        )
    return chosen


def left_out(recording: Recording, used: Sequence[Channel]) -> dict[str, str]:
    """Why each stored channel that might have been staged from has no part in those used."""
    parts = {label for channel in used for label in channel.stored_labels}
    references = References(recording)
    automatic = {label for c in automatic_choice(recording) for label in c.stored_labels}
    reasons = {}
    for channel in recording.channels:
        if channel.label not in parts and _is_likely(channel):
            reason = _obstacle(channel, recording, references)
            usual = "not among those chosen" if parts != automatic else _ENOUGH.get(channel.kind)
            reasons[channel.label] = reason or usual or ""
    return reasons


def channel_uses(recording: Recording, used: Sequence[Channel]) -> dict[str, str]:
    """For each likely stored channel, in the file's order: its part in staging, or why none."""
    uses = {label: f"left out: {why}" for label, why in left_out(recording, used).items()}
    for label in {label for channel in used for label in channel.stored_labels}:
        derived = [channel.label for channel in used if label in channel.derived_from]
        uses[label] = f"used in {', '.join(derived)}" if derived else "used"
    return {label: uses[label] for label in recording.labels if label in uses}


def choice_warnings(recording: Recording, used: Sequence[Channel]) -> list[str]:
    """Faulty references, and channels whose labels leave a doubt."""
    references = References(recording)
    warnings = references.warnings(used)
    raw = [
        c for c in used if c.kind is ChannelKind.EEG and c.parsed.site and not c.parsed.reference
    ]
    for channel in references.doubtful if raw else ():
        warnings.append(
            f"“{channel.label}” was not subtracted, but may be a mastoid. If so, name pairs such "
            f"as {raw[0].label}-{channel.label} with --channels, or in the window."
        )
    leading = {channel.stored_labels[0] for channel in used}
    for channel in recording.channels:
        if channel.kind in STAGING_KINDS:
            continue
        if channel.label in leading:
            warnings.append(
                f"“{channel.label}” is not recognised as EEG, EOG or EMG, and was staged as EEG."
            )
        elif channel.parsed.role is None and channel.parsed.site and _is_likely(channel):
            warnings.append(
                f"“{channel.label}” was left out, but may be {channel.parsed.site} with a zero for "
                "the O. If so, name it with --channels, or reassign it in the window."
            )
    return warnings


def automatic_choice(recording: Recording) -> list[Channel]:
    """What `choose_channels` gives by default, but never refused: it may be too few to stage."""
    channels = [c for c in standard_derivations(recording) if not _is_too_slow(c)]
    chin = best_chin(channels)
    eeg = ranked_eeg(channels)
    if len(eeg) > _MOST_EEG:  # A dead electrode leaves its place to a backup.
        alive = (c for c in eeg if not is_flat(recording.channel(c.stored_labels[0])))
        eeg = list(islice(alive, _MOST_EEG)) or eeg
    return [*eeg[:_MOST_EEG], *best_eyes(channels), *([chin] if chin else [])]


def _named(recording: Recording, label: str) -> Channel:
    channel, references = find_channel(recording, label), References(recording)
    if len(channel.derived_from) == 2:
        electrode, reference = map(recording.channel, channel.derived_from)
        if reference in references.electrodes and references.fault(reference):
            channel = referenced(electrode, references)
    elif references.is_muse:
        channel = upright(channel)  # Its ears are channels in their own right, and can be named.
    elif channel.parsed.reference is None or channel.parsed.reversed:
        channel = referenced(_as_staged(channel), references)
    channel = _as_staged(channel)
    if channel.unusable or _is_too_slow(channel):
        why = channel.unusable or f"{channel.rate_hz:g} Hz is sampled too slowly"
        raise ScorerError(
            f"“{label}” cannot be staged: {why.rstrip('.')}.",
            "Choose another channel.",
            recording.path,
        )
    return channel


def _is_too_slow(channel: Channel) -> bool:
    return channel.rate_hz < (1 if channel.kind is ChannelKind.EMG else LOWEST_RATE_HZ - 0.01)


def _as_staged(channel: Channel) -> Channel:
    return channel if channel.kind in STAGING_KINDS else replace(channel, kind=ChannelKind.EEG)


def _is_likely(channel: Channel) -> bool:
    """Of a kind that is staged from, labelled like one, or a fast voltage that says nothing."""
    role = channel.parsed.role
    if channel.kind in STAGING_KINDS:
        return True
    if channel.role is not Role.OTHER:
        return False
    if role is None:
        return channel.unit == "uV" and not _is_too_slow(channel)
    return role.kind in STAGING_KINDS


def _obstacle(channel: Channel, recording: Recording, references: References) -> str | None:
    if channel.unusable:
        return f"unusable, because {channel.unusable.rstrip('.')}"
    if channel.kind not in STAGING_KINDS:
        if channel.parsed.role is None:
            return "label not recognised"
        return "its type is “other”" if channel.unit == "uV" else "its unit is not a voltage"
    if muscle := _NOT_THE_CHIN.get(channel.role):
        return f"{muscle}, not the chin"
    if _is_too_slow(channel):
        return f"{channel.rate_hz:g} Hz is sampled too slowly"
    if channel in references.electrodes:
        return references.fault(channel) or "a reference, not needed"
    if channel in references.doubtful:
        return "may be a mastoid, but the other is missing"
    if channel.role is Role.MASTOID:
        return "one mastoid against the other"
    if has_stored_derivation(channel, recording):
        return "the file also has the derivation"
    return "flat" if is_flat(channel) else None

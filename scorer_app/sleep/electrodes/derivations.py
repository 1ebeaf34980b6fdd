"""The channels that a scorer reads, made from those that a file stores."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.sleep.electrodes.faults import is_flat
from scorer_app.sleep.electrodes.references import References, can_subtract, is_against_mastoid
from scorer_app.sleep.labels.parsing import CHIN_CENTRE
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Channel, ChannelKind, Recording, Samples

_HEAD_KINDS = (ChannelKind.EEG, ChannelKind.EOG)


def subtract(channel: Channel, reference: Channel) -> Channel:
    if not can_subtract(channel, reference):
        raise ScorerError(
            f"“{channel.label}” and “{reference.label}” differ in rate or unit.",
            "Choose a reference that was recorded like the channel.",
        )
    return Channel(
        _name_of_difference(channel, reference),
        channel.kind,
        channel.rate_hz,
        channel.unit,
        channel.sample_count,
        combined_source([channel, reference]),
        unusable=channel.unusable or reference.unusable,
        derived_from=(channel.label, reference.label),
    )


def upright(channel: Channel) -> Channel:
    """A reversed pair such as `M2:C3`, turned over into `C3-M2`. Any other channel as it is."""
    parsed = channel.parsed
    if not parsed.reversed or channel.kind not in _HEAD_KINDS:
        return channel
    pair = re.fullmatch(r"(\w+) ?[-:/] ?(\w[\w ]*)", channel.label)
    label = f"{pair[2]}-{pair[1]}" if pair else f"{parsed.site or 'EOG'}-{parsed.reference}"
    source = combined_source([channel])
    return replace(channel, label=label, source=source, limits=None, derived_from=(channel.label,))


def combined_source(parts: Sequence[Channel]) -> Callable[[int, int], Samples]:
    """The samples of a derived channel: the first part minus the second, or minus a lone one."""
    operation = np.subtract if len(parts) == 2 else np.negative
    return lambda start, stop: operation(*(part.read(start, stop) for part in parts))


def referenced(channel: Channel, references: References) -> Channel:
    """The stored channel as a scorer reads it."""
    reference = references.standard_for(channel)
    return upright(channel) if reference is None else subtract(channel, reference)


def standard_derivations(recording: Recording) -> list[Channel]:
    """Every usable channel as a scorer reads it, once. The mastoids themselves are left out."""
    references = References(recording)
    usable = [channel for channel in recording.channels if channel.unusable is None]
    chin_electrodes = _chin_electrodes(recording, references)
    channels = []
    for channel in usable:
        is_reference = channel.role is Role.MASTOID or channel in references.electrodes
        if channel in chin_electrodes:
            if channel is chin_electrodes[0]:
                channels += _derived_chin(chin_electrodes)
        elif not (is_reference or has_stored_derivation(channel, recording)):
            channels.append(_scorers_view(channel, references))
    return list(dict.fromkeys(channels))


def has_stored_derivation(channel: Channel, recording: Recording) -> bool:
    """Whether the file holds this raw electrode referenced, or this reversed pair upright."""
    parsed = channel.parsed
    if parsed.site is None or (parsed.reference is not None and not parsed.reversed):
        return False
    if channel.kind is ChannelKind.EMG:
        return bool(_whole_chins(recording, channel.role))
    for other in recording.of_kind(channel.kind) if channel.kind in _HEAD_KINDS else ():
        is_eye = channel.kind is ChannelKind.EOG and parsed.side is not None
        same = other.parsed.side is parsed.side if is_eye else other.parsed.site == parsed.site
        is_derivation = is_against_mastoid(other) or other.parsed.reference in ("TP9", "TP10")
        if same and is_derivation and not (parsed.reversed and other.parsed.reversed):
            return True
    return False


def find_channel(recording: Recording, name: str) -> Channel:
    """A stored channel, a standard derivation, or `A-B` for any two stored channels."""
    stored = {channel.label: channel for channel in recording.channels}
    if name in stored:
        return stored[name]
    for dash in re.finditer("[-−–]", name):
        first, second = name[: dash.start()].strip(), name[dash.end() :].strip()
        if first in stored and second in stored and first != second:
            try:
                return subtract(stored[first], stored[second])
            except ScorerError as error:
                raise ScorerError(error.cause, error.way_out, recording.path) from error
    turned = map(upright, recording.channels)
    for channel in (*standard_derivations(recording), *turned):
        if channel.label == name:
            return channel
    raise ScorerError(
        f"There is no channel named “{name}”.",
        f"Choose from these, or give two of them as A-B: {', '.join(recording.labels)}.",
        recording.path,
    )


def _scorers_view(channel: Channel, references: References) -> Channel:
    reference = references.standard_for(channel)
    if references.is_muse and reference is not None and is_flat(channel):
        return reference  # Against Fpz, the ear alone carries nearly the same signal.
    return referenced(channel, references)


def _name_of_difference(channel: Channel, reference: Channel) -> str:
    """A reference that both name cancels: `C3-Cz` minus `M2-Cz` is `C3-M2`."""
    ends = [re.fullmatch(r"(.+)[-:/](\w+)", each.label) for each in (channel, reference)]
    shared = channel.parsed.reference and channel.parsed.reference == reference.parsed.reference
    if shared and ends[0] and ends[1] and ends[0][2] == ends[1][2]:
        return f"{ends[0][1]}-{ends[1][1]}"
    return f"{channel.label}-{reference.label}"


def is_chin_electrode(channel: Channel) -> bool:
    """One electrode against the amplifier's reference or the scalp, which lets EEG in."""
    site, reference = channel.parsed.site, channel.parsed.reference
    on_scalp = reference in ("CZ", "FPZ", "FZ", "FCZ")
    return channel.role in (Role.CHIN, Role.EMG) and bool(site) and (not reference or on_scalp)


def _whole_chins(recording: Recording, role: Role) -> list[Channel]:
    """Stored pairs of this role. A plain `Chin` is one too, but a plain `EMG` may be any muscle."""
    whole = (c for c in recording.of_role(role) if not is_chin_electrode(c))
    return [c for c in whole if (role is Role.CHIN or c.parsed.reference) and not is_flat(c)]


def _chin_electrodes(recording: Recording, references: References) -> list[Channel]:
    """Those to derive the chin from, where the file has no pair."""
    role = Role.CHIN if recording.of_role(Role.CHIN) else Role.EMG
    electrodes = [channel for channel in recording.of_role(role) if is_chin_electrode(channel)]
    if role is Role.EMG:
        # `EMG1` to `EMG3` are as often a chin and two legs, each a pair already.
        all_on_chin = recording.of_role(Role.LEG) or all(c.parsed.side for c in electrodes)
        if not (references.electrodes and all_on_chin):
            return []
    return [] if _whole_chins(recording, role) else electrodes


def _derived_chin(electrodes: list[Channel]) -> list[Channel]:
    """One below the jaw minus the one above it, as the AASM has it, or else any two."""
    alive = [channel for channel in electrodes if not is_flat(channel)]
    ordered = sorted(alive, key=lambda c: (c.parsed.site == CHIN_CENTRE, c.parsed.site or ""))
    pairs = [
        (first, second)
        for first, second in combinations(ordered, 2)
        if can_subtract(first, second) and first.parsed.site != second.parsed.site
    ]
    pairs.sort(key=lambda pair: pair[1].parsed.site != CHIN_CENTRE)
    return [subtract(*pairs[0])] if pairs else electrodes

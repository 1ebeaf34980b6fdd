"""Subtracting one stored channel from another."""

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.sleep.recording import Channel, ChannelKind, Recording, Samples

_MASTOIDS = ("M1", "M2")
_OPPOSITE_MASTOID = {"E1": "M2", "E2": "M2", "LOC": "M2", "ROC": "M1"}


def subtract(channel: Channel, reference: Channel) -> Channel:
    if not can_subtract(channel, reference):
        raise ScorerError(
            f"“{channel.label}” and “{reference.label}” differ in rate or unit.",
            "Choose a reference that was recorded like the channel.",
        )

    def source(start: int, stop: int) -> Samples:
        return np.subtract(channel.read(start, stop), reference.read(start, stop))

    return Channel(
        f"{channel.label}-{reference.label}",
        channel.kind,
        channel.rate_hz,
        channel.unit,
        channel.sample_count,
        source,
        unusable=channel.unusable or reference.unusable,
        derived_from=(channel.label, reference.label),
    )


def can_subtract(channel: Channel, reference: Channel) -> bool:
    return (channel.rate_hz, channel.unit) == (reference.rate_hz, reference.unit)


def standard_reference(channel: Channel, recording: Recording) -> Channel | None:
    """The opposite mastoid, where it and `channel` are both stored against a common reference."""
    sites = channel.parsed
    if channel.kind not in (ChannelKind.EEG, ChannelKind.EOG) or sites.reference is not None:
        return None
    if sites.site is None or sites.site in _MASTOIDS:
        return None
    on_the_left = sites.site[-1] in "13579"
    wanted = _OPPOSITE_MASTOID.get(sites.site, "M2" if on_the_left else "M1")
    for candidate in recording.channels:
        found = candidate.parsed
        is_mastoid = (found.site, found.reference) == (wanted, None)
        if is_mastoid and candidate.unusable is None and can_subtract(channel, candidate):
            return candidate
    return None


def standard_derivations(recording: Recording) -> list[Channel]:
    """Every usable channel as a scorer reads it, once. The mastoids themselves are left out."""
    usable = [(c, c.parsed) for c in recording.channels if c.unusable is None]
    stored = {
        (sites.site, sites.reference)
        for channel, sites in usable
        if channel.kind is not ChannelKind.OTHER
    }
    channels = []
    for channel, sites in usable:
        if sites.site in _MASTOIDS:
            continue
        if (reference := standard_reference(channel, recording)) is None:
            channels.append(channel)
        elif (sites.site, reference.parsed.site) not in stored:
            channels.append(subtract(channel, reference))
    return channels

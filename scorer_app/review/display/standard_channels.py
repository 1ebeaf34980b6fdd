"""The channels of the standard montage, picked by what they measure."""

from collections.abc import Sequence

from scorer_app.review.display.probes import is_flat
from scorer_app.sleep.channel_roles import BodySide, Role
from scorer_app.sleep.derivations import standard_derivations
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

_MOST_SHOWN = {ChannelKind.EOG: 2, ChannelKind.EEG: 6, ChannelKind.EMG: 2, ChannelKind.ECG: 1}
_MOST_UNNAMED = 3
_FRONT_TO_BACK = ("FP", "AF", "F", "FT", "FC", "C", "T", "TP", "CP", "P", "PO", "O")
_AASM_SITES = ("F4", "C4", "O2", "F3", "C3", "O1")
# A row each, down the page, for the best channel of these roles.
_BREATHING_ROWS = (
    (Role.NASAL_PRESSURE, Role.PAP_PRESSURE),
    (Role.THERMAL_FLOW, Role.AIRFLOW, Role.PAP_FLOW, Role.EFFORT_FLOW),
    (Role.CHEST, Role.EFFORT),
    (Role.ABDOMEN, Role.EFFORT),
)


def standard_channels(recording: Recording) -> list[Channel]:
    """In the AASM's order. If no channel is recognised, the first few are shown anyway."""
    channels = standard_derivations(recording) or list(recording.channels)
    shown = [*_for_staging(channels), *_legs(channels), *_for_breathing(channels)]
    return shown or channels[: _MOST_SHOWN[ChannelKind.EEG]]


def _for_staging(channels: list[Channel]) -> list[Channel]:
    shown = []
    for kind, most in _MOST_SHOWN.items():
        of_kind = (c for c in channels if c.kind is kind and c.role is not Role.LEG)
        shown += sorted(of_kind, key=_preference)[:most]
    shown.sort(key=channels.index)
    return sorted(shown, key=_place_on_page)


def _preference(channel: Channel) -> tuple[bool, bool]:
    """The AASM's sites before others, and the chin before other muscles."""
    return channel.parsed.site not in _AASM_SITES, channel.role in (Role.ARM, Role.OTHER_MUSCLE)


def _place_on_page(channel: Channel) -> tuple[int, int]:
    region = channel.parsed.region or ""
    on_scalp = channel.kind is ChannelKind.EEG and region in _FRONT_TO_BACK
    return list(ChannelKind).index(channel.kind), _FRONT_TO_BACK.index(region) if on_scalp else 0


def _legs(channels: list[Channel]) -> list[Channel]:
    shown: list[Channel] = []
    for side in BodySide:
        fitting = [c for c in channels if c.parsed.side in (side, None) and c not in shown]
        shown += _best(sorted(fitting, key=lambda c: c.parsed.side is None), Role.LEG)
    return shown


def _for_breathing(channels: list[Channel]) -> list[Channel]:
    """Pulse and position come only with breathing: a headband's own would be clutter."""
    waves: list[Channel] = []
    for roles in _BREATHING_ROWS:
        waves += _best([c for c in channels if c not in waves], *roles)
    vague = [c for c in channels if c.role in (Role.BREATHING, Role.EFFORT_SUM)]
    if waves:
        # Only those that a person, and not their label, made breathing channels.
        vague = [c for c in vague if c.parsed.role is not c.role]
    waves += sorted(vague, key=is_flat)[:_MOST_UNNAMED]
    shown = [*_best(channels, Role.SNORE), *waves, *_best(channels, Role.SPO2)]
    return shown and [*shown, *_best(channels, Role.PULSE), *_best(channels, Role.POSITION)]


def _best(channels: Sequence[Channel], *roles: Role) -> list[Channel]:
    """At most one: the first of the earliest role.

    A flat one is taken only if there is no other, since a failed sensor should be seen.
    """
    fitting = [channel for channel in channels if channel.role in roles]
    fitting.sort(key=lambda channel: roles.index(channel.role))
    live = next((channel for channel in fitting if not is_flat(channel)), None)
    return [live] if live else fitting[:1]

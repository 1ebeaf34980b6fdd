"""The channels of the standard montage, picked by what they measure."""

from collections.abc import Sequence

from scorer_app.review.display.probes import is_flat
from scorer_app.sleep.electrodes.derivations import is_chin_electrode, standard_derivations
from scorer_app.sleep.electrodes.ranking import best_chin, best_eyes, ranked_eeg
from scorer_app.sleep.labels.roles import BodySide, Role
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

_MOST_EEG = 6
_MOST_EMG = 2
_MOST_UNNAMED = 3
_FRONT_TO_BACK = ("FP", "AF", "F", "FT", "FC", "C", "T", "TP", "CP", "P", "PO", "O")
# A row each, down the page, for the best channel of these roles.
_BREATHING_ROWS = (
    (Role.NASAL_PRESSURE, Role.PAP_PRESSURE),
    (Role.THERMAL_FLOW, Role.AIRFLOW, Role.PAP_FLOW, Role.EFFORT_FLOW),
    (Role.CHEST, Role.EFFORT),
    (Role.ABDOMEN, Role.EFFORT),
)


def standard_channels(recording: Recording) -> list[Channel]:
    """The channels that the standard montage shows.

    In the AASM's order. If no channel is recognised, the first few are shown anyway.
    """
    channels = standard_derivations(recording) or list(recording.channels)
    shown = [*_for_staging(channels), *_legs(channels), *_for_breathing(channels)]
    return shown or channels[:_MOST_EEG]


def _for_staging(channels: list[Channel]) -> list[Channel]:
    """All that staging uses and the backups: eyes, EEG from front to back, muscles, heart."""
    head = [*best_eyes(channels), *ranked_eeg(channels)[:_MOST_EEG]]
    chin = best_chin(channels)
    others = (c for c in channels if c.kind is ChannelKind.EMG and c.role is not Role.LEG)
    # A lone chin electrode is no backup: it is mostly the EEG of its reference.
    spares = [c for c in others if c is not chin and not (chin and is_chin_electrode(c))]
    muscles = [*([chin] if chin else []), *spares][:_MOST_EMG]
    head.sort(key=channels.index)
    return [*sorted(head, key=_place_on_page), *muscles, *_best(channels, Role.ECG)]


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

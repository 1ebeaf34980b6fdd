"""Which EEG, EOG and chin channels a scorer would reach for first."""

from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest

from scorer_app.sleep.electrodes.derivations import is_chin_electrode, standard_derivations
from scorer_app.sleep.electrodes.faults import is_flat
from scorer_app.sleep.electrodes.references import is_against_mastoid
from scorer_app.sleep.labels.parsing import has_unknown_words
from scorer_app.sleep.labels.roles import BodySide, Role
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

# Within a region, the AASM's recommended site comes first, and its backup second.
CENTRAL = ("C4", "C3", "CZ")
FRONTAL = ("F4", "F3", "FZ", "FPZ", "FP2", "FP1", "AF8", "AF7", "AFZ", "F8", "F7")
OCCIPITAL = ("O2", "O1", "OZ", "PZ", "P4", "P3")


def ranked_eeg(channels: Iterable[Channel]) -> list[Channel]:
    """The EEG channels in order of preference.

    Spread over the head: each region's best, then each one's second best, and so on.
    """
    eeg = [channel for channel in channels if channel.kind is ChannelKind.EEG]
    regions = [
        sorted(_at_sites(eeg, sites), key=lambda channel: not is_against_mastoid(channel))
        for sites in (CENTRAL, FRONTAL, OCCIPITAL)
    ]
    known = set(chain.from_iterable(regions))
    regions[-1] += [c for c in eeg if c not in known and _ends_occipitally(c)]
    spread = [c for c in chain.from_iterable(zip_longest(*regions)) if c is not None]
    return list(dict.fromkeys([*spread, *eeg]))


def best_eeg(recording: Recording, sites: Sequence[str], slowest_hz: float) -> Channel | None:
    """The best EEG channel.

    At the first of these sites that has one, or else anywhere. A flat one is the last resort.
    """
    eeg = [c for c in standard_derivations(recording) if c.kind is ChannelKind.EEG]
    eeg = [channel for channel in eeg if channel.rate_hz >= slowest_hz]
    ranked = [*_at_sites(eeg, sites), *eeg]
    alive = (c for c in ranked if not is_flat(recording.channel(c.stored_labels[0])))
    return next(alive, ranked[0] if ranked else None)


def best_eyes(channels: Iterable[Channel]) -> list[Channel]:
    """The best EOG channels.

    Up to two, one for each eye where the labels tell, in the file's order.
    """
    eog = [channel for channel in channels if channel.kind is ChannelKind.EOG]
    ranked = sorted(eog, key=_reference_rank)
    each_eye = (next((c for c in ranked if c.parsed.side is side), None) for side in BodySide)
    best = list(dict.fromkeys([*filter(None, each_eye), *ranked]))[:2]
    return [channel for channel in eog if channel in best]


def best_chin(channels: Iterable[Channel]) -> Channel | None:
    """The best chin EMG.

    One that says so before a plain EMG, and a pair before an electrode. Never a limb.
    """
    chins = [channel for channel in channels if channel.role in (Role.CHIN, Role.EMG)]
    if len(chins) < 2:
        return next(iter(chins), None)
    return min(chins, key=_chin_rank)


def _chin_rank(channel: Channel) -> tuple[bool, ...]:
    is_unnamed = channel.role is not Role.CHIN
    may_be_another_muscle = is_unnamed and has_unknown_words(channel.label)
    return is_unnamed, is_flat(channel), may_be_another_muscle, is_chin_electrode(channel)


def _at_sites(eeg: Sequence[Channel], sites: Sequence[str]) -> list[Channel]:
    """The best channel of each site, in the order of the sites."""
    at_each = ([channel for channel in eeg if channel.parsed.site == site] for site in sites)
    return [min(channels, key=_reference_rank) for channels in at_each if channels]


def _reference_rank(channel: Channel) -> tuple[bool, bool]:
    """Against a mastoid, and for the scalp the one across the head."""
    own_side = "M1" if channel.parsed.side is BodySide.LEFT else "M2"
    same_side = channel.kind is ChannelKind.EEG and channel.parsed.reference == own_side
    return not is_against_mastoid(channel), same_side


def _ends_occipitally(channel: Channel) -> bool:
    """The last link of a bipolar chain, such as `T6-O2`."""
    parsed = channel.parsed
    return parsed.reference in ("O1", "O2", "OZ") and parsed.site not in (*CENTRAL, *FRONTAL)

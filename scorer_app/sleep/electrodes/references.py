"""Which electrode is subtracted from one that is stored against the amplifier's reference."""

from collections.abc import Iterable, Iterator

from scorer_app.sleep.electrodes.faults import fault_of
from scorer_app.sleep.labels.parsing import LINKED_MASTOIDS, MASTOIDS, is_doubtful_mastoid
from scorer_app.sleep.labels.roles import BodySide, Role
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

_MUSE_EARS = ("TP9", "TP10")
_MUSE_FOREHEAD = ("AF7", "AF8")
_HEAD_KINDS = (ChannelKind.EEG, ChannelKind.EOG)


def can_subtract(channel: Channel, reference: Channel) -> bool:
    return (channel.rate_hz, channel.unit) == (reference.rate_hz, reference.unit)


def is_against_mastoid(channel: Channel) -> bool:
    return channel.parsed.reference in (*MASTOIDS, LINKED_MASTOIDS)


class References:
    """A recording's electrodes behind the ears: its mastoids, or a Muse's TP9 and TP10."""

    def __init__(self, recording: Recording) -> None:
        sites = {c.parsed.site for c in recording.channels if c.kind is ChannelKind.EEG} - {None}
        self.is_muse = sites <= {*_MUSE_EARS, *_MUSE_FOREHEAD} and not sites <= set(_MUSE_EARS)
        self._sites = _MUSE_EARS if self.is_muse else MASTOIDS
        # With no site on the scalp, an ear's EEG is the signal, and not a reference.
        roles = (Role.MASTOID,) if sites <= set(MASTOIDS) else (Role.MASTOID, Role.EEG)
        ears = [c for c in recording.channels if self._is_behind_an_ear(c, roles)]
        is_pair = len({channel.parsed.site for channel in ears}) == 2
        self.doubtful = [c for c in ears if is_doubtful_mastoid(c.label) and not is_pair]
        """Those that are not subtracted, as their labels may mean something else."""
        self.electrodes = [channel for channel in ears if channel not in self.doubtful]
        others = (c for c in recording.of_kind(*_HEAD_KINDS) if c not in self.electrodes)
        self._peers = sorted(others, key=is_against_mastoid)
        self._recording = recording
        self._faults: dict[Channel, str | None] = {}

    def standard_for(self, channel: Channel) -> Channel | None:
        """The reference for a channel.

        The opposite one, or the other if that is faulty. `None` leaves the channel as stored.
        """
        sound = (c for c in self._candidates(channel) if not self._obstacle(channel, c))
        return next(sound, None)

    def fault(self, electrode: Channel) -> str | None:
        if electrode not in self._faults:
            self._faults[electrode] = fault_of(electrode, self._peers)
        return self._faults[electrode]

    def any_faulty_in(self, channels: Iterable[Channel]) -> bool:
        subtracted = {label for channel in channels for label in channel.derived_from[1:]}
        return any(c.label in subtracted and self.fault(c) for c in self.electrodes)

    def warnings(self, shown: Iterable[Channel]) -> list[str]:
        """Which faulty electrodes these channels had to do without."""
        faults: dict[str, None] = {}
        instead = []
        for channel in shown:
            if passed_over := list(self._passed_over(channel)):
                faults.update(dict.fromkeys(passed_over))
                instead.append(channel.label + ("" if channel.derived_from else " as stored"))
        if not faults:
            return []
        return [f"The reference {', and '.join(faults)}. Used instead: {', '.join(instead)}."]

    def _passed_over(self, channel: Channel) -> Iterator[str]:
        stored = self._recording.channel(channel.stored_labels[0])
        for reference in self._candidates(stored):
            obstacle = self._obstacle(stored, reference)
            if not obstacle or reference.label in channel.stored_labels:
                return
            yield f"“{reference.label}” is {obstacle}"

    def _obstacle(self, channel: Channel, reference: Channel) -> str | None:
        """Why it cannot be the channel's reference, as words to follow “is”."""
        if reference.unusable is None and not can_subtract(channel, reference):
            return "recorded at another rate or in another unit"
        return self.fault(reference)

    def _is_behind_an_ear(self, channel: Channel, roles: tuple[Role, ...]) -> bool:
        # Some files give the mastoids no type of their own.
        is_electrode = channel.role in (Role.MASTOID, Role.EEG, Role.EOG, Role.OTHER)
        parsed = channel.parsed
        named = parsed.role in roles and parsed.site in self._sites
        return is_electrode and named and not is_against_mastoid(channel)

    def _candidates(self, channel: Channel) -> list[Channel]:
        """Both sides, the standard one first. None if that one is not in the file."""
        parsed = channel.parsed
        if channel.kind not in _HEAD_KINDS or parsed.site in (None, *self._sites):
            return []
        if self.is_muse and parsed.site not in _MUSE_FOREHEAD:
            return []
        # The AASM refers both E1 and E2 to M2.
        takes_the_right = parsed.side is BodySide.LEFT or parsed.site == "E2"
        order = self._sites[::-1] if takes_the_right else self._sites
        alike = [c for c in self.electrodes if c.parsed.reference == parsed.reference]
        found = [c for site in order for c in alike if c.parsed.site == site]
        return found if found and found[0].parsed.site == order[0] else []

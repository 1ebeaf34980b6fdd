"""From each channel's faults to a recording's flags: a band is off the head only as a whole."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.quality.contact import Mask, ReportedContact
from scorer_app.signals.quality.detectors import detect_faults
from scorer_app.signals.quality.lifeless import SHORTEST_EPOCHS, Liveliness
from scorer_app.signals.quality.measures import measure
from scorer_app.signals.quality.narrow_bands import narrow_bands
from scorer_app.sleep.electrodes.derivations import standard_derivations
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

Reasons = NDArray[np.uint8]

_HEAD_KINDS = (ChannelKind.EEG, ChannelKind.EOG)


@dataclass(frozen=True)
class _Findings:
    faults: Reasons
    liveliness: Liveliness | None = None

    def shows_life(self, stretch: slice) -> bool:
        usable = self.faults == FlagReason.NONE
        return self.liveliness is not None and self.liveliness.shows_life(stretch, usable)


class FaultFinder:
    """Finds the faults of one recording's channels.

    `examine` each channel, in any order, and then ask for `reasons`.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._findings: dict[str, _Findings] = {}
        self._lifeless: dict[str, list[slice]] = {}

    def examine(self, channel: Channel, progress: Progress = no_progress) -> None:
        """Look over one of the recording's channels, a copy of one in memory, or a derivation."""
        liveliness = self._found(channel, progress).liveliness
        if liveliness is not None and channel.kind is ChannelKind.EEG:
            self._lifeless[channel.label] = liveliness.lifeless

    def reasons(self, channel: Channel, faults: Reasons | None = None) -> Reasons:
        """The channel's faults, or those that another rule found, with the loss of contact."""
        faults = self._findings[channel.label].faults if faults is None else faults
        if channel.kind not in _HEAD_KINDS:
            return faults
        lost = self._reported.lost(channel)
        if (stretches := self._lifeless.get(channel.label)) and not self._is_electrode(channel):
            for stretch in stretches:
                lost[stretch] = True
        reasons = np.where(lost & (faults == FlagReason.NONE), FlagReason.LOST_CONTACT, faults)
        off = self._off_the_head & (faults != FlagReason.NO_DATA)
        return np.where(off, FlagReason.OFF_THE_HEAD, reasons).astype(np.uint8)

    @cached_property
    def _reported(self) -> ReportedContact:
        return ReportedContact(self._recording)

    @cached_property
    def _off_the_head(self) -> Mask:
        """Where one EEG is lifeless and no other channel of the head shows life."""
        off, head = self._reported.off_the_head.copy(), self._recording.of_kind(*_HEAD_KINDS)
        for label, stretches in self._lifeless.items():
            for stretch in stretches:
                others = (self._found(channel) for channel in head if channel.label != label)
                if not any(other.shows_life(stretch) for other in others):
                    off[stretch] = True
        return off

    def _is_electrode(self, channel: Channel) -> bool:
        """One half of a derivation may be quiet, as a Muse's forehead is beside its reference."""
        pairs = (c.derived_from for c in standard_derivations(self._recording))
        return any(len(pair) == 2 and channel.label in pair for pair in pairs)

    def _found(self, channel: Channel, progress: Progress = no_progress) -> _Findings:
        if channel.label not in self._findings:
            self._findings[channel.label] = _findings(
                channel, self._recording.epoch_count, progress
            )
        return self._findings[channel.label]


def _findings(channel: Channel, epoch_count: int, progress: Progress) -> _Findings:
    if channel.unusable is not None or epoch_count == 0:
        return _Findings(np.full(epoch_count, FlagReason.NO_DATA, np.uint8))
    measures = measure(channel, epoch_count, progress)
    faults = detect_faults(channel, measures)
    if epoch_count < SHORTEST_EPOCHS or len(measures.narrow) < 2:
        return _Findings(faults)
    return _Findings(faults, Liveliness(measures, narrow_bands(channel.rate_hz).chance))

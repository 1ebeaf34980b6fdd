"""Which channels are corrupt in which epochs, and why."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import Channel


class FlagReason(IntEnum):
    """Why a channel is flagged in an epoch.

    The numbers are stored in workspaces: add to them, never change them.
    """

    NONE = 0
    NO_DATA = 1
    FLAT = 2
    CLIPPED = 3
    MAINS = 4
    LOST_CONTACT = 5
    POPS = 6
    MOVEMENT = 7
    PAPER_RULE = 8
    BY_SCORER = 9
    OFF_THE_HEAD = 10

    @property
    def label(self) -> str:
        return _LABELS.get(self, self.name.lower().replace("_", " "))


_LABELS = {
    FlagReason.NONE: "",
    FlagReason.POPS: "electrode pops",
    FlagReason.MOVEMENT: "muscle or movement",
    FlagReason.PAPER_RULE: "high amplitude, channels disagree",
    FlagReason.BY_SCORER: "marked by the scorer",
}


@dataclass(frozen=True, eq=False)
class Flags:
    """For each checked channel's label, one `FlagReason` value an epoch."""

    reasons: Mapping[str, NDArray[np.uint8]]
    epoch_count: int

    def of(self, channel: Channel) -> NDArray[np.uint8]:
        """A channel's flag for each epoch.

        A derived channel is flagged wherever one of its parts is; an unchecked one never.
        """
        return self.of_any(channel.stored_labels)

    def of_any(self, labels: Iterable[str]) -> NDArray[np.uint8]:
        """For each epoch, the reason of the first of these stored channels that is flagged."""
        combined = np.zeros(self.epoch_count, np.uint8)
        for label in labels:
            if label in self.reasons:
                combined = np.where(combined == FlagReason.NONE, self.reasons[label], combined)
        return combined

    def usable_share(self, label: str) -> float:
        return float(np.mean(self.reasons[label] == FlagReason.NONE)) if self.epoch_count else 0.0

    def flagged(self) -> Iterator[tuple[int, str, FlagReason]]:
        """`(epoch, label, reason)` for each flag, in order of time."""
        for epoch in range(self.epoch_count):
            for label, reasons in self.reasons.items():
                if reasons[epoch]:
                    yield epoch, label, FlagReason(int(reasons[epoch]))

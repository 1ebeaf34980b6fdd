"""What a device itself reports of its contact with the head, where its coding is known."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.electrodes.contact import BAD_FIT, FIT_LABEL, WORN_LABEL
from scorer_app.sleep.recording import Channel, ChannelKind, Recording
from scorer_app.sleep.stage import EPOCH_S

Mask = NDArray[np.bool_]

_BLOCK_S = 3600


class ReportedContact:
    """What a device itself reports of its electrodes' contact.

    A report counts in the epochs for over half of which it stands.
    """

    def __init__(self, recording: Recording) -> None:
        count = recording.epoch_count
        self.off_the_head: Mask = np.zeros(count, bool)
        self._bad_fits: dict[str, Mask] = {}
        for channel in recording.of_kind(ChannelKind.OTHER):
            if WORN_LABEL.fullmatch(channel.label):
                self.off_the_head |= _mostly(channel, 0, count)
            elif match := FIT_LABEL.fullmatch(channel.label):
                self._bad_fits[match["site"].upper()] = _mostly(channel, BAD_FIT, count)
        sites = {c.parsed.site for c in recording.of_kind(ChannelKind.EEG)}
        if len(sites) > 1 and sites <= self._bad_fits.keys():
            self.off_the_head |= np.all(list(self._bad_fits.values()), axis=0)

    def lost(self, channel: Channel) -> Mask:
        """Where one of the channel's electrodes fits badly."""
        sites = (channel.parsed.site, channel.parsed.reference)
        masks = [mask for site, mask in self._bad_fits.items() if site in sites]
        return np.asarray(np.any([np.zeros_like(self.off_the_head), *masks], axis=0))


def _mostly(channel: Channel, code: int, epoch_count: int) -> Mask:
    """From one sample a second, among those that are known."""
    seconds = np.arange(epoch_count * EPOCH_S)
    values = np.empty(len(seconds), np.float32)
    for first in range(0, len(seconds), _BLOCK_S):
        at = ((seconds[first : first + _BLOCK_S] + 0.5) * channel.rate_hz).astype(np.int64)
        values[first : first + _BLOCK_S] = channel.read(int(at[0]), int(at[-1]) + 1)[at - at[0]]
    by_epoch = np.rint(values).reshape(-1, EPOCH_S)
    return np.asarray((by_epoch == code).sum(axis=1) > np.isfinite(by_epoch).sum(axis=1) / 2)

"""One side of the comparison: a recording's EEG and EOG, each read at most once."""

from collections.abc import Sequence

import numpy as np

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.alignment.series import WAVEFORM_RATE_HZ, Series, envelopes, waveform
from scorer_app.signals.resampling import resampled
from scorer_app.sleep.electrodes.derivations import standard_derivations, upright
from scorer_app.sleep.recording import SLOWEST_WAVEFORM_HZ, Channel, ChannelKind, Recording, Samples

_MOST_CHANNELS = 12
_POOLED_CHANNELS = 2
_ZERO_CROSSINGS = 8
_PROBES = 12


class Side:
    """A recording's most promising channels, as the envelopes and waveforms that are searched."""

    def __init__(self, recording: Recording) -> None:
        usable = _candidates(recording)
        ranked = sorted((c for c in usable if c.rate_hz >= SLOWEST_WAVEFORM_HZ), key=_distance)
        self.duration_s = recording.duration_s
        self.channels = [
            resampled(channel, WAVEFORM_RATE_HZ, _ZERO_CROSSINGS)
            for channel in sorted(ranked[:_MOST_CHANNELS], key=_is_dead)
        ]
        """At the rate of the search, the most promising first."""
        self._samples: dict[str, Samples] = {}

    @property
    def group_count(self) -> int:
        return -(-len(self.channels) // _POOLED_CHANNELS)

    def envelopes(self, group: int = 0, progress: Progress = no_progress) -> Series:
        """The band envelopes of one group of channels.

        Pooled over a few channels; the first group is the most promising.
        """
        pooled = self.channels[group % self.group_count * _POOLED_CHANNELS :][:_POOLED_CHANNELS]
        for done, channel in enumerate(pooled):
            progress(done / len(pooled), "Reading the signals")
            self._read(channel)
        return envelopes([self._read(channel) for channel in pooled])

    def waveforms(self, channels: Sequence[Channel]) -> Series:
        whitened = {channel: waveform(self._read(channel)) for channel in set(channels)}
        return Series(np.array([whitened[channel] for channel in channels]), WAVEFORM_RATE_HZ)

    def _read(self, channel: Channel) -> Samples:
        if channel.label not in self._samples:
            self._samples[channel.label] = channel.read_seconds(0, self.duration_s)
        return self._samples[channel.label]


def _candidates(recording: Recording) -> list[Channel]:
    """The derivations, then the electrodes, whose reference the other device may share."""
    kinds = (ChannelKind.EEG, ChannelKind.EOG)
    derived = [channel for channel in standard_derivations(recording) if channel.kind in kinds]
    by_label: dict[str, Channel] = {}
    for channel in (*derived, *map(upright, recording.of_kind(*kinds))):
        by_label.setdefault(channel.label, channel)
    return list(by_label.values())


def _distance(channel: Channel) -> int:
    """From the forehead, where a headband sits."""
    if channel.kind is ChannelKind.EOG:
        return 2
    site = channel.parsed.site or "C"
    return 0 if site.startswith(("F", "AF")) else 1 if site.startswith("C") else 3


def _is_dead(channel: Channel) -> bool:
    starts = np.linspace(0, channel.sample_count, _PROBES, endpoint=False).astype(int).tolist()
    return not any(np.ptp(channel.read(s, s + int(channel.rate_hz))) > 2 for s in starts)

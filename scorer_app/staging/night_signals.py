"""What every staging model takes, and what training keeps: a night's staging channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.quality import flag_recording
from scorer_app.signals.resampling import bridged, resampled
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.recording import Channel, ChannelKind, Recording, Samples
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.channel_choice import choose_channels

RATE_HZ = 100

_MOST_MISSING = 0.2
_FARTHEST_UV = 1e7


@dataclass(frozen=True, eq=False)
class SignalChannel:
    label: str
    kind: ChannelKind
    rate_hz: float
    """`RATE_HZ`, or the channel's own rate if lower. An epoch is a whole number of samples."""
    samples: Samples
    """Finite µV from the first epoch to the last. Gaps are filled, and their epochs flagged."""
    flags: NDArray[np.uint8]
    """One `FlagReason` value an epoch."""

    @property
    def epochs(self) -> Samples:
        """The samples, one row an epoch."""
        return self.samples.reshape(len(self.flags), round(self.rate_hz * EPOCH_S))

    @property
    def usable(self) -> NDArray[np.bool_]:
        return np.asarray(self.flags == FlagReason.NONE)

    def at_rate(self, *rates_hz: float) -> Samples:
        """The samples, resampled to each of these rates in turn."""
        channel = Channel.from_samples(self.label, self.kind, self.rate_hz, self.samples)
        for rate_hz in rates_hz:
            channel = resampled(channel, rate_hz)
        return bridged(channel.read(0, len(self.flags) * round(channel.rate_hz * EPOCH_S)))


@dataclass(frozen=True, eq=False)
class NightSignals:
    """Channels on the scoring's epochs. At least one is EEG or EOG."""

    channels: tuple[SignalChannel, ...]

    @property
    def epoch_count(self) -> int:
        return len(self.channels[0].flags)

    @property
    def labels(self) -> list[str]:
        return [channel.label for channel in self.channels]

    @property
    def usable(self) -> NDArray[np.bool_]:
        """The epochs with an unflagged EEG or EOG channel; EMG alone cannot give a stage."""
        carriers = self.of_kind(ChannelKind.EEG, ChannelKind.EOG)
        return np.asarray(np.any([channel.usable for channel in carriers], axis=0))

    def of_kind(self, *kinds: ChannelKind) -> list[SignalChannel]:
        return [channel for channel in self.channels if channel.kind in kinds]

    def during(self, epochs: slice) -> "NightSignals":
        cut = (
            replace(c, samples=c.epochs[epochs].ravel(), flags=c.flags[epochs])
            for c in self.channels
        )
        return NightSignals(tuple(cut))


def flag_staging_channels(
    recording: Recording,
    labels: Sequence[str] | None = None,
    known: Flags | None = None,
    progress: Progress = no_progress,
) -> Flags:
    """The `known` flags, completed for the stored channels that `choose_channels` draws on."""
    reasons = dict(known.reasons) if known else {}
    chosen = choose_channels(recording, labels)
    unchecked = [label for c in chosen for label in c.stored_labels if label not in reasons]
    if unchecked:
        as_chosen = recording.with_kinds({channel.label: channel.kind for channel in chosen})
        reasons.update(flag_recording(as_chosen, unchecked, progress=progress).reasons)
    return Flags(reasons, recording.epoch_count)


def read_night_signals(
    recording: Recording,
    flags: Flags | None = None,
    labels: Sequence[str] | None = None,
    progress: Progress = no_progress,
) -> NightSignals:
    """The channels that `choose_channels` gives. Flags are computed unless given."""
    if flags is None:
        flags = flag_staging_channels(recording, labels)
    chosen = choose_channels(recording, labels)
    channels = []
    for index, channel in enumerate(chosen):
        progress(index / len(chosen), "Reading the channels")
        channels.append(_read_channel(channel, flags.of(channel)))
    return NightSignals(tuple(channels))


def _read_channel(channel: Channel, flags: NDArray[np.uint8]) -> SignalChannel:
    epoch_size = int(min(channel.rate_hz, RATE_HZ) * EPOCH_S + 1e-6)
    rate_hz = epoch_size / EPOCH_S
    samples = resampled(channel, rate_hz).read(0, len(flags) * epoch_size)
    absent = ~(np.abs(samples) < _FARTHEST_UV)
    samples[absent] = np.nan
    missing = absent.reshape(len(flags), epoch_size).mean(axis=1) > _MOST_MISSING
    flags = np.where(missing, np.uint8(FlagReason.NO_DATA), flags)
    return SignalChannel(channel.label, channel.kind, rate_hz, bridged(samples), flags)

"""What every staging model takes, and what training keeps: a night's staging channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.resampling import bridged, resampled
from scorer_app.sleep.derivations import combined_source
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.recording import Channel, ChannelKind, Recording, Samples
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.channel_choice import choose_channels

RATE_HZ = 100

_MOST_HELD_SAMPLES = 2**24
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


def read_night_signals(
    recording: Recording,
    flags: Flags | None = None,
    labels: Sequence[str] | None = None,
    progress: Progress = no_progress,
) -> NightSignals:
    """The channels that `choose_channels` gives. Those that `flags` lack are checked here."""
    return read_and_flag(recording, flags, labels, progress)[0]


def read_and_flag(
    recording: Recording, known: Flags | None, labels: Sequence[str] | None, progress: Progress
) -> tuple[NightSignals, Flags]:
    """The signals, and the `known` flags completed for the stored channels behind them."""
    return read_chosen(recording, choose_channels(recording, labels), known, progress)


def read_chosen(
    recording: Recording, chosen: Sequence[Channel], known: Flags | None, progress: Progress
) -> tuple[NightSignals, Flags]:
    """As `read_and_flag`, for channels that have been chosen already."""
    reasons = dict(known.reasons) if known else {}
    channels = []
    for index, channel in enumerate(chosen):
        step = part_of(progress, index / len(chosen), (index + 1) / len(chosen))
        step(0, "Reading the channels")
        if unchecked := [label for label in channel.stored_labels if label not in reasons]:
            channel, parts = _in_memory(channel, recording)
            reasons.update(flag_recording(parts, unchecked, progress=step).reasons)
        flags = Flags(reasons, recording.epoch_count).of(channel)
        channels.append(_read_channel(channel, flags))
    return NightSignals(tuple(channels)), Flags(reasons, recording.epoch_count)


def _in_memory(channel: Channel, recording: Recording) -> tuple[Channel, Recording]:
    """The channel and its stored parts, so that checking and resampling share one reading."""
    stored = [recording.channel(label) for label in channel.derived_from] or [channel]
    parts = tuple(map(_held, stored))
    source = combined_source(parts) if channel.derived_from else parts[0].source
    return replace(channel, source=source), replace(recording, channels=parts)


def _held(channel: Channel) -> Channel:
    if channel.sample_count > _MOST_HELD_SAMPLES:
        return channel
    samples = channel.read()
    return replace(channel, source=lambda start, stop: samples[start:stop].copy())


def _read_channel(channel: Channel, flags: NDArray[np.uint8]) -> SignalChannel:
    epoch_size = int(min(channel.rate_hz, RATE_HZ) * EPOCH_S + 1e-6)
    rate_hz = epoch_size / EPOCH_S
    samples = resampled(channel, rate_hz).read(0, len(flags) * epoch_size)
    absent = ~(np.abs(samples) < _FARTHEST_UV)
    samples[absent] = np.nan
    missing = absent.reshape(len(flags), epoch_size).mean(axis=1) > _MOST_MISSING
    flags = np.where(missing, np.uint8(FlagReason.NO_DATA), flags)
    return SignalChannel(channel.label, channel.kind, rate_hz, bridged(samples), flags)

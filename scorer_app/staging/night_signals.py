"""What every staging model takes, and what training keeps: a night's staging channels."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.quality.fault_finder import FaultFinder
from scorer_app.signals.resampling import bridged, resampled
from scorer_app.sleep.electrodes.derivations import combined_source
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
    """One staging channel's samples in memory, with each epoch's flag."""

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
    finder, unflagged = FaultFinder(recording), []
    examined: dict[str, Channel] = {}
    checks: list[Future[None]] = []
    # A second thread checks each channel while this one resamples it and reads the next.
    with ThreadPoolExecutor(1) as checker:
        for index, channel in enumerate(chosen):
            progress(index / len(chosen), "Reading the channels")
            parts = _stored_parts(channel, recording)
            if unchecked := {c.label: c for c in parts if c.label not in reasons | examined}:
                channel, parts = _in_memory(channel, parts)
                wait(checks)  # Or channels would pile up in memory.
                checks += [checker.submit(finder.examine, part) for part in parts]
                examined |= unchecked
            unflagged.append(_read_channel(channel, recording.epoch_count))
    for check in checks:
        check.result()
    reasons |= {label: finder.reasons(part) for label, part in examined.items()}
    flags = Flags(reasons, recording.epoch_count)
    channels = (
        replace(read, flags=np.where(read.usable, flags.of(channel), read.flags))
        for channel, read in zip(chosen, unflagged, strict=True)
    )
    return NightSignals(tuple(channels)), flags


def _stored_parts(channel: Channel, recording: Recording) -> list[Channel]:
    return [recording.channel(label) for label in channel.derived_from] or [channel]


def _in_memory(channel: Channel, stored: Sequence[Channel]) -> tuple[Channel, list[Channel]]:
    """The channel and its stored parts, so that checking and resampling share one reading."""
    parts = [_held(part) for part in stored]
    source = combined_source(parts) if channel.derived_from else parts[0].source
    return replace(channel, source=source), parts


def _held(channel: Channel) -> Channel:
    if channel.sample_count > _MOST_HELD_SAMPLES:
        return channel
    samples = channel.read()
    return replace(channel, source=lambda start, stop: samples[start:stop].copy())


def _read_channel(channel: Channel, epoch_count: int) -> SignalChannel:
    """Flagged only where its samples are missing."""
    epoch_size = int(min(channel.rate_hz, RATE_HZ) * EPOCH_S + 1e-6)
    rate_hz = epoch_size / EPOCH_S
    samples = resampled(channel, rate_hz).read(0, epoch_count * epoch_size)
    flags = np.full(epoch_count, FlagReason.NONE, np.uint8)
    if not -_FARTHEST_UV < samples.min(initial=0) <= samples.max(initial=0) < _FARTHEST_UV:
        absent = ~(np.abs(samples) < _FARTHEST_UV)
        samples[absent] = np.nan
        missing = absent.reshape(epoch_count, epoch_size).mean(axis=1) > _MOST_MISSING
        flags[missing], samples = FlagReason.NO_DATA, bridged(samples)
    return SignalChannel(channel.label, channel.kind, rate_hz, samples, flags)

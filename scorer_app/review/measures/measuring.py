"""The slow part of a night's measures, which needs its recordings and is done once."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.measures.kept import KeptMeasures
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import prepare
from scorer_app.review.step import Step
from scorer_app.signals.band_power import measure_power, power_channels
from scorer_app.signals.densities import WaveCounts, count_waves
from scorer_app.signals.yasa_events import SLOW_WAVE, SPINDLE
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.sleep.band_power import BANDS_HZ, NREM, STAGE_GROUPS, NightPower
from scorer_app.sleep.device import Device
from scorer_app.sleep.electrodes.ranking import CENTRAL, ranked_eeg
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel, Recording

_Result = TypeVar("_Result")


def measure_night(night: OpenNight, progress: Progress = no_progress, waves: bool = False) -> None:
    """Keep whatever `night_measures` still lacks. Quick if that is nothing.

    With `waves`, and if YASA is installed, spindles and slow waves are counted too. That takes
    seconds, and needs the night's stages.
    """
    kept = [KeptMeasures(night.workspace, night.stored, device) for device in night.devices]
    end = 0.4 if waves else 1
    if not all(each.has_power() for each in kept):
        prepare(night, part_of(progress, 0, end / 2))
        _each([step.run for step in power_steps(night)], part_of(progress, end / 2, end))
    if waves and yasa_installed():
        waves_step(night).run(part_of(progress, end, 1))


def power_steps(night: OpenNight) -> Iterator[Step[NightPower]]:
    """The band power that is missing, for each device that is aligned and flagged."""
    for device, kept in _aligned(night):
        if (flags := night.detected_flags(device)) is not None and not kept.has_power():
            work = partial(_power, night.trusted(device), flags)
            yield Step(f"Measuring {device.label} band power", work, kept.keep_power, kept.setup)


def waves_step(night: OpenNight) -> Step[dict[Device, list[WaveCounts]]]:
    """Count spindles and slow waves on each measured device whose counts are missing or old."""
    hypnogram = night.scoring.hypnogram
    nrem = np.isin(hypnogram.stages, STAGE_GROUPS[NREM])
    counters, keepers = {}, {}
    for device, kept in _aligned(night):
        stamp = hashlib.sha256(nrem.tobytes() + night.stored.basis(device).encode()).hexdigest()
        if nrem.any() and (power := kept.power()) and kept.waves_searched_in() != stamp:
            channels = power_channels(night.trusted(device))
            counters[device] = partial(count_all_waves, channels, hypnogram, power)
            keepers[device] = partial(kept.keep_waves, stamp)

    def work(progress: Progress) -> dict[Device, list[WaveCounts]]:
        return dict(zip(counters, _each(list(counters.values()), progress), strict=True))

    def keep(counted: dict[Device, list[WaveCounts]]) -> None:
        for device, waves in counted.items():
            keepers[device](waves)

    return Step("Counting spindles and slow waves", work, keep)


def count_all_waves(
    channels: Sequence[Channel], hypnogram: Hypnogram, power: NightPower, progress: Progress
) -> list[WaveCounts]:
    """Count spindles, centrally if possible, and slow waves where their activity is measured."""
    if (main := power.main_channel(hypnogram)) is None:
        return []
    frontal = next(channel for channel in channels if channel.label == main.label)
    usable = {c.label: int(power.usable(c).sum()) for c in power.channels}
    sound = [c for c in channels if usable[c.label] >= usable[main.label] / 2]
    central = next((c for c in ranked_eeg(sound) if c.parsed.site in CENTRAL), frontal)
    counters = [
        partial(count_waves, wave, channel, hypnogram, power.flags)
        for wave, channel in ((SPINDLE, central), (SLOW_WAVE, frontal))
    ]
    return _each(counters, progress)


def _aligned(night: OpenNight) -> Iterator[tuple[Device, KeptMeasures]]:
    for device in filter(night.is_trusted, night.devices):
        yield device, KeptMeasures(night.workspace, night.stored, device)


def _power(recording: Recording, flags: Flags, progress: Progress) -> NightPower:
    channels = power_channels(recording)
    return NightPower(measure_power(channels, flags.epoch_count, BANDS_HZ, progress), flags)


def _each(works: Sequence[Callable[[Progress], _Result]], progress: Progress) -> list[_Result]:
    count = len(works)
    return [work(part_of(progress, i / count, (i + 1) / count)) for i, work in enumerate(works)]

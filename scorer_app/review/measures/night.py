"""A night's measures as its scoring now stands. They need no recording, and take milliseconds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.kept_breathing import KeptBreathing
from scorer_app.review.measures.kept import KeptMeasures
from scorer_app.signals.densities import WaveCounts
from scorer_app.sleep.band_power import (
    NREM,
    STAGE_GROUPS,
    SWA,
    ChannelPower,
    Epochs,
    MeanPower,
    NightPower,
    epochs_of,
    hours_of_sleep,
)
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.cycles import Cycle, sleep_cycles
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class EegMeasures:
    """What one device's EEG gives under a hypnogram. Without `power`, every figure is `None`."""

    hypnogram: Hypnogram
    power: NightPower | None = None
    waves: Sequence[WaveCounts] = ()

    @cached_property
    def channel(self) -> ChannelPower | None:
        """The one that `band` and `swa_within` speak of."""
        return self.power.main_channel(self.hypnogram) if self.power else None

    @cached_property
    def groups(self) -> dict[str, Epochs]:
        """The epochs between the lights of each of `STAGE_GROUPS`."""
        return {group: epochs_of(self.hypnogram, group) for group in STAGE_GROUPS}

    @cached_property
    def hours(self) -> list[range]:
        return hours_of_sleep(self.hypnogram)

    @cached_property
    def cycles(self) -> list[Cycle]:
        return sleep_cycles(self.hypnogram)

    def band(self, band: str, group: str = NREM) -> MeanPower:
        """A band's mean power over the night's epochs of one of `STAGE_GROUPS`."""
        return self._mean(band, self.groups[group])

    def swa_within(self, span: range) -> MeanPower:
        """Slow-wave activity over the N2 and N3 of one part of the night."""
        within = np.zeros(len(self.hypnogram), bool)
        within[span.start : span.stop] = True
        return self._mean(SWA, self.groups[NREM] & within)

    def swa_course(self, step_epochs: int) -> NDArray[np.float64]:
        """`swa_within` each step from the recording's start; NaN where there is none."""
        firsts = np.arange(0, len(self.hypnogram), step_epochs)
        course = np.full(len(firsts), np.nan)
        if self.power is not None and self.channel is not None:
            counted = self.groups[NREM] & self.power.usable(self.channel)
            sums = np.add.reduceat(
                np.where(counted, self.channel.bands[SWA], 0.0), firsts, dtype=float
            )
            counts = np.add.reduceat(counted, firsts, dtype=int)
            np.divide(sums, counts, out=course, where=counts > 0)
        return course

    def counts_of(self, wave: str) -> WaveCounts | None:
        return next((counts for counts in self.waves if counts.wave == wave), None)

    def density(self, wave: str) -> float | None:
        """Waves a minute of unflagged N2 and N3."""
        counts = self.counts_of(wave)
        if counts is None or self.power is None:
            return None
        return counts.per_minute(self.hypnogram, self.power.flags)

    def warnings(self) -> Iterator[str]:
        """Why figures are missing, or rest on little."""
        if self.power is None:
            return
        if (channel := self.channel) is None:
            yield "There is no EEG to measure."
            return
        if lacking := [band for band, power in channel.bands.items() if np.isnan(power).all()]:
            why = "is sampled too slowly" if np.isfinite(channel.total).any() else "has no signal"
            yield f"“{channel.label}” {why} for these bands: {', '.join(lacking)}."
        scored, usable = int(self.groups[NREM].sum()), self.band(SWA).epochs
        if usable < scored / 2:
            yield f"Only {usable} of {scored} epochs of N2 and N3 are usable on “{channel.label}”."
        yield from (counts.obstacle for counts in self.waves if counts.obstacle)

    def _mean(self, band: str, epochs: Epochs) -> MeanPower:
        if self.power is None or self.channel is None:
            return MeanPower(None, None, 0)
        return self.power.mean(self.channel, band, epochs)


@dataclass(frozen=True, eq=False)
class NightMeasures:
    """All that is measured of one scoring of a night."""

    hypnogram: Hypnogram
    eeg: Mapping[Device, EegMeasures]
    """The device whose epochs are scored comes first. Both go by the same hypnogram."""
    headband_staging: Hypnogram | None = None
    """For a pair, what the model makes of the headband alone, between the same lights."""
    breathing: BreathingSignals | None = None

    @property
    def main(self) -> EegMeasures:
        return next(iter(self.eeg.values()))

    @cached_property
    def paired(self) -> EegMeasures:
        """The headband of a pair. Empty for a night with one recording."""
        return self.eeg[Device.HEADBAND] if len(self.eeg) == 2 else EegMeasures(self.hypnogram)

    @cached_property
    def statistics(self) -> SleepStatistics | None:
        """The sleep statistics, or `None` for a night without a single stage."""
        return _statistics(self.hypnogram, self.breathing)

    @cached_property
    def headband_statistics(self) -> SleepStatistics | None:
        return _statistics(self.headband_staging)

    @property
    def cycles(self) -> list[Cycle]:
        return self.main.cycles


def night_measures(
    workspace: Workspace, night: Night, scoring: Scoring | None = None
) -> NightMeasures:
    """Gather a scoring's measures.

    Of the main scoring, or another. The EEG's part is missing until `measure_night` has run.
    """
    scoring = scoring or night.main_scoring
    hypnogram, eeg = scoring.hypnogram, {}
    for device in night.recordings:
        kept = KeptMeasures(workspace, night, device)
        eeg[device] = EegMeasures(hypnogram, kept.power(), kept.waves())
    headband = None
    if night.is_pair and not scoring.blind:
        stagings = (s for s in night.stagings.latest() if s.device is Device.HEADBAND)
        if staging := next((s for s in stagings if not night.is_stale(s)), None):
            headband = replace(staging.hypnogram, events=hypnogram.events)
    return NightMeasures(hypnogram, eeg, headband, KeptBreathing(workspace, night).signals())


def _statistics(
    hypnogram: Hypnogram | None, breathing: BreathingSignals | None = None
) -> SleepStatistics | None:
    if hypnogram is None or (hypnogram.stages == Stage.UNSCORED).all():
        return None
    return sleep_statistics(hypnogram, signals=breathing)

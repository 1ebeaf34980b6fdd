"""One person's nights, with the figures that a study follows from night to night."""

import datetime
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.review.home_study.triage import LEAST_USABLE, in_study_order
from scorer_app.review.measures.night import NightMeasures, night_measures
from scorer_app.review.wrist.attached import reopen_activity
from scorer_app.sleep.activity import ScoredActivity
from scorer_app.sleep.band_power import SWA
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.sleep.statistics import SleepStatistics
from scorer_app.wording import counted
from scorer_app.workspace.night import ActigraphyLink, Night
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.subject_nights import person_key
from scorer_app.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class SubjectNight:
    """A snapshot of a night's main scoring, which any thread may draw."""

    entry: NightEntry
    hypnogram: Hypnogram | None
    """`None` while the viewer is scoring the night blind."""
    figures: SleepStatistics | None = None
    swa_uv2: float | None = None
    swa_channel: str = ""
    left_out: str | None = None
    link: ActigraphyLink | None = None
    wrist: ScoredActivity | None = None

    @property
    def counts(self) -> bool:
        return self.left_out is None and self.figures is not None


@dataclass(frozen=True)
class Trend:
    """A figure that is followed through the nights."""

    title: str
    unit: str
    read: Callable[[SubjectNight], float | None]


def _of_figures(title: str, unit: str, read: Callable[[SleepStatistics], float | None]) -> Trend:
    return Trend(title, unit, lambda night: read(night.figures) if night.figures else None)


TRENDS = (
    _of_figures("Total sleep time", "min", lambda figures: figures.tst_min),
    _of_figures("Wake after sleep onset", "min", lambda figures: figures.waso_min),
    _of_figures("Sleep efficiency", "%", lambda figures: figures.sleep_efficiency_pct),
    _of_figures("N3", "min", lambda figures: figures.stage_min["N3"]),
    _of_figures("REM", "min", lambda figures: figures.stage_min["R"]),
    Trend("Slow-wave activity in N2 and N3", "µV²", lambda night: night.swa_uv2),
)


@dataclass(frozen=True)
class Mean:
    """Over the nights that count and have the figure."""

    value: float
    deviation: float | None
    nights: int


@dataclass(frozen=True, eq=False)
class Subject:
    """A person's nights in order of date."""

    code: str
    nights: tuple[SubjectNight, ...]
    has_lost_wrist: bool = False

    def mean(self, trend: Trend) -> Mean | None:
        read = (trend.read(night) for night in self.nights if night.counts)
        if not (values := [value for value in read if value is not None]):
            return None
        deviation = statistics.stdev(values) if len(values) > 1 else None
        return Mean(statistics.fmean(values), deviation, len(values))

    @property
    def overview(self) -> str:
        counting = [night.entry for night in self.nights if night.counts]
        epochs = sum(entry.epoch_count for entry in counting)
        reviewed = 100 * sum(entry.labelled_epochs for entry in counting) // max(epochs, 1)
        rest = "" if reviewed == 100 else "; the rest were staged automatically"
        return (
            f"{len(counting)} of {counted(len(self.nights), 'night')} included in the averages. "
            f"{reviewed}% of their epochs were reviewed{rest}."
        )

    @property
    def cautions(self) -> list[str]:
        counting = [night for night in self.nights if night.counts]
        cautions = [
            "An actigraphy file has moved or changed, and is not shown."
        ] * self.has_lost_wrist
        if len(channels := sorted({night.swa_channel for night in counting} - {""})) > 1:
            cautions.append(
                f"Slow-wave activity is from different channels ({', '.join(channels)}), "
                "so the nights are not directly comparable."
            )
        if any(_overlap(one.entry, later.entry) for one, later in pairwise(counting)):
            cautions.append(
                "Some of the included nights overlap in time. Unless a clock was wrong, a night "
                "is counted twice or belongs to someone else."
            )
        figures = (night.figures for night in counting if night.figures)
        if partial := sum(f.unscored_min > (1 - LEAST_USABLE) * f.trt_min for f in figures):
            cautions.append(
                f"The averages include {counted(partial, 'night')} with much unscored time, which "
                "lowers the sleep time and efficiency. Such a night can be left out."
            )
        if unmeasured := sum(not night.swa_channel for night in counting):
            cautions.append(
                f"Slow-wave activity is missing for {counted(unmeasured, 'night')}. "
                "Opening or exporting a night measures it."
            )
        if any(night.entry.synthetic for night in self.nights):
            cautions.append(
                "Synthetic data: these nights are computer-generated, not from a real person."
            )
        return cautions


def _overlap(one: NightEntry, later: NightEntry) -> bool:
    first, second = one.start, later.start
    if not (isinstance(first, datetime.datetime) and isinstance(second, datetime.datetime)):
        return False
    return (second - first).total_seconds() < one.epoch_count * EPOCH_S


def nights_of(workspace: Workspace, code: str) -> list[NightEntry]:
    wanted = person_key(code)
    return in_study_order(e for e in workspace.nights.all() if person_key(e.subject) == wanted)


class SubjectReader:
    """Reads a person's nights as often as they change, and each of their wrist files once."""

    def __init__(self, workspace: Workspace, code: str) -> None:
        self._workspace, self._code = workspace, code
        self._wrists: dict[ActigraphyLink, ScoredActivity | None] = {}

    def read(self, progress: Progress = no_progress) -> Subject:
        """Read the subject's nights.

        From the workspace alone, with those wrist files that have been read before.
        """
        entries, nights = nights_of(self._workspace, self._code), []
        for done, entry in enumerate(entries):
            progress(done / len(entries), "Reading the nights")
            nights.append(_snapshot(self._workspace, self._workspace.night(entry.id)))
        return self._joined(nights)

    def lacks_wrists(self, subject: Subject) -> bool:
        return any(n.link and _file_of(n.link) not in self._wrists for n in subject.nights)

    def with_wrists(self, subject: Subject, progress: Progress = no_progress) -> Subject:
        for done, night in enumerate(subject.nights):
            progress(done / len(subject.nights), "Reading the actigraphy")
            if night.link and (file := _file_of(night.link)) not in self._wrists:
                try:
                    self._wrists[file] = reopen_activity(file, night.entry.start).scored
                except ScorerError:
                    self._wrists[file] = None
        return self._joined(subject.nights)

    def _joined(self, nights: Iterable[SubjectNight]) -> Subject:
        joined = (
            replace(n, wrist=self._wrists.get(_file_of(n.link))) if n.link else n for n in nights
        )
        return Subject(self._code, tuple(joined), None in self._wrists.values())


def _file_of(link: ActigraphyLink) -> ActigraphyLink:
    """The same for all nights that a file covers."""
    return replace(link, offset_s=0)


def _snapshot(workspace: Workspace, night: Night) -> SubjectNight:
    if night.blind_scoring:
        return SubjectNight(night.entry, None, left_out=night.left_out)
    measures = night_measures(workspace, night)
    return SubjectNight(
        night.entry,
        measures.hypnogram,
        measures.statistics,
        *_slow_wave_activity(measures),
        night.left_out,
        night.actigraphy,
    )


def _slow_wave_activity(measures: NightMeasures) -> tuple[float | None, str]:
    """Of a pair, the headband's: that is the device which the other nights have."""
    devices = (measures.paired, measures.main)
    eeg = next((eeg for eeg in devices if eeg.channel), measures.main)
    return eeg.band(SWA).power_uv2, eeg.channel.label if eeg.channel else ""

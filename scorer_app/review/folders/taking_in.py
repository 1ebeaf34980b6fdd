"""Taking a folder's nights into the workspace: aligned, flagged, staged and measured."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.auto_staging import ModelLoader, SharedReading, staging_step
from scorer_app.review.folders.found import FoundNight, ScoringFile, Skipped
from scorer_app.review.folders.news import Newness, News
from scorer_app.review.folders.unfinished import Unfinished
from scorer_app.review.folders.wrists import Wrists
from scorer_app.review.home_study.triage import Triage
from scorer_app.review.import_checks import doubt_notices
from scorer_app.review.importing import import_into, read_for_import
from scorer_app.review.intake.adding import take_scoring
from scorer_app.review.intake.removal import remove_night
from scorer_app.review.loading import open_files
from scorer_app.review.measures.measuring import measure_night
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import prepare
from scorer_app.sleep.device import Device
from scorer_app.wording import counted
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.imports import holds_work
from scorer_app.workspace.intakes import NOT_STAGED, Intake, Intakes
from scorer_app.workspace.subject_nights import was_visited
from scorer_app.workspace.workspace import Workspace

_PAIRED_SINCE = "Its PSG was imported later, and the combined night is used instead."


@dataclass(frozen=True)
class Taken:
    """A night that is in the workspace, less the files that could not be used."""

    night_id: int
    night: FoundNight
    is_new: bool
    """Whether anything was added to it."""
    warnings: tuple[str, ...] = ()


@dataclass
class Outcome:
    """What an intake has done so far."""

    taken: list[Taken] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)

    @property
    def summary(self) -> str:
        new = sum(taken.is_new for taken in self.taken)
        old = f" {len(self.taken) - new:,} had nothing new." if new < len(self.taken) else ""
        return f"Imported {counted(new, 'night')}.{old}"


def take_in(
    workspace: Workspace,
    folder: Path | None,
    nights: Sequence[FoundNight],
    load: ModelLoader,
    progress: Progress = no_progress,
    outcome: Outcome | None = None,
) -> Outcome:
    """Add what is new, a night at a time, and go on past a bad one.

    A new night is whole or absent when this stops, and the rest can be resumed under `folder`.
    `outcome` lets a caller that cancels see how far it got.
    """
    outcome = outcome or Outcome()
    unfinished, load_once = Unfinished(workspace.documents), cache(load)
    load_once()  # A model that cannot be read is no night's fault.
    if folder:
        unfinished.remember(folder, nights)
    taker = _Taker(workspace, nights, load_once, outcome.skipped)
    for done, night in enumerate(nights):
        share = part_of(progress, done / len(nights), (done + 1) / len(nights))
        share(0, f"Importing {night.name}")
        try:
            outcome.taken.append(taker.take(night, share))
        except ScorerError as error:
            outcome.skipped.append(Skipped.because(error, error.path or night.primary))
    outcome.skipped += taker.wrists.skipped
    if folder:
        unfinished.forget(folder)
    Triage(workspace).catch_up()
    return outcome


class _Taker:
    def __init__(
        self,
        workspace: Workspace,
        nights: Sequence[FoundNight],
        load: ModelLoader,
        skipped: list[Skipped],
    ) -> None:
        self._workspace, self._load, self._skipped = workspace, load, skipped
        self._newness = Newness(workspace)
        self.wrists = Wrists(nights)

    def take(self, found: FoundNight, progress: Progress) -> Taken:
        news = self._newness.of(found)
        if news.entry and not news.any:
            return Taken(news.entry.id, found, is_new=False)
        night = self._open(found, news, part_of(progress, 0, 0.1))
        try:
            return self._complete(night, found, news, part_of(progress, 0.1, 1))
        except BaseException:
            if news.entry is None and not _has_been_worked_on(night):
                remove_night(self._workspace, night.stored.id)
            raise

    def _open(self, found: FoundNight, news: News, progress: Progress) -> OpenNight:
        """With its headband, unless that cannot be read or a person has decided otherwise."""
        paths = found.recordings
        if found.psg and found.headband:
            try:
                if self._may_pair(found.headband, news):
                    return open_files(self._workspace, paths, progress=progress)
            except ScorerError as error:
                if error.path == found.psg:
                    raise
                self._skipped.append(Skipped.because(error, found.headband))
            del paths[Device.HEADBAND]
        return open_files(self._workspace, paths, progress=progress)

    def _may_pair(self, headband: Path, news: News) -> bool:
        if news.entry is None:
            return True
        paired = [each.fingerprint for each in self._workspace.nights.recordings(news.entry.id)[1:]]
        if paired == [self._newness.fingerprint_of(headband)]:
            return True
        if paired and headband in news.files:
            raise ScorerError(
                f"“{news.entry.name}” has another headband recording, which is kept.",
                "To change it, open the night and choose File ▸ Add a Headband Recording.",
            )
        return headband in news.files

    def _complete(
        self, night: OpenNight, found: FoundNight, news: News, progress: Progress
    ) -> Taken:
        stored, entry = night.stored, night.stored.entry
        name = entry.name if news.entry else found.name
        if news.entry is None or not entry.subject:
            self._workspace.nights.describe(stored.id, name, entry.subject or found.subject)
            night.refresh()
        prepare(night, part_of(progress, 0, 0.4))
        self._stage(night, found, part_of(progress, 0.4, 0.7))
        measure_night(night, part_of(progress, 0.7, 0.8))
        self.wrists.attach(night, [path for path in found.wrist_files if path in news.files])
        refused = self._add_scorings(night, found, news, part_of(progress, 0.8, 1))
        self._retire_lone_headband(night)

        used = replace(
            found,
            headband=found.headband if stored.is_pair or not found.psg else None,
            scorings=tuple(scoring for scoring in found.scorings if scoring not in refused),
        )
        marks = frozenset(news.files[path] for path in used.files if path in news.files)
        # A doubt about a scoring lasts only until a person has settled it, so it is not kept here.
        lasting = tuple(each for each in night.notices if each not in set(doubt_notices(stored)))
        Intakes(self._workspace.database).add(stored.id, Intake(marks, lasting))
        return Taken(stored.id, used, True, tuple(night.notices))

    def _stage(self, night: OpenNight, found: FoundNight, progress: Progress) -> None:
        """Stages that someone has seen are never replaced, and none go under a person's work."""
        stored, scoring = night.stored, night.scoring
        step = partial(staging_step, night, load=self._load, read_other=SharedReading())
        try:
            if not (scoring.staging or holds_work(stored, scoring) or stored.blind_scoring):
                step(scoring, stored.primary).run(part_of(progress, 0, 0.6))
            staged = {staging.device for staging in stored.stagings.latest()}
            for device in night.devices[1:]:
                if night.is_trusted(device) and device not in staged:
                    step(None, device).run(part_of(progress, 0.6, 1))
        except NotSaved:
            raise
        except ScorerError as error:
            # A recording with no EEG, and nothing else that makes it a night, is something else.
            if not (stored.is_pair or found.scorings or scoring.hypnogram.sources.any()):
                way_out = "If it is a night's EEG, drop it on the window and assign its channels."
                raise ScorerError(error.cause, way_out, found.primary) from error
            night.notify(f"{(error.path or found.primary).name} {NOT_STAGED} {error.cause}")

    def _add_scorings(
        self, night: OpenNight, found: FoundNight, news: News, progress: Progress
    ) -> list[ScoringFile]:
        """The last hypnogram added becomes the main scoring, which then takes the night's events.

        Returns the files that were refused.
        """
        main = night.stored.main_scoring
        hypnograms = [each for each in found.hypnograms[::-1] if each.path in news.files]
        refused = [each for each in hypnograms if not self._add_scoring(night, each, progress)]
        is_replaced = night.stored.main_scoring is not main
        events = [s for s in found.scorings if s.events_only]
        wanted = (each for each in events if is_replaced or each.path in news.files)
        return refused + [each for each in wanted if not self._add_scoring(night, each, progress)]

    def _add_scoring(self, night: OpenNight, scoring: ScoringFile, progress: Progress) -> bool:
        try:
            if scoring.events_only:
                _add_events(night, scoring.path)
            else:
                take_scoring(night, place_scoring(scoring.read(), night.primary), progress)
        except ScorerError as error:
            self._skipped.append(Skipped.because(error, scoring.path))
            return False
        return True

    def _retire_lone_headband(self, night: OpenNight) -> None:
        """Or the same night would count twice in its subject's means."""
        if night.stored.is_pair and night.is_trusted(Device.HEADBAND):
            headband = night.stored.recordings[Device.HEADBAND]
            alone = self._workspace.nights.with_fingerprint(headband.fingerprint)
            if alone is not None and (own := self._workspace.night(alone)).left_out is None:
                own.leave_out(_PAIRED_SINCE)
                night.notify(f"Its headband is also the night “{own.entry.name}”, now left out.")


def _add_events(night: OpenNight, path: Path) -> None:
    placed = read_for_import(path, night.primary)
    import_into(night, night.stored.main_scoring, placed, path.name)
    for warning in placed.warnings:
        night.notify(warning)


def _has_been_worked_on(night: OpenNight) -> bool:
    """The night is in the list from the start, so someone may have begun to score it."""
    stored = night.workspace.night(night.stored.id)
    is_edited = any(holds_work(stored, scoring) for scoring in stored.scorings())
    return is_edited or was_visited(night.workspace.database, night.stored.id)

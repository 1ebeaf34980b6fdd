"""A folder with no table, whose nights are told by the names of its files and sub-folders."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.formats.scorings.reader import holds_known_events
from scorer_app.formats.scorings.track import NoStagesError
from scorer_app.formats.text import fold
from scorer_app.progress import Progress, part_of
from scorer_app.review.folders.contents import contents_of
from scorer_app.review.folders.found import Found, FoundNight, ScoringFile, Skipped
from scorer_app.review.folders.pairing import Candidate, Worn, pair_up
from scorer_app.review.folders.path_words import PathWords
from scorer_app.review.folders.sleep_edf_names import SleepEdfNames
from scorer_app.sleep.clock import Start
from scorer_app.sleep.device import Device

_PAPERWORK = re.compile(
    r".*\.(md|pdf|docx?|pptx?|html?|png|jpe?g|ini|db|log|py|r|m)|(readme|licen[cs]e|changes).*"
    r"|(sha\w+|md5)sums.*|records.*",
    re.IGNORECASE,
)
_MAY_BE_SCORING = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".annot", ".eannot", ".hyp", ""),
    *(".edf", ".bdf", ".rec", ".xml", ".rml", ".json", ".xdf"),
)
_EARLY = datetime.timedelta(hours=1)
"""How long before its recording a scoring's clock may start."""


@dataclass(eq=False)
class _Draft:
    worn: Worn
    words: PathWords
    subject: str
    scorings: list[ScoringFile] = field(default_factory=list)
    wrist_files: list[Path] = field(default_factory=list)

    @property
    def devices(self) -> list[Device]:
        return [each.device for each in self.worn.recordings]


def nights_by_names(folder: Path, files: Sequence[Path], progress: Progress) -> Found:
    """Find the nights by the names of their files and folders.

    Every file that no night takes is skipped with a reason, unless it is plainly paperwork.
    """
    files = [path for path in files if not _PAPERWORK.fullmatch(path.name)]
    contents, sleep_edf = (
        contents_of(files, part_of(progress, 0, 0.3)),
        SleepEdfNames(folder, files),
    )
    skipped = [
        Skipped(each.path, each.reason, each.path in sleep_edf.names) for each in contents.damaged
    ]
    skipped += sleep_edf.repeats
    repeats = {each.path for each in sleep_edf.repeats}
    candidates = [
        _candidate(PathWords(folder, path), device, sleep_edf)
        for path, device in contents.recordings.items()
        if path not in repeats
    ]
    drafts = [_draft(folder, worn) for worn in pair_up(candidates, part_of(progress, 0.3, 0.7))]

    for draft in drafts:
        draft.scorings += map(ScoringFile, sleep_edf.hypnograms_of(draft.words.path))
    taken = {scoring.path for draft in drafts for scoring in draft.scorings}
    others = [path for path in contents.others if path not in taken]
    settled = {draft for draft in drafts if draft.scorings}
    # Their scorings must not fall to the next best night.
    unread = [PathWords(folder, each.path) for each in (*contents.damaged, *sleep_edf.repeats)]
    for done, path in enumerate(others):
        progress(0.7 + 0.3 * done / len(others), "Checking the scorings")
        try:
            scoring, start = _as_scoring(path)
            owner = _owner_of_scoring(PathWords(folder, path), start, drafts, unread)
            if owner in settled and not scoring.events_only:
                raise ScorerError(
                    f"{owner.words.path.name} has a hypnogram of its own.",
                    "To add this one too, use File ▸ Import a Hypnogram.",
                )
            owner.scorings.append(scoring)
        except ScorerError as error:
            skipped.append(Skipped.because(error, path))
    for path in contents.wrist_files:
        wearers = _wearers(PathWords(folder, path), drafts)
        for draft in wearers:
            draft.wrist_files.append(path)
        if not wearers:
            reason = (
                "This actigraphy file could not be matched to one subject. Put it in the "
                "subject's folder."
            )
            skipped.append(Skipped(path, reason))
    nights = tuple(_night(draft, sleep_edf) for draft in drafts)
    return Found(folder, nights, tuple(skipped), sleep_edf.warnings)


def _candidate(words: PathWords, device: Device, sleep_edf: SleepEdfNames) -> Candidate:
    subject = sleep_edf.person_of(words.path) or words.subject
    return Candidate(words.path, words.device or device, subject, words.night, words.names_occasion)


def _draft(folder: Path, worn: Worn) -> _Draft:
    words = PathWords(folder, worn.recordings[0].path)
    subjects = (each.subject for each in worn.recordings if each.subject)
    return _Draft(worn, words, next(subjects, words.likely_subject))


def _night(draft: _Draft, sleep_edf: SleepEdfNames) -> FoundNight:
    paths = {each.device: each.path for each in draft.worn.recordings}
    return FoundNight(
        sleep_edf.names.get(draft.words.path) or draft.words.night_name(draft.subject),
        draft.subject,
        paths.get(Device.PSG),
        paths.get(Device.HEADBAND),
        tuple(draft.scorings),
        tuple(draft.wrist_files),
        draft.worn.note,
        draft.words.path in sleep_edf.names,
    )


def _owner_of_scoring(
    words: PathWords, start: Start, drafts: Sequence[_Draft], unread: Sequence[PathWords]
) -> _Draft:
    """By name, and by clock where that leaves several. A scoring is never given on a guess."""
    recordings = [*(draft.words for draft in drafts), *unread]
    alike = _named_alike(words, recordings) or [r for r in recordings if _lies_with(words, r)]
    owners = [draft for draft in drafts if draft.words in alike]
    has_psg = any(Device.PSG in draft.devices for draft in owners)
    for lost in (each for each in unread if each in alike):
        if not (has_psg and lost.device is not Device.PSG and lost.night == owners[0].words.night):
            raise ScorerError(
                f"This scoring may belong to {lost.path.name}, which is not used.",
                "Correct that file, or remove it from the folder.",
            )
    if len(owners) != 1:
        nearby = owners or [draft for draft in drafts if _same_person(words, draft)]
        owners = [draft for draft in nearby if _began_during(start, draft)]
    if len(owners) != 1:
        raise ScorerError(
            "This scoring could not be matched to a single recording by name or date.",
            "Put it in its night's folder, or name it after its recording.",
        )
    if words.device is Device.HEADBAND and len(owners[0].worn.recordings) == 2:
        raise ScorerError(
            "This scoring is named after the headband, but a night with both recordings is "
            "scored on the PSG's epochs.",
            "To use it, import the headband recording as a separate night.",
        )
    if words.device is Device.PSG and owners[0].words.device is Device.HEADBAND:
        raise ScorerError(
            "This scoring is named after a PSG, and its night has only a headband recording.",
            "Add the PSG, or rename the scoring if it was made on the headband.",
        )
    return owners[0]


def _as_scoring(path: Path) -> tuple[ScoringFile, Start]:
    """With when it begins. Raises unless it has a person's stages, or events of a known kind."""
    if path.suffix.lower() not in _MAY_BE_SCORING:
        raise ScorerError(
            "This is not a recording, a scoring or an actigraphy file.", "It was left out."
        )
    try:
        hypnogram = ScoringFile(path).read()
    except AmbiguousScoringError:  # Asked before the night is taken in.
        return ScoringFile(path), None
    except NoStagesError:
        if holds_known_events(path):
            return ScoringFile(path, events_only=True), None
        raise
    if not hypnogram.by_person.any():
        raise ScorerError(
            "This file holds only automatic stages.", "Its night will be auto-staged again."
        )
    return ScoringFile(path), hypnogram.start


def _named_alike(words: PathWords, recordings: Sequence[PathWords]) -> list[PathWords]:
    """The recordings whose words begin the file's, which may go on with a scorer's name."""
    alike = [
        each
        for each in recordings
        if words.night[: len(each.night)] == each.night
        and (each.night == words.night or _ends_a_name(words, each))
    ]
    longest = max((len(each.night) for each in alike), default=0)
    return [each for each in alike if len(each.night) == longest]


def _ends_a_name(words: PathWords, recording: PathWords) -> bool:
    """`P02/psg.edf` does not own `P02/night3/stages.csv`, nor `night.edf` `night2.csv`."""
    if words.names_occasion and not recording.names_occasion:
        return False
    return not words.night[len(recording.night)].isdigit()


def _lies_with(words: PathWords, recording: PathWords) -> bool:
    """In one folder, with nothing in its own name that could mean another night or person."""
    if recording.path.parent != words.path.parent:
        return False
    own = PathWords(words.path.parent, words.path)
    return not (any(word.isdigit() for word in own.night) or own.names_occasion)


def _began_during(start: Start, draft: _Draft) -> bool:
    if not isinstance(start, datetime.datetime) or not (span := draft.worn.recordings[0].span):
        return False
    return span[0] - _EARLY <= start < span[1]


def _same_person(words: PathWords, draft: _Draft) -> bool:
    is_named = bool(draft.subject) and fold(words.likely_subject) == fold(draft.subject)
    return is_named and words.may_share_group(draft.words)


def _wearers(words: PathWords, drafts: Sequence[_Draft]) -> list[_Draft]:
    """All of its person's nights, since a watch is worn for weeks: its clock decides later."""
    theirs = [draft for draft in drafts if _same_person(words, draft)]
    if not all(draft.words.may_share_group(theirs[0].words) for draft in theirs):
        theirs = []  # Two sites have this code, and the file names neither.
    own = [draft for draft in drafts if draft.words.night == words.night]
    return own if own and (words.names_occasion or not theirs) else theirs

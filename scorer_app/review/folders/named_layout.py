"""A folder with no table, whose nights are told by the names of its files and sub-folders."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.formats.scorings.reader import read_events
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
from scorer_app.sleep.event_kind import EventKind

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


def nights_by_names(folder: Path, files: Sequence[Path], progress: Progress) -> Found:
    """Every file that no night takes is skipped with a reason, unless it is plainly paperwork."""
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
    open_drafts = [draft for draft in drafts if not draft.scorings]
    for done, path in enumerate(others):
        progress(0.7 + 0.3 * done / len(others), "Looking at the scorings")
        try:
            scoring, start = _as_scoring(path)
            possible = drafts if scoring.events_only else open_drafts
            _owner_of_scoring(PathWords(folder, path), start, possible).scorings.append(scoring)
        except ScorerError as error:
            skipped.append(Skipped.because(error, path))
    for path in contents.wrist_files:
        wearers = _wearers(PathWords(folder, path), drafts)
        for draft in wearers:
            draft.wrist_files.append(path)
        if not wearers:
            reason = "No night of this wrist file's person was found. Put it in their folder."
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


def _owner_of_scoring(words: PathWords, start: Start, drafts: Sequence[_Draft]) -> _Draft:
    """By name, and by clock where that leaves several. A scoring is never given on a guess."""
    owners = _named_alike(words, drafts) or [d for d in drafts if _lies_with(words, d)]
    if len(owners) != 1:
        nearby = owners or [draft for draft in drafts if _same_person(words, draft)]
        owners = [draft for draft in nearby if _began_during(start, draft)]
    if len(owners) != 1:
        raise ScorerError(
            "No one recording is named like this scoring, or has its date.",
            "Put it in its night's folder, or name it after its recording.",
        )
    if words.device is Device.HEADBAND and len(owners[0].worn.recordings) == 2:
        raise ScorerError(
            "This scoring is named after the headband, and a pair is scored on the PSG's epochs.",
            "Take the headband in as a night of its own to use it.",
        )
    return owners[0]


def _as_scoring(path: Path) -> tuple[ScoringFile, Start]:
    """With when it begins. Raises unless it has a person's stages, or events of a known kind."""
    if path.suffix.lower() not in _MAY_BE_SCORING:
        raise ScorerError("This is not a recording, a scoring or a wrist file.", "It was left out.")
    try:
        hypnogram = ScoringFile(path).read()
    except AmbiguousScoringError:  # Asked before the night is taken in.
        return ScoringFile(path), None
    except NoStagesError:
        if any(event.kind is not EventKind.OTHER for event in read_events(path, None)[0]):
            return ScoringFile(path, events_only=True), None
        raise
    if not hypnogram.by_person.any():
        raise ScorerError("No stage in this file is a person's.", "Its night is staged afresh.")
    return ScoringFile(path), hypnogram.start


def _named_alike(words: PathWords, drafts: Sequence[_Draft]) -> list[_Draft]:
    """The nights whose words begin the file's, which may go on with a scorer's name."""
    alike = [
        draft
        for draft in drafts
        if words.night[: len(draft.words.night)] == draft.words.night
        and (draft.words.night == words.night or _ends_a_name(words, draft))
    ]
    longest = max((len(draft.words.night) for draft in alike), default=0)
    return [draft for draft in alike if len(draft.words.night) == longest]


def _ends_a_name(words: PathWords, draft: _Draft) -> bool:
    """`P02/psg.edf` does not own `P02/night3/stages.csv`, nor `night.edf` `night2.csv`."""
    if words.names_occasion and not draft.words.names_occasion:
        return False
    return not words.night[len(draft.words.night)].isdigit()


def _lies_with(words: PathWords, draft: _Draft) -> bool:
    """In one folder, with nothing in its own name that could mean another night or person."""
    own = PathWords(words.path.parent, words.path)
    is_numbered = any(word.isdigit() for word in own.night) and not own.names_scorer
    return draft.words.path.parent == words.path.parent and not (is_numbered or own.names_occasion)


def _began_during(start: Start, draft: _Draft) -> bool:
    if not isinstance(start, datetime.datetime) or not (span := draft.worn.recordings[0].span):
        return False
    return span[0] - _EARLY <= start < span[1]


def _same_person(words: PathWords, draft: _Draft) -> bool:
    return bool(draft.subject) and fold(words.likely_subject) == fold(draft.subject)


def _wearers(words: PathWords, drafts: Sequence[_Draft]) -> list[_Draft]:
    """All of its person's nights, since a watch is worn for weeks: its clock decides later."""
    theirs = [draft for draft in drafts if _same_person(words, draft)]
    own = [draft for draft in drafts if draft.words.night == words.night]
    return own if own and (words.names_occasion or not theirs) else theirs

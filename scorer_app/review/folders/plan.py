"""What taking a folder in would do, worked out without changing the workspace."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.progress import Progress, no_progress
from scorer_app.review.folders.contents import device_of
from scorer_app.review.folders.discovery import LAYOUTS
from scorer_app.review.folders.found import Found, FoundNight, ScoringFile, Skipped
from scorer_app.review.folders.news import Newness
from scorer_app.review.folders.path_words import PathWords
from scorer_app.sleep.device import Device
from scorer_app.workspace.subject_nights import person_key
from scorer_app.workspace.workspace import Workspace

_MOST_LISTED = 10


@dataclass(frozen=True)
class Plan:
    """A folder's readable nights. Those that the workspace has are named as they are there."""

    folder: Path
    nights: tuple[FoundNight, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[str, ...]
    known: frozenset[Path]
    """The primary recordings of the nights that the workspace has."""
    finished: frozenset[Path]
    """Those of them to which the folder adds nothing."""
    ambiguity: AmbiguousScoringError | None = None
    """Why the first scoring was skipped that an answer would let in."""


def plan_intake(
    workspace: Workspace | None,
    found: Found,
    answers: Mapping[str, str],
    progress: Progress = no_progress,
) -> Plan:
    """Work out what taking in a folder would add.

    `answers` are options of `read_scoring`, for those scorings that need them.

    Raises if there is no night at all.
    """
    checker, newness = _Checker(found, answers), Newness(workspace)
    checked: dict[int, FoundNight] = {}
    originals: dict[str, Path] = {}
    known, finished, subjects, disputed = set(), set(), _Subjects(found), []
    # Of two copies of a recording, the one with more to it is kept.
    fullest = sorted(enumerate(found.nights), key=lambda pair: -_size(pair[1]))
    for done, (index, listed) in enumerate(fullest):
        progress(done / len(fullest), "Checking the nights")
        try:
            night = checker.readable(listed)
            if original := originals.get(newness.fingerprint_of(night.primary)):
                raise ScorerError(f"This is a copy of {original}.", "It is imported only once.")
            originals |= {newness.fingerprint_of(p): p for p in night.recordings.values()}
            news = newness.of(night)
        except ScorerError as error:
            checker.skipped.append(Skipped.because(error, listed.primary))
            continue
        if entry := news.entry:
            if not news.is_copy:  # A copy may have strayed into another person's folder.
                subjects.learn(night.subject, entry.subject)
            if found.listed and person_key(entry.subject) not in ("", person_key(night.subject)):
                disputed.append(f"“{night.subject}” for {entry.name}")
            night = replace(night, name=entry.name, subject=entry.subject or night.subject)
            known.add(night.primary)
        if not news.any:
            finished.add(night.primary)
        checked[index] = night
    if not checked:
        raise _no_nights(found.folder, checker.skipped)
    in_order = (checked[index] for index in sorted(checked))
    nights = tuple(n if n.primary in known else subjects.as_before(n) for n in in_order)
    return Plan(
        found.folder,
        nights,
        tuple(checker.skipped),
        (*found.warnings, *_known_elsewhere(workspace, nights, known), *_disputes(disputed)),
        frozenset(known),
        frozenset(finished),
        checker.ambiguity,
    )


def _known_elsewhere(
    workspace: Workspace | None, nights: Sequence[FoundNight], known: set[Path]
) -> Iterator[str]:
    """Another site's folder may number its people from 1 again."""
    stored = {person_key(entry.subject) for entry in workspace.nights.all()} if workspace else set()
    stored -= {"", *(person_key(night.subject) for night in nights if night.primary in known)}
    if codes := list(dict.fromkeys(n.subject for n in nights if person_key(n.subject) in stored)):
        more = f" and {len(codes) - 1:,} more" if len(codes) > 1 else ""
        yield (
            f"The workspace has other nights of {codes[0]}{more}, which are not in this folder. "
            "If they belong to different people, give each person their own subject ID."
        )


def _disputes(disputed: Sequence[str]) -> Iterator[str]:
    if disputed:
        more = f", and differs for {len(disputed) - 1:,} more" if len(disputed) > 1 else ""
        yield (
            f"The table says {disputed[0]}{more}. A night that is in the workspace keeps its "
            "subject: change it in Night Details."
        )


def _size(night: FoundNight) -> int:
    return len(night.recordings) + len(night.scorings)


class _Subjects:
    """What the workspace calls the folder's people, so that a person's new nights join the old."""

    def __init__(self, found: Found) -> None:
        self._is_listed = found.listed
        self._in_folder = {person_key(night.subject) for night in found.nights}
        self._stored: defaultdict[str, dict[str, str]] = defaultdict(dict)

    def learn(self, in_folder: str, stored: str) -> None:
        if in_folder and stored:
            self._stored[person_key(in_folder)][person_key(stored)] = stored

    def as_before(self, night: FoundNight) -> FoundNight:
        stored = self._stored.get(person_key(night.subject), {})
        if not stored or person_key(night.subject) in stored:
            return night
        (key, subject), *others = stored.items()
        # Earlier nights that were moved to someone else, or were merged by mistake, set no rule.
        is_shared = key in self._in_folder or sum(key in s for s in self._stored.values()) > 1
        if others or is_shared or self._is_listed:
            note = (
                f"The earlier nights of {night.subject} are under “{subject}”: check the subject."
            )
            return replace(night, note=f"{night.note} {note}".strip())
        note = f"Put under “{subject}”, like the earlier nights of {night.subject}."
        return replace(night, subject=subject, note=f"{night.note} {note}".strip())


class _Checker:
    def __init__(self, found: Found, answers: Mapping[str, str]) -> None:
        self._found, self._answers = found, answers
        self.skipped = list(found.skipped)
        self.ambiguity: AmbiguousScoringError | None = None

    def readable(self, night: FoundNight) -> FoundNight:
        """The night less its unreadable files. Raises for the one that gives the epochs."""
        if self._found.listed:
            night = self._with_devices(night)
        return replace(night, scorings=tuple(self._scorings(night)))

    def _with_devices(self, night: FoundNight) -> FoundNight:
        """A table's `recording` is a PSG beside a headband, and alone may be either."""
        device = device_of(night.primary)
        if night.psg and night.headband:
            try:
                device_of(night.headband)
            except ScorerError as error:
                self.skipped.append(Skipped.because(error, night.headband))
                return replace(night, headband=None)
        elif night.psg:
            device = PathWords(self._found.folder, night.psg).device or device
            if device is Device.HEADBAND:
                return replace(night, psg=None, headband=night.psg)
        return night

    def _scorings(self, night: FoundNight) -> Iterator[ScoringFile]:
        for scoring in night.scorings:
            try:
                yield scoring if scoring.events_only else self._answered(scoring)
            except ScorerError as error:
                self.skipped.append(Skipped.because(error, scoring.path))
                if isinstance(error, AmbiguousScoringError):
                    self.ambiguity = self.ambiguity or error

    def _answered(self, scoring: ScoringFile) -> ScoringFile:
        try:
            scoring.read()
        except AmbiguousScoringError as error:
            if error.option not in self._answers or getattr(scoring, error.option):
                raise
            codes, column = (
                self._answers[option] if option == error.option else getattr(scoring, option)
                for option in ("codes", "column")
            )
            return self._answered(ScoringFile(scoring.path, codes, column))
        return scoring


def _no_nights(folder: Path, skipped: list[Skipped]) -> ScorerError:
    lines = [f"\n  {each}" for each in skipped[:_MOST_LISTED]]
    if len(skipped) > len(lines):
        lines.append(f"\n  … and {len(skipped) - len(lines)} more.")
    return ScorerError("No night was found." + "".join(lines) + "\n" * bool(lines), LAYOUTS, folder)

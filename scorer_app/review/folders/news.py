"""Which of a found night's files the workspace has yet to take in."""

from dataclasses import dataclass
from pathlib import Path

from scorer_app.formats.recordings.reader import recording_files
from scorer_app.review.folders.found import FoundNight
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.intakes import Intakes
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.subject_nights import nights_holding
from scorer_app.workspace.workspace import Workspace


@dataclass(frozen=True)
class News:
    """What a folder adds to one night."""

    entry: NightEntry | None
    """The night, if the workspace has it."""
    files: dict[Path, str]
    """The new ones, and a wrist file that has moved, with their fingerprints."""
    has_moved: bool = False
    is_copy: bool = False
    """Whether the night's own recording still lies somewhere else."""

    @property
    def any(self) -> bool:
        return bool(self.files) or self.has_moved


class Newness:
    """Tells what a folder holds that the workspace lacks.

    Knows files by their content, so a folder that was moved or renamed is not new.
    """

    def __init__(self, workspace: Workspace | None) -> None:
        self._workspace = workspace
        self._fingerprints: dict[Path, str] = {}

    def fingerprint_of(self, path: Path) -> str:
        if path not in self._fingerprints:
            self._fingerprints[path] = fingerprint(recording_files(path))
        return self._fingerprints[path]

    def of(self, night: FoundNight) -> News:
        files = {path: self.fingerprint_of(path) for path in night.files}
        if self._workspace is None:
            return News(None, files)
        nights, database = self._workspace.nights, self._workspace.database
        night_id = nights.with_fingerprint(files[night.primary])
        if night_id is None:
            # Someone has paired it by hand: alone, it would count as a second night.
            pairs = () if night.psg else nights_holding(database, files[night.primary])
            return News(nights.get(min(pairs)), {}) if pairs else News(None, files)
        taken = Intakes(database).of(night_id).fingerprints
        here = set(files.values())
        has_moved = any(
            each.fingerprint in here and not each.path.exists()
            for each in nights.recordings(night_id)
        )
        new = {path: mark for path, mark in files.items() if mark not in taken}
        if night.psg and night.headband and nights.with_fingerprint(files[night.headband]):
            new.pop(night.headband, None)  # Someone took them in as two nights.
        wrist = self._workspace.night(night_id).actigraphy if night.wrist_files else None
        if wrist and not wrist.path.exists():
            new |= {p: files[p] for p in night.wrist_files if files[p] == wrist.fingerprint}
        own = nights.recordings(night_id)[0].path
        is_copy = own.exists() and not own.samefile(night.primary)
        return News(nights.get(night_id), new, has_moved, is_copy)

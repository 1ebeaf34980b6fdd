"""Files named as in Sleep-EDF: `<night>-PSG.edf` beside `<night>-Hypnogram.edf`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.review.folders.found import Skipped
from scorer_app.review.folders.path_words import PathWords
from scorer_app.workspace.fingerprint import fingerprint

PERSON_LETTERS = 5

_RECORDING_END = "-psg.edf"
_HYPNOGRAM_END = "-hypnogram.edf"
_PHYSIONET_NAME = re.compile(r"S[CT]\d{4}[A-Z]\w", re.IGNORECASE)
_PERSON_AND_NIGHT = re.compile(r"[^\W_]{5}\d[^\W\d_]\w|[^\W_]{4}\d[^\W\d_]\d?")
"""As `SC4012E0` or `AB017N2`. The first five characters of `ucd020` or `subject2` are no one."""
_NUMBERED_NIGHT = re.compile(r"night[-_ ]?\d+", re.IGNORECASE)


class SleepEdfNames:
    """The recordings that follow the convention, with their people and hypnograms."""

    def __init__(self, folder: Path, files: Sequence[Path]) -> None:
        self._hypnograms: defaultdict[tuple[Path, str], list[Path]] = defaultdict(list)
        for path in files:
            if name := _before(_HYPNOGRAM_END, path):
                self._hypnograms[path.parent, name[:-1]].append(path)
        self._folder = folder
        self.names: dict[Path, str] = {}
        self.repeats: list[Skipped] = []
        by_name: defaultdict[str, list[Path]] = defaultdict(list)
        for path in files:
            if (name := _before(_RECORDING_END, path)) and self._follows(folder, path, name):
                by_name[name].append(path)
        for name, (first, *rest) in by_name.items():
            # Different recordings of one name are told apart by their folders instead.
            if _PHYSIONET_NAME.fullmatch(name) or all(_is_copy(path, first) for path in rest):
                self.names[first] = name
                self.repeats += (Skipped(p, f"This night is also at {first}.", True) for p in rest)

    @property
    def warnings(self) -> tuple[str, ...]:
        return person_warnings(filter(_PERSON_AND_NIGHT.fullmatch, self.names.values()))

    def person_of(self, recording: Path) -> str:
        if (name := self.names.get(recording)) is None:
            return ""
        if _PERSON_AND_NIGHT.fullmatch(name):
            return name[:PERSON_LETTERS]
        return PathWords(self._folder, recording).likely_subject

    def hypnograms_of(self, recording: Path) -> list[Path]:
        if not (name := _before(_RECORDING_END, recording)):
            return []
        alike = self._hypnograms[recording.parent, name[:-1]]
        exact = [path for path in alike if _before(_HYPNOGRAM_END, path) == name]
        # On PhysioNet the last character of a hypnogram's name is its scorer's.
        return exact if exact or not _PHYSIONET_NAME.fullmatch(name) else alike

    def _follows(self, folder: Path, path: Path, name: str) -> bool:
        if _PHYSIONET_NAME.fullmatch(name):
            return True
        # Deeper, and for a night that is only numbered, the folder names the person.
        one_down = path.parent.parent == folder and not _NUMBERED_NIGHT.fullmatch(name)
        return (path.parent == folder or one_down) and bool(self.hypnograms_of(path))


def person_warnings(names: Iterable[str]) -> tuple[str, ...]:
    """What to say when the first characters of these names are taken for their people."""
    if all(map(_PHYSIONET_NAME.fullmatch, names)):
        return ()
    return (
        f"The first {PERSON_LETTERS} characters of each name were used as the subject ID, as in "
        "Sleep-EDF. List the nights in a nights.csv if that is wrong.",
    )


def _is_copy(path: Path, original: Path) -> bool:
    try:
        return fingerprint([path]) == fingerprint([original])
    except ScorerError:
        return False


def _before(ending: str, path: Path) -> str:
    return path.name[: -len(ending)] if path.name.lower().endswith(ending) else ""

"""Files named as in Sleep-EDF: `<night>-PSG.edf` beside `<night>-Hypnogram.edf`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from scorer_app.review.folders.found import Skipped

_RECORDING_END = "-psg.edf"
_HYPNOGRAM_END = "-hypnogram.edf"
_PERSON_LETTERS = 5
_PHYSIONET_NAME = re.compile(r"S[CT]\d{4}[A-Z]\w", re.IGNORECASE)
_NUMBERED_NIGHT = re.compile(r"night[-_ ]?\d+", re.IGNORECASE)


class SleepEdfNames:
    """The recordings that follow the convention, with their people and hypnograms."""

    def __init__(self, folder: Path, files: Sequence[Path]) -> None:
        self._hypnograms: defaultdict[tuple[Path, str], list[Path]] = defaultdict(list)
        for path in files:
            if name := _before(_HYPNOGRAM_END, path):
                self._hypnograms[path.parent, name[:-1]].append(path)
        self.names: dict[Path, str] = {}
        self.repeats: list[Skipped] = []
        first: dict[str, Path] = {}
        for path in files:
            if not (name := _before(_RECORDING_END, path)) or not self._follows(folder, path, name):
                continue
            if first.setdefault(name, path) == path:
                self.names[path] = name
            else:
                self.repeats.append(Skipped(path, f"This night is also at {first[name]}.", True))

    @property
    def warnings(self) -> tuple[str, ...]:
        if all(map(_PHYSIONET_NAME.fullmatch, self.names.values())):
            return ()
        return (
            f"The first {_PERSON_LETTERS} characters of each name were taken for the person, as in "
            "Sleep-EDF. List the nights in a nights.csv if that is wrong.",
        )

    def person_of(self, recording: Path) -> str:
        return self.names.get(recording, "")[:_PERSON_LETTERS]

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


def _before(ending: str, path: Path) -> str:
    return path.name[: -len(ending)] if path.name.lower().endswith(ending) else ""

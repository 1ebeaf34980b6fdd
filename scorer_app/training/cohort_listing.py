"""Which files in a folder of scored nights belong together, and to whom."""

import re
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.text import Row, fold, read_text, split_rows

TABLE_NAME = "nights.csv"

_COLUMNS = ("subject", "recording", "headband", "hypnogram")
_RECORDING_END = "-psg.edf"
_HYPNOGRAM_END = "-hypnogram.edf"
_PERSON_LETTERS = 5
_PHYSIONET_NAME = re.compile(r"S[CT]\d{4}[A-Z]\w", re.IGNORECASE)
_LAYOUTS = (
    f"The folder needs <night>-PSG.edf and <night>-Hypnogram.edf files, or a {TABLE_NAME} "
    f"with the columns {','.join(_COLUMNS)}."
)


@dataclass(frozen=True)
class ListedNight:
    person: str
    name: str
    recording: Path
    hypnogram: Path
    headband: Path | None = None
    trim_wake: bool = False
    """Whether the recording may run through the day, as Sleep-EDF's cassettes do."""


@dataclass(frozen=True)
class Listing:
    nights: tuple[ListedNight, ...]
    problems: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def list_nights(folder: Path) -> Listing:
    """From the folder's `nights.csv` if it has one, or else from its files' names."""
    if not folder.is_dir():
        raise ScorerError("There is no such folder.", _LAYOUTS, folder)
    table = folder / TABLE_NAME
    listing = _from_table(table) if table.is_file() else _from_names(folder)
    if not listing.nights and not listing.problems:
        raise ScorerError("No scored nights were found.", _LAYOUTS, folder)
    return listing


def _from_names(folder: Path) -> Listing:
    # One level down too: PhysioNet keeps its two studies in folders of their own.
    found = [*folder.glob("*"), *folder.glob("*/*")]
    files = sorted(path for path in found if not path.name.startswith("."))
    hypnograms = [path for path in files if path.name.lower().endswith(_HYPNOGRAM_END)]
    nights: dict[str, ListedNight] = {}
    problems = []
    for recording in (path for path in files if path.name.lower().endswith(_RECORDING_END)):
        name = recording.name[: -len(_RECORDING_END)]
        matches = _hypnograms_of(name, [h for h in hypnograms if h.parent == recording.parent])
        if name in nights:
            problems.append(f"{recording}: This night is also at {nights[name].recording}.")
        elif len(matches) != 1:
            problems.append(
                f"{recording}: It has {len(matches) or 'no'} hypnograms, and needs one."
            )
        else:
            person = name[:_PERSON_LETTERS]
            nights[name] = ListedNight(person, name, recording, matches[0], trim_wake=True)
    assumed = (
        f"The first {_PERSON_LETTERS} characters of each name were taken for the person, as in "
        f"Sleep-EDF. List the nights in a {TABLE_NAME} if that is wrong.",
    )
    as_physionet = all(_PHYSIONET_NAME.fullmatch(name) for name in nights)
    return Listing(tuple(nights.values()), tuple(problems), () if as_physionet else assumed)


def _hypnograms_of(name: str, hypnograms: list[Path]) -> list[Path]:
    names = {path: path.name[: -len(_HYPNOGRAM_END)] for path in hypnograms}
    exact = [path for path, other in names.items() if other == name]
    if exact or not _PHYSIONET_NAME.fullmatch(name):
        return exact
    # On PhysioNet the last character of a hypnogram's name is its scorer's.
    return [path for path, other in names.items() if other[:-1] == name[:-1]]


def _from_table(table: Path) -> Listing:
    rows = list(split_rows(read_text(table)))
    headings = [fold(cell) for cell in rows[0].cells] if rows else []
    missing = [column for column in _COLUMNS if column not in headings and column != "headband"]
    if missing:
        raise ScorerError(f"The table has no column {', '.join(missing)}.", _LAYOUTS, table)
    nights: list[ListedNight] = []
    problems = []
    for row in rows[1:]:
        try:
            nights.append(_night_of(row, headings, table.parent, nights))
        except ValueError as problem:
            problems.append(f"{table}, line {row.line}: {problem}")
    return Listing(tuple(nights), tuple(problems))


def _night_of(
    row: Row, headings: list[str], folder: Path, earlier: list[ListedNight]
) -> ListedNight:
    subject, *names = (row.cell(headings.index(c)) if c in headings else "" for c in _COLUMNS)
    # Tables are written on Windows and read on clusters.
    recording, headband, hypnogram = (folder / n.replace("\\", "/") if n else None for n in names)
    if not subject or recording is None:
        raise ValueError(f"It names no {'recording' if subject else 'subject'}.")
    if hypnogram is None:
        raise ValueError(f"It names no hypnogram for {recording.name}.")
    for path in (recording, headband, hypnogram):
        if path is not None and not path.exists():
            raise ValueError(f"{path} does not exist.")
    if any(recording.samefile(night.recording) for night in earlier):
        raise ValueError(f"{recording.name} is listed twice.")
    # "s01" and "S01" are one person: taking them for two would leak one into the other's test.
    person = next((n.person for n in earlier if n.person.casefold() == subject.casefold()), subject)
    taken = any(night.name == recording.stem for night in earlier)
    name = f"{recording.stem} (line {row.line})" if taken else recording.stem
    return ListedNight(person, name, recording, hypnogram, headband)

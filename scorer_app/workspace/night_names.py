"""What nights are called, so that no two look the same."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from scorer_app.formats.text import fold

_COMMON_STEMS = ("psg", "headband", "recording", "eeg", "eeg l", "eeg r")


class Named(NamedTuple):
    """A night's name as it is stored, and what may tell it from a namesake."""

    id: int
    name: str
    subject: str
    path: str


def name_of(path: Path) -> str:
    """Name a night after its file, and its folder if such files are all called alike."""
    alike = path.stem.casefold() in _COMMON_STEMS
    return f"{path.absolute().parent.name} {path.stem}" if alike else path.stem


def distinct_names(nights: Sequence[Named]) -> Mapping[int, str]:
    """Each night's name by its id. Namesakes gain their subject, else a folder, else a number.

    Names that differ only in case, accents or spaces look the same, and so count as the same.
    """
    groups: defaultdict[str, list[Named]] = defaultdict(list)
    for night in nights:
        groups[fold(night.name)].append(night)
    names, taken = {night.id: night.name for night in nights}, set(groups)
    for namesakes in (group for group in groups.values() if len(group) > 1):
        for attempt in _attempts(namesakes):
            folded = set(map(fold, attempt))
            if len(folded) == len(namesakes) and not folded & taken:
                break
        taken |= folded
        names.update(zip((night.id for night in namesakes), attempt, strict=True))
    return names


def _attempts(namesakes: Sequence[Named]) -> Iterator[list[str]]:
    yield [f"{night.subject} {night.name}".strip() for night in namesakes]
    # A workspace may be shared between systems, and Windows' paths take either slash.
    folders = [PureWindowsPath(night.path).parts[-2::-1] for night in namesakes]
    for column in zip(*folders, strict=False):
        yield [f"{folder} {night.name}" for folder, night in zip(column, namesakes, strict=True)]
    for times in count(1):
        yield [night.name + f" (no. {night.id})" * times for night in namesakes]

"""The folder that a study is exported to: its files' names, and what may be written over."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.overwriting import refuse_to_replace_signals
from scorer_app.formats.text import decode, fold, read_head

TABLE_NAME = "measures.csv"
DICTIONARY_NAME = "dictionary.csv"
DICTIONARY_HEADINGS = ("column", "unit", "meaning")

_LONGEST_STEM_BYTES = 120
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def is_export(folder: Path) -> bool:
    with suppress(ScorerError):
        words = re.findall(r"\w+", decode(read_head(folder / DICTIONARY_NAME, 100)))
        return words[:4] == [*DICTIONARY_HEADINGS, "night"]
    return False


def make_room(folder: Path, names: Sequence[str]) -> None:
    """Make the folders for these files, or refuse before anything is written.

    Only an earlier export is written over: a lab's own `hypnograms` may have the same names.
    """
    paths = [folder / name for name in (TABLE_NAME, DICTIONARY_NAME, *names)]
    is_ours = is_export(folder)
    try:
        for path in filter(Path.exists, paths):
            refuse_to_replace_signals(path)
            if not is_ours:
                raise ScorerError(
                    "The export would replace this file, which is not from an earlier export.",
                    "Choose an empty folder.",
                    path,
                )
        for parent in dict.fromkeys(path.parent for path in paths):
            parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ScorerError.unwritable(folder, error) from error


def file_stems(names: Sequence[str]) -> list[str]:
    """Names that every file system takes, and that none takes for the same."""
    stems, taken = [], set()
    for name in names:
        plain = re.sub(r"[^\w .()+-]", "_", unicodedata.normalize("NFC", name))
        stem = plain.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore").strip(" .") or "night"
        if _WINDOWS_DEVICES.fullmatch(stem):
            stem = f"_{stem}"
        attempts = (f"{stem} ({number})" if number > 1 else stem for number in count(1))
        stems.append(next(attempt for attempt in attempts if fold(attempt) not in taken))
        taken.add(fold(stems[-1]))
    return stems

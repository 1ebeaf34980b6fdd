"""The folder that a study is exported to: its files' names, and what may be written over."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from scorer_app.atomic import write_atomically
from scorer_app.errors import ScorerError
from scorer_app.formats.overwriting import refuse_to_replace_signals
from scorer_app.formats.text import fold

TABLE_NAME = "measures.csv"
DICTIONARY_NAME = "dictionary.csv"
DICTIONARY_HEADINGS = ("column", "unit", "meaning")
LIST_NAME = ".sleep-scorer-export"
"""Names the files that exports have written in its folder, one a line."""

_LONGEST_STEM_BYTES = 120
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def exported_files(folder: Path) -> set[str]:
    """The files that an earlier export listed as its own, relative to the folder."""
    with suppress(OSError, UnicodeError):
        return set((folder / LIST_NAME).read_text(encoding="utf-8").splitlines())
    return set()


def make_room(folder: Path, names: Sequence[str]) -> None:
    """Make the folders for these files, or refuse before anything is written.

    Only what an export wrote is written over: a lab's own files may have the same names.
    """
    names = [TABLE_NAME, DICTIONARY_NAME, *names]
    paths, earlier = [folder / name for name in names], exported_files(folder)
    ours = [path for name in earlier if (path := folder / name).is_file()]
    try:
        for path in filter(Path.exists, paths):
            refuse_to_replace_signals(path)
            # Some file systems take a night that was renamed from “p02” to “P02” for the same.
            if path.relative_to(folder).as_posix() not in earlier and not any(
                map(path.samefile, ours)
            ):
                raise ScorerError(
                    "The export would replace this file, which is not from an earlier export.",
                    "Choose an empty folder.",
                    path,
                )
        for parent in dict.fromkeys(path.parent for path in paths):
            parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ScorerError.unwritable(folder, error) from error
    # First, so that an export that was cancelled can be run again.
    write_atomically(
        folder / LIST_NAME, "".join(f"{name}\n" for name in sorted({*earlier, *names}))
    )


def file_stems(names: Sequence[str]) -> list[str]:
    """File names for the nights that every file system takes, and none takes for the same."""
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

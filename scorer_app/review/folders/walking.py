"""Listing the files under a folder, whatever links it holds and however large it is."""

import os
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.review.folders.found import Skipped
from scorer_app.review.home_study.export_folder import LIST_NAME, exported_files
from scorer_app.workspace.workspace import DATABASE_NAME

MOST_FILES = 20_000
"""With the sub-folders. A thousand ZMax nights, of some fifteen files each, fit."""

_SYSTEM_NAMES = ("__macosx", "$recycle.bin", "system volume information", "@eadir")


def walk(folder: Path, progress: Progress = no_progress) -> tuple[list[Path], list[Skipped]]:
    """List the visible files in order, and what could not be entered. No file is opened.

    A folder is entered once, under its own name rather than a link's. A link to the folder's
    own parents is not followed, a workspace is not entered, and what an export wrote is left out.
    """
    files: list[Path] = []
    skipped: list[Skipped] = []
    exported: set[Path] = set()
    entered, seen = set(folder.resolve().parents), 0
    folders, links = deque([folder]), deque[Path]()
    while folders or links:
        current = (folders or links).popleft()
        if (real := current.resolve()) in entered:
            continue
        entered.add(real)
        progress(0, "Searching the folder")
        try:
            entries = _entries(current, MOST_FILES - seen + 1)
        except OSError as error:
            if current == folder:
                raise ScorerError.unreadable(folder, error) from error
            skipped.append(Skipped.because(ScorerError.unreadable(current, error), current))
            continue
        if (seen := seen + len(entries)) > MOST_FILES:
            raise ScorerError(
                f"The folder holds more than {MOST_FILES:,} files, which is too many for a study.",
                "Choose the study's own folder, or import its subfolders one at a time.",
                folder,
            )
        names = {entry.name for entry in entries}
        if current != folder and DATABASE_NAME in names:
            continue
        if LIST_NAME in names:
            exported.update(current / name for name in exported_files(current))
        for path in _visible(entries):
            # Not `Path.is_dir`, which raises where a link leads into a forbidden folder.
            if os.path.isdir(path):  # noqa: PTH112
                (links if path.is_symlink() else folders).append(path)
            elif os.path.isfile(path):  # noqa: PTH113
                files.append(path)
            elif path.suffix:
                skipped.append(Skipped(path, "This is a broken link, or not an ordinary file."))
    return sorted(set(files) - exported), skipped


def _entries(folder: Path, most: int) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        return [entry for _, entry in zip(range(most), entries, strict=False)]


def _visible(entries: list[os.DirEntry[str]]) -> Iterator[Path]:
    for entry in sorted(entries, key=lambda entry: entry.name):
        if not entry.name.startswith((".", "~$")) and entry.name.lower() not in _SYSTEM_NAMES:
            yield Path(entry.path)

"""A whole workspace in one zip file, and back."""

import os
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing, suppress
from pathlib import Path

from scorer_app.atomic import atomic_path, flush_to_disk
from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.workspace.workspace import DATABASE_NAME, Workspace

FOLDERS = ("models", "training")
"""Beside the database, these are the workspace. Recordings are not part of it."""

# Damaged flags in a zip file read as encryption or an unknown method, which are `RuntimeError`s.
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def back_up(workspace: Workspace, path: Path, progress: Progress = no_progress) -> None:
    """Write the whole workspace, or nothing. Safe while the workspace is in use."""
    if path.exists() and not _is_backup(path):
        raise ScorerError("That file exists and is not a backup.", "Choose another name.", path)
    with atomic_path(path) as scratch, tempfile.TemporaryDirectory() as folder:
        workspace.database.copy_to(Path(folder, DATABASE_NAME))
        scratch.touch(mode=0o600)
        with zipfile.ZipFile(scratch, "w", strict_timestamps=False) as archive:
            archive.write(Path(folder, DATABASE_NAME), DATABASE_NAME, zipfile.ZIP_DEFLATED)
            # If another window has replaced a file meanwhile, the next round finds the new one.
            tried: set[Path] = set()
            while files := sorted(_files_of(workspace) - tried):
                tried.update(files)
                for done, file in enumerate(files):
                    progress(done / len(files), "Backing up")
                    if _is_still_there(file):
                        with suppress(FileNotFoundError):
                            archive.write(file, file.relative_to(workspace.root))


def _files_of(workspace: Workspace) -> set[Path]:
    def refuse(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise _incomplete(Path(error.filename), error) from error

    return {
        Path(folder, name)
        for top in FOLDERS
        for folder, _, names in os.walk(workspace.root / top, onerror=refuse, followlinks=True)
        for name in names
        if not name.startswith(".")
    }


def _is_still_there(file: Path) -> bool:
    """Raises if it is there and cannot be read."""
    try:
        file.open("rb").close()
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not file.is_symlink():
            return False
        raise _incomplete(file, error) from error
    return True


def _incomplete(path: Path, error: OSError) -> ScorerError:
    return ScorerError(
        f"No backup was made, because this part of the workspace cannot be read "
        f"({error.strerror}).",
        "Ask its owner to give it the same permissions as the rest of the workspace, then back "
        "up again.",
        path,
    )


def restore(path: Path, root: Path, progress: Progress = no_progress) -> None:
    """Restore a backup.

    Into a new or empty folder only, so that restoring can never cost newer work.
    """
    if root.exists() and (not root.is_dir() or any(root.iterdir())):
        raise ScorerError("The folder is not empty.", "Restore into a new folder.", root)
    if not _is_backup(path):
        raise ScorerError(
            "The file is missing, or is not a workspace backup.",
            "Choose a file made by File ▸ Back Up Workspace.",
            path,
        )
    scratch = None
    try:
        root.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=root.parent))
        _unpack(path, scratch, progress)
        if root.exists():
            root.rmdir()
        scratch.rename(root)
        flush_to_disk(root.parent)
    except OSError as error:
        raise ScorerError.unwritable(root, error) from error
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return DATABASE_NAME in archive.namelist()
    except (OSError, *_DAMAGED_ZIP):
        return False


def _unpack(path: Path, folder: Path, progress: Progress) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            for done, member in enumerate(members):
                progress(done / len(members), "Restoring")
                flush_to_disk(Path(archive.extract(member, folder)))
        # New files follow the database's rights, which start as the owner's alone.
        (folder / DATABASE_NAME).chmod(0o600)
        with closing(sqlite3.connect(folder / DATABASE_NAME)) as database:
            if database.execute("PRAGMA integrity_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError("its database fails the integrity check")
    except (*_DAMAGED_ZIP, sqlite3.DatabaseError) as error:
        raise ScorerError(
            f"The backup is damaged ({error}).", "Restore another copy.", path
        ) from error

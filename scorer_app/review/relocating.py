"""Finding a recording that has moved, and noticing one that has changed."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import forget_cached, read_recording, recording_files
from scorer_app.sleep.recording import Recording
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.fingerprint import fingerprint, size_in
from scorer_app.workspace.logged_nights import ADOPTION
from scorer_app.workspace.night import Night
from scorer_app.workspace.nights import RecordingEntry
from scorer_app.workspace.workspace import Workspace

_SEARCH_S = 3.0
_SEARCH_DEPTH = 3


class RecordingLost(ScorerError):
    """The recording is not where it was, or is no longer what it was."""


def locate(workspace: Workspace, entry: RecordingEntry) -> Path:
    """The recording's path: where it was, else near there or beside the other recordings."""
    if is_same(entry.path, entry):
        return entry.path
    for candidate in _candidates(workspace, entry):
        if is_same(candidate, entry):
            with suppress(NotSaved):
                relocate(workspace, entry, candidate)
            return candidate
    cause = (
        "The recording has changed since it was scored."
        if entry.path.exists()
        else "The recording was not found."
    )
    way_out = "Connect its drive, or open the original from its new location: its scoring is kept."
    raise RecordingLost(cause, way_out, entry.path)


def relocate(workspace: Workspace, entry: RecordingEntry, path: Path) -> None:
    workspace.nights.relocate(entry.id, path)
    # The readers' cache goes by path, and removing the night will only know the new one.
    forget_cached(entry.path)


def is_same(path: Path, entry: RecordingEntry) -> bool:
    try:
        return fingerprint(recording_files(path)) == entry.fingerprint
    except ScorerError:
        return False


def adopt(workspace: Workspace, night_id: int, path: Path) -> None:
    """Use a file with other content for a night, such as its anonymised copy. This is logged.

    The night takes the file's start, and its name unless a person gave it one.
    """
    night = workspace.night(night_id)
    recording, mark = read_recording(path), fingerprint(recording_files(path))
    count = recording.epoch_count
    if count != night.entry.epoch_count:
        raise ScorerError(
            f"The file has {count} epochs, and the night's scoring has {night.entry.epoch_count}.",
            "Choose the recording that was scored.",
            path,
        )
    if workspace.nights.with_fingerprint(mark) not in (None, night_id):
        raise ScorerError(
            "The file is already another night of this workspace.",
            "Remove that night first, if it is a mistake.",
            path,
        )
    workspace.nights.adopt(night_id, path, mark, recording.start)
    if (old := night.recordings[night.primary].path) != path.absolute():
        forget_cached(old)


def mend_start(workspace: Workspace, night: Night, recording: Recording) -> Night:
    """Give the night the start of a copy that was adopted in format 1, which kept the old."""
    adopted = any(action.description.startswith(ADOPTION) for action in night.log.actions)
    if adopted and night.entry.start != recording.start:
        with suppress(NotSaved):
            workspace.nights.set_start(night.id, recording.start)
            return workspace.night(night.id)
    return night


def _candidates(workspace: Workspace, entry: RecordingEntry) -> Iterator[Path]:
    deadline = time.monotonic() + _SEARCH_S
    folders = dict.fromkeys(path.parent for path in workspace.nights.known_paths())
    nearest = [folder for folder in entry.path.parents[:2] if folder != folder.parent]
    everything = chain(
        (folder / entry.path.name for folder in folders),
        *(_below(folder, _SEARCH_DEPTH) for folder in nearest),
    )
    for path in everything:
        if time.monotonic() > deadline:
            return
        with suppress(OSError):
            if path.stat().st_size == size_in(entry.fingerprint) or path.name == entry.path.name:
                yield path


def _below(folder: Path, depth: int) -> Iterator[Path]:
    with suppress(OSError):
        for path in folder.iterdir():
            yield path
            if depth > 1 and not path.name.startswith(".") and path.is_dir():
                yield from _below(path, depth - 1)

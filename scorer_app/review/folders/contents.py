"""Sorting a folder's files by what they hold."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file
from scorer_app.formats.recordings.reader import find_recordings, read_recording, recording_files
from scorer_app.formats.recordings.recognition import Format, format_of
from scorer_app.progress import Progress
from scorer_app.review.folders.found import Skipped
from scorer_app.review.intake.sorting import guess_devices
from scorer_app.sleep.device import Device

_HEADBAND_FORMATS = (Format.MUSE, Format.OPENBCI, Format.ZMAX)
_QUICKLY_READ_BYTES = 5_000_000
"""A whole night as text takes seconds, and is first read when it is taken in."""


@dataclass
class Contents:
    """A folder's files, sorted by what they hold.

    Each file in one list. A recording stands for its companion files.
    """

    recordings: dict[Path, Device] = field(default_factory=dict)
    wrist_files: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)
    damaged: list[Skipped] = field(default_factory=list)
    """Recordings that cannot be read."""


def contents_of(files: Sequence[Path], progress: Progress) -> Contents:
    """Sort files by what they hold.

    A recording that links give several names is listed under its own.
    """
    contents, covered = Contents(), set[Path]()
    unlinked = {path.resolve() for path in files if not path.is_symlink()}
    by_folder = sorted(files, key=lambda path: path.parent)
    for folder, group in groupby(by_folder, lambda path: path.parent):
        beside = set(group)
        for path in (path for path in find_recordings(folder) if path in beside or path == folder):
            progress(len(covered) / len(files), "Checking the files")
            covered.add(path)
            with suppress(ScorerError):
                covered.update(recording_files(path))
            if path in beside and path.is_symlink() and path.resolve() in unlinked:
                continue
            try:
                contents.recordings[path] = device_of(path)
            except ScorerError as error:
                contents.damaged.append(Skipped.because(error, path))
        for path in sorted(beside - covered):
            progress(len(covered) / len(files), "Checking the files")
            covered.add(path)
            (contents.wrist_files if is_activity_file(path) else contents.others).append(path)
    return contents


def device_of(path: Path) -> Device:
    """Tell which device made a recording.

    By its format or its channels. Raises if it is found to be unreadable.
    """
    is_headband = format_of(path) in _HEADBAND_FORMATS
    is_slow = is_headband and path.stat().st_size > _QUICKLY_READ_BYTES
    if not is_slow and not read_recording(path).epoch_count:
        raise ScorerError("It is shorter than one epoch.", "Export the whole night.", path)
    return Device.HEADBAND if is_headband else next(iter(guess_devices([path])))

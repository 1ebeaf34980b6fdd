"""Opens a recording of any known format, which is told from its content."""

from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import read_edf_header
from scorer_app.formats.recordings.edf import read_edf
from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.recording import Recording


def read_recording(path: Path, progress: Progress = no_progress) -> Recording:
    return read_edf(path, progress)


def is_recording(path: Path) -> bool:
    try:
        return not read_edf_header(path).is_annotations_only
    except ScorerError:
        return False


def recording_files(path: Path) -> list[Path]:
    return [path]


def find_recordings(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if is_recording(path)]


def forget_cached(path: Path) -> None:
    """EDF is read in place."""

"""The demo: a synthetic pair that is generated once in each workspace."""

from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.loading import open_files
from scorer_app.review.open_night import OpenNight
from scorer_app.signals.synthetic.night import FILE_NAMES, synthetic_night, write_pair
from scorer_app.workspace.workspace import Workspace

DEMO_NAME = "Demo night (synthetic)"
DEMO_EPOCHS = 900


def open_demo(workspace: Workspace, progress: Progress = no_progress) -> OpenNight:
    """The same night each time, with its edits. Files that are lost or damaged are made again."""
    folder = workspace.folder("demo")
    paths = {device: folder / name for device, name in FILE_NAMES.items()}
    if not all(map(_is_whole, paths.values())):
        generated = synthetic_night(DEMO_EPOCHS, progress=part_of(progress, 0, 0.7))
        write_pair(generated, folder, part_of(progress, 0.7, 0.95))
    opened = open_files(workspace, paths, progress=part_of(progress, 0.95, 1))
    night, nights = opened.stored, workspace.nights
    if not night.entry.synthetic or night.entry.name == paths[night.primary].stem:
        with workspace.database.transaction():
            nights.mark_synthetic(night.id)
            nights.describe(night.id, DEMO_NAME, night.entry.subject)
        night.entry = nights.get(night.id)
    return opened


def _is_whole(path: Path) -> bool:
    try:
        return not read_recording(path).warnings
    except ScorerError:
        return False

"""The demo: a synthetic pair that is generated once in each workspace."""

from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording, recording_files
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.loading import open_files
from scorer_app.review.open_night import OpenNight
from scorer_app.review.relocating import adopt
from scorer_app.signals.synthetic.night import FILE_NAMES, synthetic_night, write_pair
from scorer_app.sleep.device import Device
from scorer_app.sleep.labels.roles import Role
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.workspace import Workspace

DEMO_NAME = "Demo night (synthetic)"
DEMO_EPOCHS = 900


def open_demo(workspace: Workspace, progress: Progress = no_progress) -> OpenNight:
    """Open the demo night.

    The same night each time, with its edits. Files that are lost or damaged are made again.
    """
    folder = workspace.folder("demo")
    paths = {device: folder / name for device, name in FILE_NAMES.items()}
    generated = None
    if not (all(map(_is_whole, paths.values())) and _is_current(workspace, paths[Device.PSG])):
        share = part_of(progress, 0, 0.7)
        generated = synthetic_night(DEMO_EPOCHS, with_breathing=True, progress=share)
        write_pair(generated, folder, part_of(progress, 0.7, 0.95))
        workspace.share(folder)
        _keep_earlier_night(workspace, paths[Device.PSG])
    opened = open_files(workspace, paths, progress=part_of(progress, 0.95, 1))
    night, nights = opened.stored, workspace.nights
    if generated and not night.log.actions:
        marks = replace(opened.scoring.hypnogram, events=generated.hypnogram.events)
        opened.scoring.import_hypnogram(marks, "the demo's events")
    if not night.entry.synthetic or night.entry.name == paths[night.primary].stem:
        with workspace.database.transaction():
            nights.mark_synthetic(night.id)
            nights.describe(night.id, DEMO_NAME, night.entry.subject)
        night.entry = nights.get(night.id)
    return opened


def _night_in(workspace: Workspace, psg: Path) -> int | None:
    return workspace.nights.with_fingerprint(fingerprint(recording_files(psg)))


def _is_current(workspace: Workspace, psg: Path) -> bool:
    return _night_in(workspace, psg) is not None and bool(read_recording(psg).of_role(Role.SPO2))


def _keep_earlier_night(workspace: Workspace, psg: Path) -> None:
    """A demo that was made without breathing has the same EEG, so its edits carry on."""
    for mark in workspace.nights.fingerprints_at(psg.absolute()):
        earlier = workspace.nights.with_fingerprint(mark)
        if earlier is not None and _night_in(workspace, psg) is None:
            adopt(workspace, earlier, psg)


def _is_whole(path: Path) -> bool:
    try:
        return not read_recording(path).warnings
    except ScorerError:
        return False

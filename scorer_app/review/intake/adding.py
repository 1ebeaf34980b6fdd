"""Taking in a night that was scored elsewhere, ready for training."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.importing import import_scoring
from scorer_app.review.intake.removal import remove_night
from scorer_app.review.loading import open_files
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import prepare
from scorer_app.review.training_signals import store_steps, training_labels, training_obstacle
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.workspace.workspace import Workspace


@dataclass(frozen=True)
class Added:
    night_id: int
    name: str
    labelled_epochs: int
    devices: tuple[Device, ...]
    """Those whose signals were kept."""
    warnings: tuple[str, ...]


def add_scored_night(
    workspace: Workspace,
    paths: dict[Device, Path],
    hypnogram: Hypnogram,
    subject: str,
    channels: Sequence[str] = (),
    progress: Progress = no_progress,
) -> Added:
    """Add the night, or bring it up to date. A new night that fails half way is taken out again."""
    if not subject.strip():
        raise ScorerError("The subject id is empty.", "Give one id to all nights of a person.")
    scored = read_recording(paths.get(Device.PSG) or paths[Device.HEADBAND])
    placed = place_scoring(hypnogram, scored)
    if not (placed.by_person & (placed.stages != Stage.UNSCORED)).any():
        raise ScorerError(
            "No stage in this hypnogram was given or confirmed by a person.",
            "A model's own stages are never labels: review the night first.",
            hypnogram.path,
        )
    known = {entry.id for entry in workspace.nights.all()}
    night = open_files(workspace, paths, progress=part_of(progress, 0, 0.1))
    try:
        _take_in(night, placed, subject.strip(), channels, part_of(progress, 0.1, 1))
    except BaseException:
        if night.stored.id not in known:
            remove_night(workspace, night.stored.id)
        raise
    obstacles = {device: training_obstacle(night, device) for device in night.devices}
    for device, obstacle in obstacles.items():
        if obstacle:
            night.notify(f"The {device.label} stays out of training. {obstacle}")
    devices = tuple(device for device, obstacle in obstacles.items() if not obstacle)
    if not night.stored.entry.in_training:
        night.notify("This night is kept out of training. Let it in under Model ▸ Retrain.")
    labelled = int((training_labels(night.stored) != Stage.UNSCORED).sum())
    return Added(night.stored.id, night.stored.entry.name, labelled, devices, tuple(night.notices))


def _take_in(
    night: OpenNight, placed: Hypnogram, subject: str, channels: Sequence[str], progress: Progress
) -> None:
    stored, device = night.stored, night.stored.primary
    choose_channels(night.primary, channels or stored.staging_channels(device))
    if channels:
        stored.assign_channels(device, stored.channel_kinds(device), channels)
    prepare(night, part_of(progress, 0, 0.7))

    notices = list(night.notices)
    scoring = import_scoring(night, placed)
    if scoring is not stored.main_scoring:
        previous = stored.main_scoring.name
        stored.make_main(scoring)
        night.notices = [*notices, *placed.warnings]
        night.notify(
            f"The night had another scoring, “{previous}”, which is kept. "
            f"“{scoring.name}” is now its main one, which training prefers."
        )
    if stored.entry.subject not in ("", subject):
        night.notify(f"The night's subject was “{stored.entry.subject}”, and is now “{subject}”.")
    night.workspace.nights.describe(stored.id, stored.entry.name, subject)
    for step in store_steps(night):
        step.run(part_of(progress, 0.7, 1))

"""Taking in a night that was scored elsewhere, ready for training."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.import_checks import doubt_notices
from scorer_app.review.importing import file_name_of, scoring_that_holds, store_scoring
from scorer_app.review.intake.removal import remove_night
from scorer_app.review.loading import open_files
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import prepare
from scorer_app.review.training_signals import (
    import_check_steps,
    store_steps,
    training_labels,
    training_obstacle,
)
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.workspace.imports import holds_work
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.workspace import Workspace


@dataclass(frozen=True)
class Added:
    """What became of a scored night that was taken in."""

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
        raise ScorerError(
            "The subject ID is empty.", "Use the same ID for all of a person's nights."
        )
    scored = read_recording(paths.get(Device.PSG) or paths[Device.HEADBAND])
    placed = place_scoring(hypnogram, scored)
    if not (placed.by_person & (placed.stages != Stage.UNSCORED)).any():
        raise ScorerError(
            "No stage in this hypnogram was given or confirmed by a person.",
            "Unreviewed automatic stages are never used for training. Review the night first.",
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
            night.notify(f"The {device.label} is excluded from retraining. {obstacle}")
    devices = tuple(device for device, obstacle in obstacles.items() if not obstacle)
    if not (night.stored.entry.in_training or night.stored.entry.doubt):
        night.notify("This night is excluded from retraining. Include it under Model ▸ Retrain.")
    labelled = int((training_labels(night.stored) != Stage.UNSCORED).sum())
    return Added(night.stored.id, night.stored.entry.name, labelled, devices, tuple(night.notices))


def take_scoring(night: OpenNight, placed: Hypnogram, progress: Progress = no_progress) -> Scoring:
    """Import a hypnogram into a prepared night with nobody watching, and keep it for training.

    It becomes the main scoring, unless it is in doubt or that would displace a person's work.
    A file that the night has had before changes nothing. The night's notices say which it was.
    """
    stored, name = night.stored, file_name_of(placed)
    known = scoring_that_holds(stored, placed, removed_too=True)
    scoring = known or store_scoring(night, placed, name)
    for step in store_steps(night):
        step.run(part_of(progress, 0, 0.6))
    for check in import_check_steps(night):
        check.run(part_of(progress, 0.6, 1))
    if known in stored.scorings():
        night.notify(f"{name} is already in this night, as “{scoring.name}”.")
    elif known:
        night.notify(f"{name} was removed from this night. File ▸ Import a Hypnogram adds it anew.")
    elif scoring is not stored.main_scoring:
        _choose_main(night, scoring)
    for notice in doubt_notices(stored):
        night.notify(notice)
    return scoring


def _choose_main(night: OpenNight, imported: Scoring) -> None:
    stored, main = night.stored, night.stored.main_scoring
    if holds_work(stored, main):
        night.notify(
            f"“{main.name}” has manually scored stages, and remains the main scoring. "
            f"“{imported.name}” was added as a separate scoring. To use it instead, choose "
            "Scoring ▸ Make This the Main Scoring."
        )
    elif stored.entry.doubt or not stored.entry.doubt_about(imported.id):
        stored.make_main(imported)
        night.notify(
            f"The night had another scoring, “{main.name}”, which is kept. "
            f"“{imported.name}” is now the main scoring, which retraining uses first."
        )


def _take_in(
    night: OpenNight, placed: Hypnogram, subject: str, channels: Sequence[str], progress: Progress
) -> None:
    stored, device = night.stored, night.stored.primary
    choose_channels(night.primary, channels or stored.staging_channels(device))
    if channels:
        stored.assign_channels(device, stored.channel_kinds(device), channels)
    prepare(night, part_of(progress, 0, 0.6))
    take_scoring(night, placed, part_of(progress, 0.6, 1))
    if stored.entry.subject not in ("", subject):
        night.notify(f"The night's subject was “{stored.entry.subject}”, and is now “{subject}”.")
    night.workspace.nights.describe(stored.id, stored.entry.name, subject)
    stored.refresh()

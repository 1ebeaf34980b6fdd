"""Reading a folder of scored nights into HDF5 files, one night in memory at a time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.import_checks import doubt_about
from scorer_app.signals.alignment.aligning import align
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Stage
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.staging.night_file import write_night_file
from scorer_app.staging.night_signals import read_night_signals
from scorer_app.training.cohort_listing import ListedNight, Listing, list_nights
from scorer_app.training.scored_night import ScoredNight, people_of

_WAKE_MARGIN_EPOCHS = 60
_MOST_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Cohort:
    """The scored nights that were read, and the warnings from reading them."""

    nights: tuple[ScoredNight, ...]
    warnings: tuple[str, ...]

    @property
    def people(self) -> list[str]:
        return people_of(self.nights)


def read_cohort(
    folder: Path,
    store: Path,
    *,
    labels: Sequence[str] | None = None,
    subject_column: str | None = None,
    progress: Progress = no_progress,
) -> Cohort:
    """Write the folder's nights into the folder `store`. `labels` name the PSG's channels."""
    listing = list_nights(folder, subject_column, part_of(progress, 0, 0))
    return store_listed(listing, store, labels, progress)


def store_listed(
    listing: Listing, store: Path, labels: Sequence[str] | None, progress: Progress
) -> Cohort:
    """Check every night and report all that is wrong in one error; then write them."""
    problems = list(listing.problems)
    for index, night in enumerate(listing.nights):
        progress(0.05 * index / len(listing.nights), "Checking the nights")
        try:
            _check(night, labels)
        except ScorerError as error:
            problems.append(str(error))
    if problems:
        raise _unusable(listing.folder, problems)

    try:
        store.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ScorerError.unwritable(store, error) from error
    nights: list[ScoredNight] = []
    noted: defaultdict[str, list[str]] = defaultdict(list)
    for index, night in enumerate(listing.nights):
        progress(0.05 + 0.95 * index / len(listing.nights), "Reading the nights")
        stored, notes = _store(night, store / f"night-{index + 1:04}", labels)
        nights += stored
        for note in notes:
            noted[note].append(night.name)
    warnings = (f"{_some_of(names)}: {note}" for note, names in noted.items())
    return Cohort(tuple(nights), (*listing.warnings, *listing.private_warnings, *warnings))


def _check(night: ListedNight, labels: Sequence[str] | None) -> None:
    recording = read_recording(night.recording)
    choose_channels(recording, labels)
    _stages_of(night, recording)
    if night.headband is not None:
        choose_channels(read_recording(night.headband))


def _unusable(folder: Path, problems: list[str]) -> ScorerError:
    lines = problems[:_MOST_PROBLEMS_SHOWN]
    if len(problems) > len(lines):
        lines.append(f"… and {len(problems) - len(lines)} more.")
    cause = "Some nights cannot be used:\n" + "".join(f"  {line}\n" for line in lines)
    return ScorerError(cause, "Correct these nights, or leave them out.", folder)


def _stages_of(night: ListedNight, recording: Recording) -> tuple[Stages, tuple[str, ...]]:
    """A model's own unreviewed stages are never labels."""
    scoring = place_scoring(night.scoring.read(), recording)
    stages = np.where(scoring.by_person, scoring.stages, np.int8(Stage.UNSCORED))
    if (stages == Stage.UNSCORED).all():
        raise ScorerError("No epoch was scored manually.", "Score the night.", night.scoring.path)
    return stages, scoring.warnings


def _store(
    night: ListedNight, stem: Path, labels: Sequence[str] | None
) -> tuple[list[ScoredNight], list[str]]:
    """The night as each device saw it, and what was assumed or left out."""
    psg = read_recording(night.recording)
    stages, misfits = _stages_of(night, psg)
    notes = [*psg.warnings, *misfits]
    kept = _around_sleep(stages) if night.trim_wake else slice(None)
    if len(stages[kept]) < len(stages):
        notes.append("Epochs more than 30 minutes before or after sleep were left out.")
    recordings = {night.device: psg}
    if night.headband is not None:
        headband = read_recording(night.headband)
        alignment = align(psg, headband)
        if alignment.aligned:
            recordings[Device.HEADBAND] = alignment.clock_map.onto_psg(headband, psg)
        else:
            notes.append("The headband does not align with the PSG, and was left out.")
    stored = []
    for device, recording in recordings.items():
        chosen = labels if device is night.device else None
        signals = read_night_signals(recording, labels=chosen).during(kept)
        if not (signals.usable & (stages[kept] != Stage.UNSCORED)).any():
            cause = "Every scored epoch is flagged as artefact on all of its EEG and EOG."
            raise ScorerError(
                cause, "Leave the night out, or choose other channels.", recording.path
            )
        if device is night.device and (doubt := doubt_about(stages[kept], signals, no_progress)):
            notes.append(f"Check the hypnogram, which was used all the same. {doubt}")
        path = stem.with_name(f"{stem.name}-{device.value}.h5")
        write_night_file(signals, path)
        stored.append(ScoredNight(night.person, night.name, device, path, stages[kept]))
    return stored, notes


def _some_of(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} other nights"


def _around_sleep(stages: Stages) -> slice:
    asleep = np.flatnonzero(stages > Stage.W)
    if not len(asleep):
        return slice(None)
    return slice(max(asleep[0] - _WAKE_MARGIN_EPOCHS, 0), asleep[-1] + 1 + _WAKE_MARGIN_EPOCHS)

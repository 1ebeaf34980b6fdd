"""Training a model for each fold, and staging the nights that it has not seen."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, part_of
from scorer_app.signals.quality.paper_rule import band_pass
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Stage
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import SUFFIX, write_model_file
from scorer_app.staging.models import load_model
from scorer_app.staging.night_signals import NightSignals
from scorer_app.studies.folds import Fold
from scorer_app.studies.outcomes import NightOutcome
from scorer_app.studies.request import Band
from scorer_app.studies.running.compute import Compute
from scorer_app.studies.running.jobs import Job, fingerprint
from scorer_app.studies.running.runner import run_jobs
from scorer_app.training.architectures import train_model
from scorer_app.training.scored_night import ScoredNight
from scorer_app.training.settings import TrainingSettings

UNFILTERED = "all"

# Keras seeds a whole process, so a worker with several threads trains one fold at a time.
_TRAINING = threading.Lock()


@dataclass(frozen=True)
class Recipe:
    """The architecture and settings with which each fold's model is trained."""

    architecture: str
    settings: TrainingSettings


@dataclass(frozen=True)
class Trial:
    """One model, or one recipe, over the folds of one device."""

    name: str
    model: Recipe | Path
    folds: Sequence[Fold]
    bands: Mapping[str, Band] = field(default_factory=dict)


@dataclass(frozen=True)
class TrialResult:
    """A trial's folds, and how each one's test nights were staged."""

    folds: Sequence[Fold]
    by_fold: Sequence[Mapping[str, Sequence[NightOutcome]]]
    """For each fold, its test nights as staged from each band."""

    def outcomes(self, band: str = UNFILTERED) -> list[NightOutcome]:
        return [outcome for fold in self.by_fold for outcome in fold[band]]


@dataclass(frozen=True)
class _FoldWork:
    model: Recipe | Path
    fold: Fold
    bands: Mapping[str, Band]
    model_folder: Path


def run_trials(
    trials: Sequence[Trial], checkpoints: Path, compute: Compute, progress: Progress
) -> list[TrialResult]:
    jobs = [
        Job(f"{t.name}, fold {number}", _run_fold, _FoldWork(t.model, fold, t.bands, checkpoints))
        for t in trials
        for number, fold in enumerate(t.folds, 1)
    ]
    staged = iter(run_jobs(jobs, checkpoints, compute, progress))
    return [TrialResult(t.folds, [_outcomes(f, next(staged)) for f in t.folds]) for t in trials]


def _outcomes(fold: Fold, staged: dict[str, list[list[int]]]) -> dict[str, list[NightOutcome]]:
    return {
        band: [
            NightOutcome(night, np.array(stages, np.int8))
            for night, stages in zip(fold.test, nights, strict=True)
        ]
        for band, nights in staged.items()
    }


def _run_fold(work: _FoldWork, progress: Progress) -> dict[str, list[list[int]]]:
    if isinstance(work.model, Path):
        model = load_model(work.model)
    else:
        model = _trained(work.model, work.fold.train, work.model_folder, part_of(progress, 0, 0.9))
        progress = part_of(progress, 0.9, 1)
    staged: dict[str, list[list[int]]] = {name: [] for name in (UNFILTERED, *work.bands)}
    for index, night in enumerate(work.fold.test):
        progress(index / len(work.fold.test), "Staging")
        signals = night.signals()
        for name, stages in staged.items():
            given = signals if name == UNFILTERED else only_band(signals, work.bands[name])
            hypnogram = Hypnogram.from_probabilities(model.predict(given))
            stages.append(np.where(signals.usable, hypnogram.stages, Stage.UNSCORED).tolist())
    return staged


def _trained(
    recipe: Recipe, nights: Sequence[ScoredNight], folder: Path, progress: Progress
) -> StagingModel:
    """The model is kept, so another study of the same folds need not train it again."""
    path = folder / (fingerprint(recipe, nights) + SUFFIX)
    with suppress(ScorerError):
        return load_model(path)
    with _TRAINING:
        write_model_file(train_model(recipe.architecture, nights, recipe.settings, progress), path)
    return load_model(path)


def only_band(signals: NightSignals, band: Band) -> NightSignals:
    """The EEG and EOG filtered to one band; the EMG as it is."""
    return NightSignals(
        tuple(
            channel
            if channel.kind is ChannelKind.EMG
            else replace(channel, samples=band_pass(channel.samples, channel.rate_hz, band))
            for channel in signals.channels
        )
    )

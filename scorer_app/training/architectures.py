"""The kinds of model that can be trained from scratch, and what each needs and offers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scorer_app.progress import Progress, no_progress
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.training.context.shape import NetworkShape
from scorer_app.training.papers.options import (
    CASCIOLA_PASSES,
    SLEEPEEGNET_PASSES,
    PaperOptions,
    SleepEEGNetOptions,
    TreesOptions,
)
from scorer_app.training.scored_night import ScoredNight
from scorer_app.training.settings import TrainingSettings
from scorer_app.training.tensorflow_loading import load_tensorflow, require_tensorflow

Trainer = Callable[[Sequence[ScoredNight], TrainingSettings, Progress], ModelFile]


@dataclass(frozen=True)
class Architecture:
    """What studies, forms and commands need to know of one kind of model."""

    title: str
    load_trainer: Callable[[], Trainer]
    """Imports the trainer on use: TensorFlow takes seconds, and `--help` lists the names."""
    options: type[object]
    """The record that `--set` fills."""
    eeg_channels: int = 0
    """How many EEG channels it reads; 0 if it takes any mix of EEG and EOG."""
    takes_passes: bool = True
    published_passes: int | None = None
    cleans_pair: bool = False
    """Whether it mends one EEG channel from the other by the paper's rule."""
    recuts_epochs: bool = False
    """Whether it can cut its training epochs again, with overlap."""
    needs_tensorflow: bool = True

    def check_trainable(self) -> None:
        """Refuse now, and not after the nights have been read."""
        if self.needs_tensorflow:
            require_tensorflow()


def _context() -> Trainer:
    from scorer_app.training.context.training import train_context

    return train_context


def _paper() -> Trainer:
    from scorer_app.training.papers.casciola import train_paper

    return train_paper


def _trees() -> Trainer:
    from scorer_app.training.papers.trees import train_trees

    return train_trees


def _sleepeegnet() -> Trainer:
    from scorer_app.training.papers.sleepeegnet import train_sleepeegnet

    return train_sleepeegnet


ARCHITECTURES = {
    "context": Architecture("Same as the standard model", _context, NetworkShape),
    "paper": Architecture(
        "CNN+LSTM of Casciola et al.",
        _paper,
        PaperOptions,
        eeg_channels=2,
        published_passes=CASCIOLA_PASSES,
        cleans_pair=True,
        recuts_epochs=True,
    ),
    "trees": Architecture(
        "Bagged trees (quick)",
        _trees,
        TreesOptions,
        eeg_channels=2,
        takes_passes=False,
        cleans_pair=True,
        needs_tensorflow=False,
    ),
    "sleepeegnet": Architecture(
        "SleepEEGNet",
        _sleepeegnet,
        SleepEEGNetOptions,
        eeg_channels=1,
        published_passes=SLEEPEEGNET_PASSES,
    ),
}


def train_model(
    architecture: str,
    nights: Sequence[ScoredNight],
    settings: TrainingSettings,
    progress: Progress = no_progress,
) -> ModelFile:
    """Train a model that has seen these nights and no others."""
    kind = ARCHITECTURES[architecture]
    if kind.needs_tensorflow:
        load_tensorflow()
    return kind.load_trainer()(nights, settings, progress)

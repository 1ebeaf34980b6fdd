"""The kinds of model that can be trained from scratch, behind one call."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from scorer_app.progress import Progress, no_progress
from scorer_app.staging.model_file import ModelFile
from scorer_app.training.scored_night import ScoredNight


@dataclass(frozen=True)
class TrainingSettings:
    seed: int = 0
    passes: int | None = None
    """Passes over the scored epochs; `None` is the architecture's default."""
    name: str | None = None
    """The model's name; `None` is the architecture's."""
    credit: str = ""
    """Where the data came from, kept in the model file."""
    options: Mapping[str, float | bool | str] = field(default_factory=dict)
    """Settings that only one architecture has."""


Trainer = Callable[[Sequence[ScoredNight], TrainingSettings, Progress], ModelFile]


def _context() -> Trainer:
    from scorer_app.training.context_training import train_context

    return train_context


def _paper() -> Trainer:
    from scorer_app.training.paper_training import train_paper

    return train_paper


def _trees() -> Trainer:
    from scorer_app.training.trees_training import train_trees

    return train_trees


def _sleepeegnet() -> Trainer:
    from scorer_app.training.sleepeegnet_training import train_sleepeegnet

    return train_sleepeegnet


# Trainers are imported on use: TensorFlow takes seconds, and `--help` lists these names.
ARCHITECTURES: dict[str, Callable[[], Trainer]] = {
    "context": _context,
    "paper": _paper,
    "trees": _trees,
    "sleepeegnet": _sleepeegnet,
}


def train_model(
    architecture: str,
    nights: Sequence[ScoredNight],
    settings: TrainingSettings,
    progress: Progress = no_progress,
) -> ModelFile:
    """A model that has seen these nights and no others."""
    return ARCHITECTURES[architecture]()(nights, settings, progress)

"""What a user asks of a study of EEG staging, from the command line or the window."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from scorer_app.sleep.device import Device
from scorer_app.studies.running.compute import LOCAL, Compute
from scorer_app.training.architectures import ARCHITECTURES
from scorer_app.training.settings import TrainingSettings

Band = tuple[float, float]

PAPER_BANDS: Mapping[str, Band] = {"δ": (0.5, 4.0), "θ": (6.0, 8.0), "α+β": (8.0, 30.0)}


@dataclass(frozen=True)
class StudyKind:
    """One kind of study: the question that it answers and the options that it takes."""

    title: str
    question: str
    architectures: tuple[str, ...] = ()
    """Those that it can train, the default first."""
    takes_model: bool = False
    """Whether it can test an existing model, in place of training."""
    has_folds: bool = True
    any_device: bool = True
    """Whether it runs on whichever devices the user asks for."""


_DEFAULT = "paper"
_ANY = (_DEFAULT, *(name for name in ARCHITECTURES if name != _DEFAULT))

STUDY_KINDS = {
    "evaluate": StudyKind(
        "Test a model",
        "How well does an existing model stage these nights? Nothing is trained.",
        takes_model=True,
        has_folds=False,
    ),
    "cross-validate": StudyKind(
        "Cross-validate",
        "How well is each subject staged after training on the others, for PSG and headband?",
        _ANY,
    ),
    "cleaning-grid": StudyKind(
        "Cleaning grid",
        "Which of 16 pairs of artefact thresholds gives the best headband staging?",
        tuple(name for name in _ANY if ARCHITECTURES[name].cleans_pair),
        any_device=False,
    ),
    "overlap": StudyKind(
        "Overlap",
        "Does training on overlapping epochs improve staging?",
        tuple(name for name in _ANY if ARCHITECTURES[name].recuts_epochs),
    ),
    "bands": StudyKind(
        "Frequency bands",
        "How well does a trained model stage from the δ, θ or α+β band alone?",
        _ANY,
        takes_model=True,
    ),
    "shift": StudyKind(
        "Device shift", "Can a classifier tell PSG epochs from headband epochs?", any_device=False
    ),
}


@dataclass(frozen=True, kw_only=True)
class StudyRequest:
    """Which study to run, on which nights, with which model, and where its results go."""

    study: str
    output: Path
    folder: Path | None = None
    """A folder of scored nights; `None` is the workspace's."""
    subject_column: str | None = None
    """Of a BIDS folder's table of participants."""
    workspace: Path | None = None
    architecture: str = _DEFAULT
    training: TrainingSettings = field(default_factory=TrainingSettings)
    model: Path | None = None
    """A model file to test, in place of training one for each fold."""
    folds: int | None = None
    """`None` leaves one person out."""
    device: Device | None = None
    """`None` is every device that the nights have."""
    channels: tuple[str, ...] = ()
    bands: Mapping[str, Band] = field(default_factory=lambda: dict(PAPER_BANDS))
    simulated_headband: bool = False
    compute: Compute = LOCAL

    def device_label(self, device: Device) -> str:
        simulated = self.simulated_headband and device is Device.HEADBAND
        return "Simulated headband" if simulated else device.label

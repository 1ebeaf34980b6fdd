"""What every staging model offers."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Channel
from scorer_app.staging.model_files.archive import Manifest
from scorer_app.staging.night_signals import NightSignals


class StagingModel(Protocol):
    """Gives a night's signals their stage probabilities."""

    @property
    def name(self) -> str: ...

    @property
    def manifest(self) -> Manifest: ...

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        """Calibrated probabilities for each epoch; NaN where no channel is usable."""


@runtime_checkable
class WarnsOfNights(Protocol):
    """A model that has warnings of its own about some nights."""

    def warnings_for(self, signals: NightSignals) -> list[str]: ...


@runtime_checkable
class KnowsMontages(Protocol):
    """A model that has learnt particular sets of channels."""

    def has_learnt(self, channels: Sequence[Channel]) -> bool: ...

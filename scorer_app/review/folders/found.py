"""What a folder was found to hold."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram


@dataclass(frozen=True)
class ScoringFile:
    """A scoring, with the options of `read_scoring` that it needs."""

    path: Path
    codes: str | None = None
    column: str | None = None
    events_only: bool = False
    """Whether it holds scored events, such as apnoeas, and no stages."""

    def read(self) -> Hypnogram:
        hypnogram = read_scoring(self.path, codes=self.codes, column=self.column)
        # BIDS gives each row's seconds, so a short recording is no sign of shorter epochs.
        is_bids = self.path.name.endswith("_events.tsv")
        return replace(hypnogram, epoch_length_stated=True) if is_bids else hypnogram


@dataclass(frozen=True)
class FoundNight:
    """The files of one night. It has a PSG, a headband recording or both."""

    name: str
    subject: str
    psg: Path | None = None
    headband: Path | None = None
    scorings: tuple[ScoringFile, ...] = ()
    wrist_files: tuple[Path, ...] = ()
    """The subject's, which may cover this night."""
    note: str = ""
    """What was decided, where the files left room for doubt."""
    named_as_sleep_edf: bool = False

    @property
    def recordings(self) -> dict[Device, Path]:
        paths = {Device.PSG: self.psg, Device.HEADBAND: self.headband}
        return {device: path for device, path in paths.items() if path}

    @property
    def hypnograms(self) -> list[ScoringFile]:
        """The scorings that have stages, the main one first."""
        return [scoring for scoring in self.scorings if not scoring.events_only]

    @property
    def files(self) -> tuple[Path, ...]:
        scorings = (scoring.path for scoring in self.scorings)
        return (*self.recordings.values(), *scorings, *self.wrist_files)

    @property
    def primary(self) -> Path:
        """The recording that gives the epochs."""
        return next(iter(self.recordings.values()))


@dataclass(frozen=True)
class Skipped:
    """A file that is part of no night, and why."""

    path: Path
    reason: str
    was_promised: bool = False
    """Whether the folder's layout says that it belongs to a night."""

    @classmethod
    def because(cls, error: ScorerError, path: Path, *, was_promised: bool = False) -> Self:
        return cls(path, f"{error.cause} {error.way_out}", was_promised)

    def __str__(self) -> str:
        return f"{self.path}: {self.reason}"


@dataclass(frozen=True)
class Found:
    """A folder's nights, the files that were left over, and what was assumed."""

    folder: Path
    nights: tuple[FoundNight, ...]
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[str, ...] = ()
    listed: bool = False
    """Whether a table named the nights."""


def shown_within(folder: Path, path: Path | None) -> str:
    """A path as short as it can be for someone who knows the folder."""
    if path is None:
        return ""
    return str(path.relative_to(folder) if folder in path.parents else path)

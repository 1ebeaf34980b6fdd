"""One night of training material, whose signals stay on disk until they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.familiarity import eeg_ranges
from scorer_app.staging.model_files.archive import TrainingData
from scorer_app.staging.night_file import read_night_file
from scorer_app.staging.night_signals import NightSignals


@dataclass(frozen=True, eq=False)
class ScoredNight:
    """One device's signals of a night, with people's stages.

    A pair is two of these, with one `name`, on the same epochs.
    """

    person: str
    name: str
    device: Device
    path: Path
    """The HDF5 file of its signals."""
    stages: Stages
    """A person's labels, one an epoch; `Stage.UNSCORED` where there is none."""

    def signals(self) -> NightSignals:
        return read_night_file(self.path)


def people_of(nights: Sequence[ScoredNight]) -> list[str]:
    return sorted({night.person for night in nights})


def describe_data(nights: Sequence[ScoredNight], credit: str = "") -> TrainingData:
    """What a model file keeps of these nights; a pair counts once."""
    scored = {(n.person, n.name): int((n.stages != Stage.UNSCORED).sum()) for n in nights}
    ranges = eeg_ranges(night.signals() for night in nights)
    return TrainingData(len(people_of(nights)), len(scored), sum(scored.values()), credit, ranges)

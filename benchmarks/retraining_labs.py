"""Two simulated labs, whose headbands differ from the training data, and a parent for them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import edfio
import numpy as np
from scipy import signal

from benchmarks.harness import SCRATCH, SLEEP_SCORER, measure_process, shared, simulated_pair
from benchmarks.simulation import Settings, simulate
from scorer_app.formats.csv_table import write_table
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.sleep.device import Device
from scorer_app.workspace.workspace import Workspace

FOLDER = SCRATCH / "retraining"
LABS = HIGH_PASS, GAIN_CONTROL = "high-pass", "gain-control"

_RATE_HZ = 100
_GAIN_CONTROL_S = 5


def real_nights() -> list[str]:
    return sorted(path.name[:8] for path in shared("data", "sleep-edf").glob("*-PSG.edf"))


def real_file(night: str, kind: str) -> Path:
    return shared("data", "sleep-edf", f"{night}-{kind}.edf")


def parent_of(people: Collection[str], folder: Path) -> Path:
    """Two networks like the bundled five, trained once on these people and kept in `folder`."""
    path, listing = folder / "parent.sleepmodel", folder / "parent-nights"
    if not path.exists():
        rows = [
            (night[:5], real_file(night, "PSG"), "", real_file(night, "Hypnogram"))
            for night in real_nights()
            if night[:5] in people
        ]
        listing.mkdir(parents=True, exist_ok=True)
        write_table(listing / "nights.csv", ("subject", "recording", "headband", "hypnogram"), rows)
        measure_process(*SLEEP_SCORER, "train", listing, "-o", path, "--set", "members=2")
    return path


@dataclass(frozen=True)
class Split:
    """The people dealt at random: nine to the labs, and eight to the parent."""

    seed: int

    @property
    def lab_nights(self) -> list[str]:
        """The last night of each."""
        lasts = sorted({night[:5]: night for night in real_nights()}.values())
        return [lasts[i] for i in np.random.default_rng(self.seed).permutation(len(lasts))[:9]]

    def parent_model(self) -> Path:
        """Trained on the people whom the labs do not have."""
        others = {night[:5] for night in real_nights()} - {night[:5] for night in self.lab_nights}
        return parent_of(others, self._folder)

    def workspace(self, lab: str) -> Workspace:
        """All of a lab's nights, fully scored, with ids from 1 in the order of `lab_nights`."""
        workspace, done = Workspace(self._folder / lab), self._folder / lab / "complete"
        if not done.exists():
            add = _add_high_pass if lab == HIGH_PASS else _add_gain_control
            for night in self.lab_nights:
                add(workspace, night, real_nights().index(night))
            done.touch()
        return workspace

    @property
    def _folder(self) -> Path:
        return FOLDER / f"split-{self.seed}"


def _add_high_pass(workspace: Workspace, night: str, seed: int) -> None:
    """A pair with clock errors and faults, whose headband loses the slow waves."""
    rates = ("--rate", 128, "--psg-rate", _RATE_HZ)
    folder = simulated_pair(night, "--highpass", 3, "--seed", seed, *rates)
    paths = {Device.PSG: folder / "psg.edf", Device.HEADBAND: folder / "headband.edf"}
    add_scored_night(workspace, paths, read_scoring(folder / "hypnogram.edf"), night[:5])


def _add_gain_control(workspace: Workspace, night: str, seed: int) -> None:
    """A headband worn alone, which holds its output's level and so hides amplitude."""
    settings = Settings(seed, offset=0, drift_ppm=0, corrupt=0, highpass=0.5, rate=_RATE_HZ)
    pace, signals = 1 / (_GAIN_CONTROL_S * _RATE_HZ), []
    for channel in simulate(night, settings).headband.channels:
        samples = channel.read().astype(np.float64)
        level = np.sqrt(signal.lfilter([pace], [1, pace - 1], samples**2) + 1)
        signals.append(
            edfio.EdfSignal(
                20 * samples / level,
                _RATE_HZ,
                label=channel.label,
                physical_dimension="uV",
                physical_range=(-500, 500),
            )
        )
    path = FOLDER / f"{night}-gain-control.edf"
    edfio.Edf(signals).write(path)
    hypnogram = read_scoring(real_file(night, "Hypnogram"))
    hypnogram = replace(hypnogram, start=read_recording(path).start)
    add_scored_night(workspace, {Device.HEADBAND: path}, hypnogram, night[:5])

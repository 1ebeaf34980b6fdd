"""Labs of any size on two made-up devices, and a parent that saw none of their people."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import edfio
from scipy import signal

from benchmarks.retraining_labs import FOLDER, parent_of, real_file, real_nights
from benchmarks.staging_folds import DESIGN_PEOPLE
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.training_signals import LabelledRecording, training_holdings
from scorer_app.sleep.device import Device
from scorer_app.workspace.workspace import Workspace

DEVICES = EYE_LEAD, NO_SLOW_WAVES = "eye-lead", "no-slow-waves"
"""The EOG lead passed off as forehead EEG, and Fpz-Cz behind a 3 Hz high-pass."""

_TEST_GROUPS = 4


@dataclass(frozen=True)
class Deal:
    """Who trains the parent, who is in the lab, and on whom the result is measured."""

    parent_people: tuple[str, ...]
    lab_people: tuple[str, ...]
    test_people: tuple[str, ...]

    def parent_model(self) -> Path:
        return parent_of(self.parent_people, FOLDER / "-".join(self.parent_people))


def reported_deals() -> list[Deal]:
    """The people who chose the settings train the parent; each of the others is tested once."""
    others, deals = _other_people(), []
    for group in range(_TEST_GROUPS):
        test = others[group::_TEST_GROUPS]
        turned = others[3 * group :] + others[: 3 * group]
        deals.append(Deal(DESIGN_PEOPLE, tuple(p for p in turned if p not in test), test))
    return deals


def design_deal() -> Deal:
    others = _other_people()
    return Deal(others[::3], tuple(p for p in others if p not in others[::3]), DESIGN_PEOPLE)


@cache
def recordings_of(device: str) -> tuple[LabelledRecording, ...]:
    """Every night, fully scored, as one channel named AF7."""
    workspace, done = Workspace(FOLDER / device), FOLDER / device / "complete"
    if not done.exists():
        for night in real_nights():
            hypnogram = read_scoring(real_file(night, "Hypnogram"))
            paths = {Device.HEADBAND: _as_recorded_by(device, night)}
            add_scored_night(workspace, paths, hypnogram, night[:5])
        for entry in workspace.nights.all():
            workspace.nights.set_in_training(entry.id, True)
        done.touch()
    return training_holdings(workspace).recordings


def _other_people() -> tuple[str, ...]:
    return tuple(sorted({night[:5] for night in real_nights()} - set(DESIGN_PEOPLE)))


def _as_recorded_by(device: str, night: str) -> Path:
    source = edfio.read_edf(real_file(night, "PSG"))
    lead = source.get_signal("EOG horizontal" if device == EYE_LEAD else "EEG Fpz-Cz")
    samples, rate_hz = lead.data, lead.sampling_frequency
    if device == NO_SLOW_WAVES:
        samples = signal.sosfilt(signal.butter(2, 3, "high", fs=rate_hz, output="sos"), samples)
    channel = edfio.EdfSignal(samples, rate_hz, label="AF7", physical_dimension="uV")
    path = FOLDER / f"{night}-{device}.edf"
    edfio.Edf([channel], recording=source.recording, starttime=source.starttime).write(path)
    return path

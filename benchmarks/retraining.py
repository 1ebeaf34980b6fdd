"""What retraining gains on simulated devices, and what it costs.

python -m benchmarks.retraining [gain | shuffled | speed]
"""

import functools
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.harness import SLEEP_SCORER, Measured, measure_process
from benchmarks.retraining_labs import (
    HIGH_PASS,
    LABS,
    Split,
    real_file,
    real_nights,
)
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.training_signals import LabelledRecording, training_holdings
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import Stage
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.models import DEFAULT_MODEL, load_model
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace

SPLITS = (Split(4), Split(5), Split(6))
"""Splits 1 to 3 helped to choose the settings."""
FOURS = ((1, 2, 3, 4), (5, 6, 7, 8))
"""The nights to retrain on. Each time, the lab's five other people are the test."""


def gain() -> None:
    print("Simulated headbands. κ on five other people: parent, then the active model afterwards.")
    for split, lab, quarter, four in product(SPLITS, LABS, (False, True), FOURS):
        _scenario(split, lab, four, quarter=quarter)


def shuffled() -> None:
    for lab in LABS:
        for quarter, four in zip((False, True), FOURS, strict=True):
            _scenario(SPLITS[0], lab, four, quarter=quarter, shuffle=True)


def speed() -> None:
    """With the bundled model. Memory is that of the larger of the two processes."""
    with _four_nights(SPLITS[0], HIGH_PASS, FOURS[0]) as workspace:
        _print_cost("4 pairs (PSG and simulated headband)", _retrain(workspace))
    speed_on_real_nights()


def speed_on_real_nights() -> None:
    with tempfile.TemporaryDirectory() as folder:
        workspace, nights = Workspace(Path(folder) / "workspace"), real_nights()
        for count, night in enumerate(nights, 1):
            hypnogram = read_scoring(real_file(night, "Hypnogram"))
            add_scored_night(workspace, {Device.PSG: real_file(night, "PSG")}, hypnogram, night[:5])
            if count in (4, len(nights)):
                ModelLibrary(workspace).activate(DEFAULT_MODEL)
                _print_cost(f"{count} Sleep-EDF nights", _retrain(workspace))


def _scenario(
    split: Split, lab: str, four: Sequence[int], *, quarter: bool, shuffle: bool = False
) -> None:
    with _four_nights(split, lab, four) as workspace:
        library = ModelLibrary(workspace)
        library.activate(library.import_file(split.parent_model()).name)
        for recording in _recordings(split, lab, Device.HEADBAND):
            if recording.night.id in four and (quarter or shuffle):
                _review(
                    workspace,
                    recording,
                    _by_parent(split, recording),
                    quarter=quarter,
                    shuffle=shuffle,
                )
        result = json.loads(_retrain(workspace).output)
        model = library.load() if result["promoted"] else None
    labels = ("shuffled " if shuffle else "") + ("quarter" if quarter else "all")
    verdicts = [f"{d['device']} {d['verdict']} {d['gain']:+.3f}" for d in result["devices"]]
    case = f"Split {split.seed}, {lab}, nights {four[0]}–{four[-1]}, {labels}"
    print(f"{case}: promoted {result['promoted']} {verdicts}")
    # The high-pass lab's PSG serves both: the other lab has none, and must not forget it.
    for device, source in ((Device.HEADBAND, lab), (Device.PSG, HIGH_PASS)) if not shuffle else ():
        others = [each for each in _recordings(split, source, device) if each.night.id not in four]
        before = [_agreement(each, _by_parent(split, each)) for each in others]
        after = [_agreement(each, _stage(model, each)) for each in others] if model else before
        old, new = (functools.reduce(Agreement.__add__, each).kappa for each in (before, after))
        changes = " ".join(f"{a.kappa - b.kappa:+.2f}" for a, b in zip(after, before, strict=True))
        print(f"    {device.label:<9}{old:.3f} {new:.3f} {new - old:+.3f}   by person {changes}")
    sys.stdout.flush()


@contextmanager
def _four_nights(split: Split, lab: str, four: Sequence[int]) -> Iterator[Workspace]:
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(shutil.copytree(split.workspace(lab).root, Path(folder) / "copy"))
        for night_id in range(1, len(split.lab_nights) + 1):
            workspace.nights.set_in_training(night_id, night_id in four)
        yield workspace


def _review(
    workspace: Workspace,
    recording: LabelledRecording,
    staged: Hypnogram,
    *,
    quarter: bool,
    shuffle: bool,
) -> None:
    """Score the night again: the parent stages the headband, and the true stages go on top."""
    scoring = workspace.night(recording.night.id).main_scoring
    labels = scoring.hypnogram.stages.copy()
    if quarter:
        doubtful = staged.confidence <= np.nanquantile(staged.confidence, 0.25)
        labels[~doubtful] = Stage.UNSCORED
    if shuffle:
        given = labels != Stage.UNSCORED
        labels[given] = np.random.default_rng(recording.night.id).permutation(labels[given])
    scoring.clear(range(len(labels)))
    scoring.use_staging(StoredStaging("parent", Device.HEADBAND, staged))
    if not shuffle:
        scoring.import_hypnogram(Hypnogram.from_stages(labels), "review")
        return
    # As keys, since an import like this one would be doubted and never reach the gate.
    for first, length, stage in runs_of(labels):
        if stage != Stage.UNSCORED:
            scoring.set_stage(range(first, first + length), Stage(stage))


def _retrain(workspace: Workspace) -> Measured:
    return measure_process(*SLEEP_SCORER, "retrain", "--json", "--workspace", workspace.root)


@functools.cache
def _recordings(split: Split, lab: str, device: Device) -> list[LabelledRecording]:
    held = training_holdings(split.workspace(lab))
    if held.left_out:
        sys.exit(str(held.left_out[0]))
    return [each for each in held.recordings if each.device is device]


@functools.cache
def _by_parent(split: Split, recording: LabelledRecording) -> Hypnogram:
    return _stage(load_model(split.parent_model()), recording)


def _stage(model: StagingModel, recording: LabelledRecording) -> Hypnogram:
    return Hypnogram.from_probabilities(model.predict(recording.signals.read()))


def _agreement(recording: LabelledRecording, staged: Hypnogram) -> Agreement:
    return Agreement.between(recording.stages, staged.stages)


def _print_cost(what: str, run: Measured) -> None:
    cost = f"{run.seconds:.0f} s, {run.cpu_seconds:.0f} s of CPU, {run.peak_mb:.0f} MB"
    print(f"{what}: {cost}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gain, shuffled, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()

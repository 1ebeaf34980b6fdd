"""The bundled model beside YASA on other labs' nights, and under changes of gain and polarity.

python -m benchmarks.staging_transfer [--model FILE]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import shared
from benchmarks.simulation import as_unknown_device
from benchmarks.staging_yasa import yasa_stages
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.recording import Channel, Recording
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from scorer_app.training.calibration import calibration_error

OTHER_LABS = ("ucd022", "dynamo")
GAINS = (0.4, 2.5, -1)


def amplified(recording: Recording, gain: float) -> Recording:
    channels = (
        Channel.from_samples(c.label, c.kind, c.rate_hz, c.read() * gain)
        for c in recording.channels
    )
    return replace(recording, channels=tuple(channels))


def other_labs(model: StagingModel) -> Iterator[str]:
    yield "| Night | Epochs | ? | κ | ECE | YASA's κ |"
    for name in OTHER_LABS:
        path = shared("data", "full-rate", f"{name}-PSG.edf")
        recording = read_recording(path)
        scoring = read_scoring(path.with_name(f"{name}-Hypnogram.edf"))
        truth = place_scoring(scoring, recording).stages
        ours = auto_stage(recording, model).hypnogram
        theirs = [Stage.from_label(label) for label in yasa_stages(path, recording.labels[0])]
        yield (
            f"| {name} | {len(truth)} | {np.sum(ours.stages == Stage.UNSCORED)} "
            f"| {Agreement.between(truth, ours.stages).kappa:.3f} "
            f"| {calibration_error(ours.probabilities, truth):.3f} "
            f"| {Agreement.between(truth, theirs).kappa:.3f} |"
        )


def gains(model: StagingModel) -> Iterator[str]:
    yield f"| Stages unchanged | {' | '.join(f'× {gain}' for gain in GAINS)} |"
    recordings = {
        n: read_recording(shared("data", "full-rate", f"{n}-PSG.edf")) for n in OTHER_LABS
    }
    for path in sorted(shared("data", "sleep-edf").glob("*-PSG.edf"))[::9]:
        recordings[path.stem] = read_recording(path)
        recordings[f"{path.stem}, unknown device"] = as_unknown_device(recordings[path.stem])
    for name, recording in recordings.items():
        before = auto_stage(recording, model).hypnogram.stages
        after = (auto_stage(amplified(recording, gain), model).hypnogram.stages for gain in GAINS)
        yield f"| {name} | {' | '.join(f'{np.mean(each == before):.1%}' for each in after)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=bundled_models().get(DEFAULT_MODEL))
    model = load_model(parser.parse_args().model)
    print(*other_labs(model), "", *gains(model), sep="\n")


if __name__ == "__main__":
    main()

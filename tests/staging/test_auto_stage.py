"""The bundled model, on a generated night and on real ones that it never trained on."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.progress import Cancelled
from scorer_app.signals.synthetic.night import synthetic_night
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from tests.builders import recording_of, write_edf

EPOCHS = 120


@pytest.fixture(scope="module")
def model():
    return load_model(bundled_models()[DEFAULT_MODEL])


@pytest.fixture(scope="module")
def night():
    return synthetic_night(EPOCHS, with_faults=False)


@pytest.fixture
def rate(night):
    return night.psg.channel("C4-M1").rate_hz


@pytest.fixture
def eeg(night):
    return {label: night.psg.channel(label).read() for label in ("C4-M1", "F4-M1")}


def epoch(samples, index):
    return samples.reshape(EPOCHS, -1)[index]


def test_a_generated_night_is_staged_much_as_it_was_made(model, night):
    staging = auto_stage(night.psg, model)
    assert Agreement.between(night.hypnogram.stages, staging.hypnogram.stages).kappa > 0.6
    assert staging.hypnogram.probabilities.sum(axis=1) == pytest.approx(1, abs=1e-5)
    assert staging.hypnogram.start == night.psg.start


@pytest.mark.parametrize("gain", [0.4, 2.5, -1])
def test_gain_and_polarity_leave_the_stages_alone(model, eeg, rate, gain):
    before = auto_stage(recording_of(eeg, rate), model).hypnogram.stages
    changed = recording_of({label: gain * samples for label, samples in eeg.items()}, rate)
    assert np.mean(auto_stage(changed, model).hypnogram.stages == before) >= 0.97


def test_what_a_flagged_channel_holds_does_not_matter(model, eeg, rate):
    reasons = {label: np.zeros(EPOCHS, np.uint8) for label in eeg}
    reasons["F4-M1"][:] = FlagReason.BY_SCORER
    alone = auto_stage(
        recording_of(eeg, rate), model, labels=["C4-M1"], flags=Flags(reasons, EPOCHS)
    )
    eeg["F4-M1"] = np.random.default_rng(0).normal(0, 900, len(eeg["F4-M1"]))
    beside = auto_stage(recording_of(eeg, rate), model, flags=Flags(reasons, EPOCHS))
    assert beside.hypnogram.probabilities == pytest.approx(alone.hypnogram.probabilities, abs=1e-4)


def test_a_mastoid_that_costs_an_epoch_is_named(model, eeg, rate):
    mastoid = eeg["F4-M1"]
    epoch(mastoid, slice(20, 21))[:] = 0
    staging = auto_stage(recording_of({"C3": eeg["C4-M1"], "M2": mastoid}, rate), model)
    assert staging.unscored_reasons[20] == "C3-M2: flat in M2"


def test_only_an_epoch_with_no_usable_channel_is_unscored(model, eeg, rate):
    epoch(eeg["C4-M1"], slice(20, 22))[:] = 0
    epoch(eeg["F4-M1"], slice(21, 23))[:] = np.nan
    staging = auto_stage(recording_of(eeg, rate), model)
    assert staging.unscored_reasons == {21: "C4-M1: flat; F4-M1: no data"}
    assert np.flatnonzero(staging.hypnogram.stages == Stage.UNSCORED).tolist() == [21]
    assert np.isnan(staging.hypnogram.probabilities[21]).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_a_dead_recording_gets_no_guesses(model, value):
    dead = recording_of({"C4-M1": np.full(9000, value), "EMG Chin": np.full(9000, value)}, 100)
    staging = auto_stage(dead, model)
    assert staging.hypnogram.labels == ["?"] * 3
    assert "3 of 3 epochs" in staging.warnings[0]


def test_one_epoch_is_staged_and_less_is_refused(model, eeg, rate):
    samples = epoch(eeg["C4-M1"], 0)
    assert auto_stage(recording_of({"C4-M1": samples}, rate), model).hypnogram.labels == ["W"]
    with pytest.raises(ScorerError, match="shorter than one"):
        auto_stage(recording_of({"C4-M1": samples[:-50]}, rate), model)


def test_a_signal_that_is_not_sleep_eeg_is_warned_of(model, eeg, rate):
    hiss = np.diff(np.random.default_rng(0).normal(0, 12, 20 * 3000 + 1))
    assert any(
        "unlike the model's" in w
        for w in auto_stage(recording_of({"C4": hiss}, 100), model).warnings
    )
    assert auto_stage(recording_of(eeg, rate), model).warnings == ()


def test_low_confidence_throughout_is_warned_of(model, eeg, rate):
    class Doubtful:
        name, manifest = model.name, model.manifest

        def predict(self, signals, progress):
            return np.tile(np.float32([0.1, 0.1, 0.5, 0.2, 0.1]), (signals.epoch_count, 1))

    [warning] = auto_stage(recording_of(eeg, rate), Doubtful()).warnings
    assert "low confidence throughout this night (50%" in warning


def test_staging_can_be_cancelled_while_the_model_runs(model, night):
    def cancel(fraction, activity):
        if activity == "Staging":
            raise Cancelled

    with pytest.raises(Cancelled):
        auto_stage(night.psg, model, progress=cancel)


def other_lab(shared, name):
    folder = shared / "data" / "full-rate"
    truth = read_scoring(folder / f"{name}-Hypnogram.edf").stages
    return read_recording(folder / f"{name}-PSG.edf"), truth


@pytest.mark.parametrize("name", ["ucd022", "dynamo"])
def test_nights_of_other_labs_are_staged_as_well_as_by_a_second_scorer(model, shared, name):
    recording, truth = other_lab(shared, name)
    assert Agreement.between(truth, auto_stage(recording, model).hypnogram.stages).kappa > 0.76


def test_a_patient_who_never_sleeps_is_not_given_sleep(model, shared):
    recording, truth = other_lab(shared, "ucd022")
    [channel] = recording.channels
    awake = channel.read().reshape(len(truth), -1)[truth == Stage.W].ravel()
    staging = auto_stage(recording_of({channel.label: awake}, channel.rate_hz), model)
    assert np.mean(staging.hypnogram.stages == Stage.W) > 0.9
    assert any("no sleep" in warning for warning in staging.warnings)


def test_the_command_writes_a_hypnogram_and_explains_its_gaps(cli, tmp_path, eeg, rate):
    epoch(eeg["C4-M1"], slice(4, 7))[:] = 0
    path = write_edf(tmp_path / "night.edf", {"Input 1": eeg["C4-M1"]}, rate)
    refused = cli("stage", path, "-o", tmp_path / "out.csv")
    assert (refused.code, (tmp_path / "out.csv").exists()) == (2, False)

    outcome = cli("stage", path, "-o", tmp_path / "out.csv", "--channels", "Input 1", "--json")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["epoch"] for row in rows if row["stage"] == "?"] == ["5", "6", "7"]
    assert (len(rows), rows[0]["source"]) == (EPOCHS, "model")
    assert "? in epochs 5–7 (Input 1: flat)" in outcome.err
    assert "was staged as EEG" in outcome.err
    assert json.loads(outcome.out)["unscored"][0] == {"epoch": 5, "reason": "Input 1: flat"}


def test_the_command_imports_nothing_slow_and_starts_no_telemetry(tmp_path, monkeypatch, eeg, rate):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    path = write_edf(tmp_path / "night.edf", eeg, rate)
    script = "import sys; from scorer_app.cli.main import main; main(); print(*sys.modules)"
    command = [sys.executable, "-c", script, "stage", path, "-o", tmp_path / "out.csv"]
    imported = set(subprocess.run(command, capture_output=True, text=True).stdout.split())
    assert (tmp_path / "out.csv").exists()
    assert "onnxruntime" in imported
    assert not imported & {
        "tensorflow",
        "keras",
        "onnx",
        "scipy",
        "pandas",
        "mne",
        "dask",
        "PySide6",
    }
    assert not list(tmp_path.rglob(".onnxruntime"))

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from scorer_app.cli.main import main
from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.signals.synthetic.night import synthetic_night
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.flags import FlagReason
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.context.front_end import FOLDED, FrontEnd
from scorer_app.staging.context.inputs import NightFeatures
from scorer_app.staging.model_files.archive import read_model_file
from scorer_app.staging.model_files.onnx_graph import Graph
from scorer_app.staging.models import bundled_models, load_model
from scorer_app.staging.night_signals import read_night_signals
from scorer_app.staging.probabilities import softmax
from scorer_app.training.calibration import calibration_error, fit_temperature
from scorer_app.training.context.network import ContextNetwork
from scorer_app.training.context.shape import NetworkShape
from scorer_app.training.context.window_bank import open_window_bank
from scorer_app.training.context.window_drawing import draw_batches
from tests.builders import recording_of, write_edf

FRONT_END = replace(FOLDED, typical_spectrum=(0.0,) * FOLDED.feature_count)
SMALL = ("--passes", "8", "--set", "members=1", "--set", "filters=12", "--set", "units=8")


@pytest.fixture(scope="module")
def night():
    return synthetic_night(60, seed=9, with_faults=False)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    rows = ["subject,recording,headband,hypnogram"]
    for seed in range(3):
        night = synthetic_night(60, seed, with_faults=False)
        eeg = night.psg.channel("C4-M1")
        write_edf(folder / f"Ada{seed}.edf", {eeg.label: eeg.read()}, eeg.rate_hz, night.psg.start)
        write_scoring(night.hypnogram, folder / f"Ada{seed}.csv")
        rows.append(f"Ada{seed},Ada{seed}.edf,,Ada{seed}.csv")
    (folder / "nights.csv").write_text("\n".join(rows))
    assert main(["train", str(folder), "-o", str(folder / "lab.sleepmodel"), *SMALL]) == 0
    return folder / "lab.sleepmodel"


def test_train_gives_a_model_that_stages_a_new_person(trained, night):
    staged = auto_stage(night.psg, load_model(trained), labels=["C4-M1"]).hypnogram
    assert Agreement.between(night.hypnogram.stages, staged.stages).kappa > 0.5


def test_the_model_counts_its_data_and_names_nobody(trained):
    manifest = read_model_file(trained).manifest
    data = manifest.training_data
    assert (manifest.name, data.people, data.nights, data.epochs) == ("lab", 3, 3, 180)
    assert manifest.figures["single_members_on_held_out_people"]["epochs"] > 0
    assert "Ada" not in repr(manifest)


def test_full_rate_data_gives_a_model_that_needs_it(trained):
    model = load_model(trained)
    assert model.front_end.frequencies_hz.max() > 20
    slow = recording_of({"C4-M1": np.random.default_rng(0).normal(0, 9, 1800)}, 20)
    with pytest.raises(ScorerError, match="needs 50 Hz"):
        auto_stage(slow, model)


def test_train_never_writes_over_a_recording(cli, trained):
    recording = trained.with_name("Ada0.edf")
    outcome = cli("train", trained.parent, "-o", recording)
    assert (outcome.code, recording.read_bytes()[:1]) == (2, b"0")


def test_onnx_and_keras_agree_on_the_bundled_model(night):
    file = read_model_file(bundled_models()["context"])
    front_end = file.parse(file.manifest.front_end, FrontEnd)
    network = ContextNetwork(front_end, file.parse(file.manifest.network, NetworkShape))
    network.set_weights(file.weights)
    signals = read_night_signals(night.psg).during(slice(25, 35))
    signals.channels[0].flags[3] = FlagReason.FLAT
    inputs = NightFeatures.of(signals, network.front_end).with_reference(np.full((10, 5), 0.2))
    assert Graph(file).run(*inputs)[0] == pytest.approx(
        np.asarray(network(tuple(inputs))), abs=1e-4
    )


def batches_of(signals, stages, seed):
    rng = np.random.default_rng(seed)
    with open_window_bank(FRONT_END) as bank:
        banked = bank.add(signals, stages, 4, rng)
        return list(islice(draw_batches([banked], FRONT_END, rng), 5))


def test_a_seed_fixes_the_windows(night):
    signals = read_night_signals(night.psg)
    first, again, other = (batches_of(signals, night.hypnogram.stages, s)[-1] for s in (0, 0, 1))
    assert all(map(np.array_equal, first.inputs, again.inputs))
    assert not np.array_equal(first.inputs.spectra, other.inputs.spectra)


def test_flagged_epochs_never_become_labels(night):
    signals = read_night_signals(night.psg, labels=["C4-M1"]).during(slice(10))
    signals.channels[0].flags[2] = FlagReason.CLIPPED
    stages = np.int8([-1, -1, 4, -1, -1, 3, -1, -1, -1, -1])
    batches = batches_of(signals, stages, 0)
    assert set(np.concatenate([batch.stages.ravel() for batch in batches])) == {-1, 3}
    assert all(np.isfinite(part).all() for batch in batches for part in batch.inputs)


def test_calibration_undoes_overconfidence():
    rng = np.random.default_rng(0)
    honest = rng.normal(0, 2, (6000, 5))
    stages = (honest + rng.gumbel(size=honest.shape)).argmax(axis=1).astype(np.int8)
    assert fit_temperature(2.5 * honest, stages) == pytest.approx(2.5, rel=0.06)
    assert calibration_error(softmax(honest), stages) < 0.03
    assert calibration_error(softmax(2.5 * honest), stages) > 0.15

import keras
import numpy as np
import pytest

from scorer_app.sleep.agreement import Agreement
from scorer_app.staging.model_files.archive import Manifest, ModelFile, write_model_file
from scorer_app.staging.model_files.onnx_graph import Graph
from scorer_app.staging.models import load_model
from scorer_app.training.architectures import train_model
from scorer_app.training.onnx_export import export_graph
from scorer_app.training.papers.casciola import paper_network
from scorer_app.training.papers.false_error import LOSSES
from scorer_app.training.papers.sleepeegnet_network import Decoder
from scorer_app.training.settings import TrainingSettings
from tests.studies.cohorts import eeg, signals_of, stored_night


@pytest.mark.parametrize(
    ("samples", "lengths"),
    [(3000, [2993, 997, 990, 330, 323, 107, 107]), (750, [743, 247, 240, 80, 73, 24, 24])],
)
def test_the_paper_network_is_table_a1(samples, lengths):
    network = paper_network(samples)
    assert [layer.output.shape[1] for layer in network.layers[1:8]] == lengths
    counts = [layer.count_params() for layer in network.layers if layer.weights]
    assert counts == [136, 1040, 4128, 24832, 33024, 325]
    assert network.count_params() == 63485


@pytest.mark.parametrize(
    ("architecture", "passes", "options"),
    [
        ("paper", 20, {"learning_rate": 0.003, "batch_size": 24}),
        ("sleepeegnet", 80, {"learning_rate": 0.004, "filters": 8, "units": 12, "dropout": 0}),
    ],
)
def test_a_network_overfits_a_small_night(tmp_path, architecture, passes, options):
    night = stored_night(tmp_path, "A", 0)
    trained = train_model(architecture, [night], TrainingSettings(passes=passes, options=options))
    write_model_file(trained, tmp_path / "model.sleepmodel")
    model = load_model(tmp_path / "model.sleepmodel")
    staged = model.predict(night.signals()).argmax(axis=1)
    assert Agreement.between(night.stages, staged).accuracy >= 0.9

    short = signals_of({"Fp1": eeg(1, [0, 2, 3], rate=100)}, 100, {"Fp1": {1: 2}})
    np.testing.assert_allclose(model.predict(short).sum(axis=1), [1, np.nan, 1], rtol=1e-4)


def test_the_exported_graph_answers_as_keras_does():
    network = paper_network()
    graph = export_graph(network, [network.input_shape])
    file = ModelFile(Manifest(name="paper", architecture="paper"), {"network": graph})
    epochs = np.random.default_rng(0).normal(0, 40, (3, 750, 2)).astype("f4")
    np.testing.assert_allclose(Graph(file).run(epochs)[0], network(epochs), atol=1e-5)


def test_false_errors_count_each_stage_once_and_skip_unscored_epochs():
    stages = np.array([[0, 0, 0, 1, -1]])
    probabilities = np.eye(5, dtype="f4")[[[0, 0, 2, 2, 3]]]
    # A wrong epoch costs 2: W has one in three wrong, and N1 its only one.
    expected = {"mfe": 2 / 3 + 2, "msfe": (2 / 3) ** 2 + 4, "mse": 4 / 4}
    losses = {name: float(loss(stages, probabilities)) for name, loss in LOSSES.items()}
    assert losses == pytest.approx(expected)


@pytest.fixture
def encoded():
    keras.utils.set_random_seed(0)
    rng = np.random.default_rng(0)
    return [rng.normal(size=shape).astype("f4") for shape in [(3, 10, 8), (3, 8), (3, 8)]]


def test_the_decoder_feeds_on_its_own_answers_unless_taught(encoded):
    decoder = Decoder(8, attention=True)
    free = np.array(decoder(*encoded))
    own = free.argmax(axis=-1).astype("i4")
    np.testing.assert_array_equal(decoder(*encoded, own), free)

    taught = own.copy()
    taught[:, 4] = (own[:, 4] + 1) % 5
    changed = np.abs(decoder(*encoded, taught) - free).max(axis=(0, 2)) > 0
    assert changed.tolist() == [False] * 5 + [True] * 5


@pytest.mark.parametrize("attention", [True, False])
def test_only_attention_lets_the_decoder_see_each_epoch(encoded, attention):
    decoder = Decoder(8, attention)
    memory, *state = encoded
    assert np.allclose(decoder(memory, *state), decoder(-memory, *state)) != attention

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.progress import no_progress
from scorer_app.sleep.device import Device
from scorer_app.staging.model_files.archive import Manifest, ModelFile
from scorer_app.staging.model_files.onnx_graph import Graph
from scorer_app.training.papers.epoch_sequences import EpochSequences
from scorer_app.training.papers.options import (
    PaperOptions,
    SleepEEGNetOptions,
    TreesOptions,
)
from scorer_app.training.papers.pair_examples import Windows, class_weights, front_end_for
from scorer_app.training.papers.trees import bagged_trees, trees_graph
from scorer_app.training.settings import parse_options
from tests.studies.cohorts import stored_night


def marked_night(number, stages):
    """Channel 0 holds the night's number, and channel 1 the stage."""
    stages = np.array(stages, np.int8)
    epochs = np.empty((len(stages), 2, 750), np.float32)
    epochs[:, 0], epochs[:, 1] = number, stages[:, None]
    return epochs, stages


@pytest.mark.parametrize(("overlap", "count"), [(0, 5), (0.2, 6), (0.5, 9), (0.75, 17)])
def test_a_run_of_five_epochs_is_cut_again(overlap, count):
    windows = Windows.cut([marked_night(0, [2] * 5)], overlap)
    assert len(windows) == count
    assert np.diff(windows.starts) == pytest.approx(750 * (1 - overlap), abs=0.5)


def test_no_window_reaches_into_another_stage_an_unscored_epoch_or_another_night():
    nights = [marked_night(0, [0, 0, 1, -1, 2, 2]), marked_night(1, [2, 2, 2, -1, 2])]
    windows = Windows.cut(nights, 0.75)
    samples = windows.samples(np.arange(len(windows)))
    assert len(windows) == 5 + 1 + 5 + 9 + 1
    assert (np.ptp(samples, axis=1) == 0).all()
    assert samples[:, 0, 1].tolist() == windows.stages.tolist()


def test_class_weights_are_the_inverse_of_frequency():
    assert class_weights(np.array([0, 2, 2, 2])) == pytest.approx([2, 0, 2 / 3, 0, 0])


def test_the_cleaning_rule_is_for_headbands_only(tmp_path):
    psg, headband = (stored_night(tmp_path, "A", 0, device) for device in Device)
    options = PaperOptions(max_amplitude_uv=55)
    assert front_end_for([psg], options).rule is None
    assert front_end_for([headband], options).rule.max_amplitude_uv == 55


@pytest.mark.parametrize(("oversample", "share"), [(True, 0.5), (False, 0.1)])
def test_sequences_stay_in_one_night_and_rare_stages_are_oversampled(oversample, share):
    stages = np.repeat([1, 2], [15, 135]).astype(np.int8)
    sequences = EpochSequences(np.zeros((150, 1)), stages, np.array([0, 15, 150]))
    drawn = stages[sequences.draw(2000, oversample, np.random.default_rng(0))]
    assert (np.ptp(drawn, axis=1) == 0).all()
    assert np.mean(drawn == 1) == pytest.approx(share, abs=0.03)


def test_the_trees_graph_answers_as_scikit_learn_does_even_with_a_stage_absent():
    rng = np.random.default_rng(0)
    features, stages = rng.random((200, 6), np.float32), rng.choice([0, 2, 4], 200)
    trees = bagged_trees(features, stages, TreesOptions(trees=7), 0, no_progress)
    # On the thresholds themselves, where rounding would show.
    edges = np.tile(trees[0].tree_.threshold.astype("f4")[:, None], 6)
    inputs = np.vstack([features, edges, rng.random((99, 6), np.float32)])
    file = ModelFile(Manifest(name="t", architecture="trees"), {"network": trees_graph(trees)})
    expected = np.mean([tree.predict_proba(inputs) for tree in trees], axis=0)
    np.testing.assert_allclose(Graph(file).run(inputs)[0][:, [0, 2, 4]], expected, atol=1e-6)


def test_typed_options_switch_off_what_the_replication_left_out():
    typed = {"attention": "false", "loss": "mse", "oversample": "false", "units": "16"}
    expected = SleepEEGNetOptions(attention=False, loss="mse", oversample=False, units=16)
    assert parse_options(typed, SleepEEGNetOptions) == expected


@pytest.mark.parametrize(
    "typed",
    [{"overlapp": "0"}, {"overlap": "75"}, {"learning_rate": "nan"}, {"min_correlation": "9"}],
)
def test_a_wrong_option_is_refused(typed):
    with pytest.raises(ScorerError):
        parse_options(typed, PaperOptions)

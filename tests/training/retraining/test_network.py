"""Retraining the network itself. One short run, which is killed and goes on, serves most tests."""

import functools
import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Cancelled
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.device_adapter import NO_CORRECTION, DeviceAdapter
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.model import with_adapters, without_adapters
from scorer_app.staging.model_files.archive import read_model_file, write_model_file
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models
from scorer_app.staging.night_signals import NightSignals, read_night_signals
from scorer_app.training.retraining import forecast, holding_out
from scorer_app.training.retraining import retrain as retraining
from scorer_app.training.retraining.checkpoints import Checkpoints
from scorer_app.training.retraining.forecast import methods_for
from scorer_app.training.retraining.method import Method
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.strange_lab import lab_workspace, night_files

BUNDLED = read_model_file(bundled_models()[DEFAULT_MODEL])


@pytest.fixture(scope="module")
def short_training():
    """Two short rounds in this process, all in one traced graph, since tracing takes longest."""
    from scorer_app.training.retraining import own_network, tuning

    tuner = functools.cache(lambda front_end, steps: tuning.Tuner(BUNDLED, front_end, steps))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(retraining, "run_in_child", lambda work, *given, threads: work(*given))
        patch.setattr(forecast, "_STEPS", (30, 30))
        patch.setattr(holding_out, "MOST_FOLDS", 2)
        patch.setattr(own_network, "member_count", lambda parent: 2)
        patch.setattr(own_network, "Tuner", lambda parent, *rest: tuner(*rest))
        yield


def checkpoints_when_stopped(workspace, at_round):
    def stop(fraction, activity):
        if f"round {at_round} of" in activity:
            raise Cancelled

    with pytest.raises(Cancelled):
        retraining.retrain(workspace, stop, method=Method.NETWORK)
    return [path.name for path in workspace.root.rglob("*.npz")]


@pytest.fixture(scope="module")
def tuned(tmp_path_factory, short_training):
    workspace, losses = lab_workspace(tmp_path_factory.mktemp("lab") / "lab"), []
    left = checkpoints_when_stopped(workspace, at_round=2)
    outcome = retraining.retrain(workspace, on_loss=losses.append, method=Method.NETWORK)
    library = ModelLibrary(workspace)
    return SimpleNamespace(
        root=workspace.root, library=library, outcome=outcome, losses=losses, left=left
    )


def signals_of(seed, strange=True):
    return read_night_signals(read_recording(night_files(seed, strange)[0]))


def test_the_network_is_promoted_and_is_better_on_a_new_person(tuned):
    assert json.loads(json.dumps(tuned.outcome.to_json()))["method"] == "network"
    assert "after full training" in tuned.outcome.headline
    staged = (tuned.library.load(name).predict(signals_of(7)) for name in (DEFAULT_MODEL, None))
    before, after = (Agreement.between(night_files(7)[2].stages, p.argmax(axis=1)) for p in staged)
    assert after.kappa > before.kappa + 0.05


def test_a_stopped_run_goes_on_from_the_networks_that_it_finished(tuned):
    assert len(tuned.left) == 1
    assert {point.fit for point in tuned.losses} == {"Full training for the PSG, round 2 of 2"}
    assert not list(tuned.root.rglob("*.npz"))


def test_a_member_rests_on_the_labels_that_it_learns_and_on_none_that_judge_it(
    short_training, tmp_path, monkeypatch
):
    from scorer_app.training.retraining.tuning import Tuner

    batches = []
    monkeypatch.setattr(Tuner, "fit", lambda _, drawn: batches.append(next(drawn)) or [])
    workspace = lab_workspace(tmp_path / "lab")
    first = checkpoints_when_stopped(workspace, at_round=1)

    workspace.night(1).main_scoring.set_stage(range(100), Stage.N1)
    assert checkpoints_when_stopped(workspace, at_round=1) == first
    assert len(batches) == 1
    Checkpoints(workspace.root / "training" / "unfinished").clear()
    checkpoints_when_stopped(workspace, at_round=1)
    np.testing.assert_equal(batches[1], batches[0])

    workspace.night(2).main_scoring.set_stage(range(1), Stage.N3)
    assert len(checkpoints_when_stopped(workspace, at_round=1)) == 2


def test_fast_signals_get_the_full_rate_front_end_and_slower_ones_the_old_network(tuned):
    (adapter,) = tuned.library.version().read().manifest.network["adapters"]
    assert adapter["network"]["front_end"]["rate_hz"] == 50
    (fast,) = signals_of(7).channels
    slow = NightSignals((replace(fast, rate_hz=40, samples=fast.at_rate(40)),))
    old, new = tuned.library.load(DEFAULT_MODEL), tuned.library.load()
    np.testing.assert_array_equal(new.predict(slow), old.predict(slow))
    assert "as it was before retraining" in new.warnings_for(slow)[0]


def test_another_device_is_staged_exactly_as_before(tuned):
    signals = signals_of(7, strange=False)
    np.testing.assert_array_equal(
        *(tuned.library.load(n).predict(signals) for n in (DEFAULT_MODEL, None))
    )


def test_it_is_exported_and_imported_whole(tuned, tmp_path):
    tuned.library.export("retrained-1", tmp_path / "lab.sleepmodel")
    elsewhere = ModelLibrary(Workspace(tmp_path / "elsewhere"))
    imported = elsewhere.load(elsewhere.import_file(tmp_path / "lab.sleepmodel").name)
    signals = signals_of(7)
    np.testing.assert_array_equal(imported.predict(signals), tuned.library.load().predict(signals))


def test_a_file_without_a_device_s_network_is_refused(tuned, tmp_path):
    file = replace(tuned.library.version().read(), graphs=BUNDLED.graphs)
    write_model_file(file, tmp_path / "bad.sleepmodel")
    with pytest.raises(ScorerError, match="network is missing"):
        tuned.library.import_file(tmp_path / "bad.sleepmodel")


def test_a_network_stays_until_its_own_device_is_learnt_again(tuned):
    file = tuned.library.version().read()
    own = file.parse(file.manifest.network["adapters"][0]["profile"], DeviceProfile)
    beside, in_place = (
        with_adapters(file, [DeviceAdapter(profile, (), NO_CORRECTION)])
        for profile in (replace(own, channels=("AF7",)), own)
    )
    assert beside.graphs == file.graphs != BUNDLED.graphs
    assert in_place.graphs == without_adapters(file).graphs == BUNDLED.graphs


def recordings(subjects, labels):
    stages = np.where(np.arange(900) < labels, 2, -1).astype(np.int8)
    nights = (SimpleNamespace(id=id, subject=subject) for id, subject in enumerate(subjects))
    return [SimpleNamespace(night=night, stages=stages) for night in nights]


@pytest.mark.parametrize(
    ("subjects", "labels", "trains"),
    [("ABABA", 200, True), ("ABCD", 900, False), ("AAAAAA", 900, False), ("ABCDEF", 40, False)],
)
def test_auto_trains_the_network_only_with_enough(subjects, labels, trains):
    tried = methods_for(Method.AUTO, BUNDLED, recordings(subjects, labels))
    assert tried == [Method.ADAPTER, Method.NETWORK][: 1 + trains]


def test_a_parent_without_weights_gets_an_adapter_or_a_refusal(tmp_path, cli):
    parent = replace(
        BUNDLED, weights=(), manifest=replace(BUNDLED.manifest, name="bare", settings={})
    )
    assert methods_for(Method.AUTO, parent, recordings("ABCDEF", 900)) == [Method.ADAPTER]
    write_model_file(parent, tmp_path / "bare.sleepmodel")
    library = ModelLibrary(lab := lab_workspace(tmp_path / "lab"))
    library.activate(library.import_file(tmp_path / "bare.sleepmodel").name)
    done = cli("retrain", "--method", "network", "--workspace", lab.root)
    assert (done.code, "--method adapter" in done.err) == (2, True)


def test_a_checkpoint_that_is_cut_short_is_not_used(tmp_path):
    checkpoints, weights = Checkpoints(tmp_path), [np.float32([n, 1]) for n in range(12)]
    checkpoints.put("a", weights)
    np.testing.assert_array_equal(checkpoints.get("a"), weights)
    (tmp_path / "a.npz").write_bytes((tmp_path / "a.npz").read_bytes()[:-40])
    assert checkpoints.get("a") is None

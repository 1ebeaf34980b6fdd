import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Cancelled, no_progress
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.device_adapter import INPUT_COUNT, NO_CORRECTION
from scorer_app.staging.adapters.model import with_adapters
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.model_files.archive import write_model_file
from scorer_app.staging.models import DEFAULT_MODEL, model_from_file
from scorer_app.training.retraining import contest, cross_fitting
from scorer_app.training.retraining import retrain as retraining
from scorer_app.training.retraining.candidate import Request, train_candidate
from scorer_app.training.retraining.retrain import retrain
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.strange_lab import EPOCHS, SUBJECTS, lab_workspace, night_files


@pytest.fixture
def lab(tmp_path):
    return lab_workspace(tmp_path / "lab")


@pytest.fixture
def in_process(monkeypatch):
    """Saves starting a child, where the child is not what is tested."""
    monkeypatch.setattr(retraining, "run_in_child", lambda work, *given, threads: work(*given))


@pytest.fixture(scope="module")
def retrained(tmp_path_factory):
    workspace, losses = lab_workspace(tmp_path_factory.mktemp("lab") / "lab"), []
    return workspace, retrain(workspace, on_loss=losses.append), losses


def staged(library, name, seed, strange=True):
    return auto_stage(read_recording(night_files(seed, strange)[0]), library.load(name))


def test_a_better_model_is_promoted_and_is_better_on_a_new_person(retrained):
    workspace, outcome, _ = retrained
    library, truth = ModelLibrary(workspace), night_files(7)[2].stages
    assert (outcome.promoted, outcome.model, library.active_name) == (True, *["retrained-1"] * 2)
    assert outcome.to_json()["method"] == "adapter"
    before, after = (
        Agreement.between(truth, staged(library, name, 7).hypnogram.stages).kappa
        for name in (DEFAULT_MODEL, None)
    )
    assert after > before + 0.05


def test_the_json_has_every_field_of_the_first_release(retrained):
    result = retrained[1].to_json()
    assert set(result) >= {"promoted", "model", "parent", "before", "after", "devices", "warnings"}
    assert set(result["devices"][0]) >= {
        *("device", "channels", "passed", "verdict", "held_out", "gain", "lowest_gain"),
        *("unreviewed_epochs", "before", "after", "explanation"),
    }


def test_another_device_is_staged_exactly_as_before_with_a_warning(retrained):
    library = ModelLibrary(retrained[0])
    before, after = (staged(library, name, 7, strange=False) for name in (DEFAULT_MODEL, None))
    np.testing.assert_array_equal(before.hypnogram.probabilities, after.hypnogram.probabilities)
    assert any("as it was before retraining" in warning for warning in after.warnings)


def test_each_fit_reports_a_falling_loss(retrained):
    losses = retrained[2]
    assert len({point.fit for point in losses}) == len(SUBJECTS) + 1
    first = [point for point in losses if point.fit == losses[0].fit]
    assert first[-1].training < first[0].training
    assert first[0].held_out > 0


def test_the_model_file_counts_its_data_and_names_nobody(retrained):
    version = ModelLibrary(retrained[0]).version()
    manifest = version.read().manifest
    data = manifest.training_data
    assert manifest.parent == DEFAULT_MODEL
    assert (data.people, data.nights, data.epochs) == (3, 3, 3 * EPOCHS)
    text = zipfile.ZipFile(version.path).read("manifest.json").decode().lower()
    assert not any(word in text for word in ('"ada"', "night-0"))


def test_the_same_labels_again_promote_nothing(retrained, in_process):
    outcome = retrain(retrained[0])
    assert (outcome.promoted, outcome.model) == (False, "retrained-1")
    assert "favours it" in outcome.comparisons[0].explanation


def test_people_who_taught_only_another_device_are_a_fair_test(retrained, tmp_path, in_process):
    workspace = Workspace(tmp_path / "ordinary")
    for seed, subject in enumerate(SUBJECTS):
        recording, _, hypnogram = night_files(seed, strange=False)
        add_scored_night(workspace, {Device.PSG: recording}, hypnogram, subject)
    parent = ModelLibrary(retrained[0]).version().read()
    ModelLibrary(workspace).add_retrained(parent, [1], activate=True)
    assert "tested on 3 people" in retrain(workspace).comparisons[0].explanation


def test_the_signals_as_recorded_have_their_share_of_the_answer(retrained):
    library, recording = ModelLibrary(retrained[0]), read_recording(night_files(7)[0])

    def log_odds(model):
        probabilities = auto_stage(recording, model).hypnogram.probabilities
        return np.log(probabilities[:, Stage.N2] + 1e-4) - np.log(probabilities[:, Stage.N1] + 1e-4)

    def with_share(raw_share):
        file = with_adapters(library.version().read(), [])
        file.manifest.network["adapters"][0].update(weights=NO_CORRECTION, raw_share=raw_share)
        return log_odds(model_from_file(file))

    raw, equalised = log_odds(library.load(DEFAULT_MODEL)), with_share(0)
    assert np.abs(raw - equalised).mean() > 0.5
    assert np.abs(with_share(0.25) - (0.25 * raw + 0.75 * equalised)).mean() < 0.1


@pytest.mark.parametrize("spoil", [{"weights": [0.0]}, {"gains": [0.0]}, {"raw_share": 2}])
def test_a_damaged_adapter_is_refused(retrained, tmp_path, spoil):
    library = ModelLibrary(retrained[0])
    file = with_adapters(library.version().read(), [])
    file.manifest.network["adapters"][0].update(spoil)
    write_model_file(file, tmp_path / "bad.sleepmodel")
    with pytest.raises(ScorerError, match="damaged"):
        library.import_file(tmp_path / "bad.sleepmodel")


def test_a_persons_own_labels_play_no_part_in_staging_them_for_the_gate(lab, monkeypatch):
    trials, judge = [], contest.judge
    monkeypatch.setattr(contest, "judge", lambda *both: trials.append(both[0]) or judge(*both))
    first, *others = training_holdings(lab).recordings
    for stages in (first.stages, first.stages[::-1]):
        request = Request(
            ModelLibrary(lab).version().read(), (replace(first, stages=stages), *others)
        )
        train_candidate(request, no_progress, lambda event: None)
    assert len(trials) == 4
    for true, reversed_ in zip(trials[:2], trials[2:], strict=True):
        np.testing.assert_array_equal(true[0].after, reversed_[0].after)


def test_shuffled_labels_promote_nothing(lab, in_process, cli):
    for entry in lab.nights.all():
        scoring = lab.night(entry.id).main_scoring
        shuffled = np.random.default_rng(entry.id).permutation(scoring.hypnogram.stages)
        scoring.import_hypnogram(Hypnogram.from_stages(shuffled), "shuffled")
    result = json.loads(cli("retrain", "--json", "--workspace", lab.root).out)
    assert (result["promoted"], result["model"], result["method"]) == (False, DEFAULT_MODEL, None)
    assert result["devices"][0]["verdict"] == "no_pattern"
    assert result["before"]["epochs"] == result["after"]["epochs"] == 3 * EPOCHS
    assert not (lab.root / "models").exists()


def test_the_command_tells_of_one_person(lab, in_process, cli):
    for entry in lab.nights.all():
        lab.nights.describe(entry.id, entry.name, "Ada")
    done = cli("retrain", "--workspace", lab.root)
    assert done.code == 0
    assert "blocks of time of one person" in " ".join(done.out.split())


def test_an_empty_workspace_is_refused(cli):
    done = cli("retrain", "--json")
    assert (done.code, done.out) == (2, "")
    assert "stages that a person gave" in done.err


@pytest.mark.parametrize("fault", ["cancel", "kill"])
def test_a_stopped_retraining_changes_nothing(lab, fault, new_children):
    def progress(fraction, activity):
        if activity.startswith("Quick adjustment"):
            if fault == "cancel":
                raise Cancelled
            for child in new_children():
                child.kill()

    database = lab.database.path.read_bytes()
    with pytest.raises(Cancelled if fault == "cancel" else ScorerError):
        retrain(lab, progress)
    assert lab.database.path.read_bytes() == database
    assert not new_children()


def test_a_full_disk_keeps_the_active_model(lab, in_process, monkeypatch):
    def fill(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(ScorerError, match="No space left"):
        retrain(lab)
    library = ModelLibrary(lab)
    assert library.active_name == DEFAULT_MODEL
    assert all(version.origin == "bundled" for version in library.versions())
    assert not list((lab.root / "models").iterdir())


def test_a_model_activated_meanwhile_is_not_displaced(lab, retrained, in_process):
    library = ModelLibrary(lab)
    other = library.import_file(ModelLibrary(retrained[0]).version().path).name

    def progress(fraction, activity):
        if activity == "Finishing":
            library.activate(other)

    outcome = retrain(lab, progress)
    assert (outcome.promoted, library.active_name) == (False, other)
    assert "Retrained model 2" in outcome.warnings[0]


def test_a_layer_that_does_harm_is_left_out_of_the_adapter(lab, monkeypatch):
    only_wake = np.zeros((INPUT_COUNT, 5))
    only_wake[-1, Stage.W] = 50
    monkeypatch.setattr(cross_fitting, "fit_layer", lambda *_: tuple(only_wake.ravel()))
    request = Request(ModelLibrary(lab).version().read(), training_holdings(lab).recordings)
    file = train_candidate(request, no_progress, lambda event: None).file
    (adapter,) = file.manifest.network["adapters"]
    assert not any(adapter["weights"])
    assert adapter["gains"][0] > 3

import csv
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.review.intake.removal import remove_night
from scorer_app.review.loading import open_files
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.studies import trials
from scorer_app.studies.results import ResultsFolder
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.builders import write_edf
from tests.studies.cohorts import STAGES, eeg, signals_of, write_folder

TREES = ("--architecture", "trees", "--set", "trees=3")


@pytest.fixture(scope="module")
def paired(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("paired"), people=3, headband=True)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def study(cli, out, monkeypatch):
    save = Figure.savefig

    def save_only_the_plainest(figure, path):
        """Rendering takes ten times as long as these studies."""
        save(figure, path) if len(figure.axes) == 1 else path.touch()

    monkeypatch.setattr(Figure, "savefig", save_only_the_plainest)

    def run(*arguments):
        outcome = cli("study", *arguments, "-o", out, "--workers", 1, "--json")
        assert outcome.code == 0, outcome.err
        results = json.loads(outcome.out)
        assert results == json.loads((out / "results.json").read_text())
        return results

    return run


@pytest.fixture
def trained(monkeypatch):
    """The people and settings of each training. A network is replaced by trees."""
    calls, train = [], trials.train_model

    def record(architecture, nights, settings, progress):
        calls.append((sorted(n.person for n in nights), settings))
        if architecture != "trees":
            settings = trials.TrainingSettings(options={"trees": 1})
        return train("trees", nights, settings, progress)

    monkeypatch.setattr(trials, "train_model", record)
    return calls


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_cross_validation_sets_the_psg_beside_the_headband(study, paired, out):
    results = study("cross-validate", paired, *TREES, "--seed", 5, "--simulated")
    assert (results["seed"], results["settings"]["options"]["max_amplitude_uv"]) == (5, 40)
    assert results["overall"]["epochs"] == 3 * len(STAGES)
    assert results["overall"]["accuracy"] > 0.9
    assert sorted(fold["test_people"] for fold in results["folds"]) == [["P0"], ["P1"], ["P2"]]
    assert all(len({*f["train_people"]} - {*f["test_people"]}) == 2 for f in results["folds"])
    summed = np.sum([fold["confusion"] for fold in results["folds"]], axis=0)
    assert summed.tolist() == results["overall"]["confusion"]

    kappas = [device["overall"]["kappa"] for device in results["devices"].values()]
    assert results["headband_minus_psg"]["kappa"]["value"] == pytest.approx(kappas[1] - kappas[0])
    summary = rows_of(out / "summary.csv")
    assert [row["device"] for row in summary] == ["PSG", "Simulated headband"]
    assert [float(row["kappa"]) for row in summary] == pytest.approx(kappas, abs=1e-4)
    assert len(rows_of(out / "confusion.csv")) == 2 * 3 * 5
    tst = [row for row in rows_of(out / "sleep_minutes.csv") if row["measure"] == "TST"]
    assert {float(row["scorer"]) for row in tst} == {(STAGES > 0).sum() / 2}
    assert (out / "accuracy_by_person.pdf").read_bytes().startswith(b"%PDF")


def test_an_interrupted_study_resumes_and_new_settings_or_labels_start_afresh(
    cli, study, tmp_path, out, trained, monkeypatch
):
    folder = write_folder(tmp_path / "nights", people=3)
    arguments, record = ("bands", folder, *TREES), trials.train_model

    def stop_at_the_third(*given):
        if len(trained) == 2:
            raise ScorerError("The power failed.", "")
        return record(*given)

    with monkeypatch.context() as patch:
        patch.setattr(trials, "train_model", stop_at_the_third)
        assert cli("study", *arguments, "-o", out, "--workers", 1).code == 2
    assert not (out / "results.json").exists()
    study(*arguments)
    assert sorted(people for people, _ in trained) == [["P0", "P1"], ["P0", "P2"], ["P1", "P2"]]
    study(*arguments, "--seed", 1)
    assert len(trained) == 6
    write_scoring(Hypnogram.from_stages(STAGES[::-1]), folder / "n0.csv")
    assert study(*arguments)["bands"][0]["accuracy"] < 0.7


def test_the_cleaning_grid_tries_16_pairs_on_the_headband(study, paired, trained):
    results = study("cleaning-grid", paired, "--folds", 2)
    pairs = {(c, a) for c in (0.6, 0.7, 0.8, 0.9) for a in (30, 40, 50, 60)}
    for points in (results["grid"], [settings.options for _, settings in trained]):
        assert {(p["min_correlation"], p["max_amplitude_uv"]) for p in points} == pairs
    assert len(trained) == 32
    assert not any(settings.options["use_flags"] for _, settings in trained)
    assert results["best"]["accuracy"] == max(point["accuracy"] for point in results["grid"])


def test_overlap_trains_with_each_share_and_tests_on_whole_epochs(study, paired, trained):
    results = study("overlap", paired, "--folds", 2, "--device", "psg")
    assert [s.options["overlap"] for _, s in trained] == np.repeat([0, 0.2, 0.5, 0.75], 2).tolist()
    assert [point["epochs"] for point in results["grid"]] == [3 * len(STAGES)] * 4
    assert results["settings"]["passes"] == 200


def test_a_band_keeps_only_the_stages_whose_rhythm_is_in_it():
    filtered = trials.only_band(signals_of({"F3": eeg(0)}), (6, 8)).channels[0].epochs
    assert set(STAGES[filtered.std(axis=1) > 5]) == {1}


def test_an_existing_model_is_tested_without_training(study, paired, out, tmp_path, trained):
    whole, *narrow = study("bands", paired, *TREES, "--folds", 2, "--device", "psg")["bands"]
    assert [each["band"] for each in narrow] == ["δ", "θ", "α+β"]
    assert all(each["accuracy"] < whole["accuracy"] for each in narrow)

    model = next(out.glob("checkpoints/*.sleepmodel"))
    results = study("bands", paired, "--model", model, "--band", "theta=4-8", "--device", "psg")
    assert [each["hz"] for each in results["bands"]] == [None, [4, 8]]
    assert "not trained on any of these people" in results["warnings"][-1]
    assert len(trained) == 2


@pytest.mark.parametrize("same_device", [False, True])
def test_shift_is_found_only_between_devices_that_differ(study, paired, tmp_path, same_device):
    folder = paired
    if same_device:
        folder = write_folder(tmp_path / "same", people=2, headband=True)
        for night in ("n0", "n1"):
            (folder / f"{night}-hb.edf").write_bytes((folder / f"{night}.edf").read_bytes())
    overall = study("shift", folder)["overall"]
    assert overall["auc"] == pytest.approx(0.5 if same_device else 1, abs=0.08)


def test_the_workspace_is_split_by_subject(cli, study, tmp_path):
    folder = write_folder(tmp_path / "nights", people=3)
    for night, subject in enumerate(["Ann", "ann", "Bo"]):
        files = (folder / f"n{night}.edf", "--hypnogram", folder / f"n{night}.csv")
        assert cli("add", *files, "--subject", subject).code == 0
    folds = study("cross-validate", *TREES)["folds"]
    epochs = {fold["test_people"][0]: fold["epochs"] for fold in folds}
    assert epochs == {"Ann": 2 * len(STAGES), "Bo": len(STAGES)}


def texts_in(folder):
    return b" ".join(p.read_bytes() for p in folder.rglob("*") if p.suffix in (".json", ".csv"))


@pytest.mark.parametrize("source", ["folder", "workspace"])
def test_results_know_nights_by_codes_whose_key_lies_apart(cli, study, tmp_path, out, source):
    folder = write_folder(tmp_path / "nights", people=2)
    (folder / "nights.csv").unlink()
    for night, name in enumerate(["Jane Roe", "Ali Khan"]):
        (folder / name).mkdir()
        recording = (folder / f"n{night}.edf").rename(folder / name / f"{name}.edf")
        scored = (folder / f"n{night}.csv").rename(folder / name / f"{name}.csv")
        write_scoring(Hypnogram.from_stages(STAGES[:9]), scored)
        open_files(Workspace(tmp_path / "lab"), {Device.PSG: recording}, read_scoring(scored))
    results = study(
        "evaluate", *([folder] if source == "folder" else ["--workspace", tmp_path / "lab"])
    )
    assert "night-001" in " ".join(results["warnings"])
    assert not re.search(b"Jane|Roe|Khan", texts_in(out))
    assert re.search(r"night-00\d,.*Jane Roe", (tmp_path / "out-key.csv").read_text())


@pytest.mark.usefixtures("study")
def test_only_a_warning_that_may_name_someone_stays_out_of_the_results(cli, tmp_path, out):
    def shown_and_saved():
        shown = cli("study", "evaluate", folder, "-o", out, "--workers", 1).err
        return shown, json.loads((out / "results.json").read_text())["warnings"]

    folder = write_folder(tmp_path / "nights", people=2)
    (folder / "nights.csv").unlink()
    shown, saved = shown_and_saved()
    assert saved[0].startswith("Found 2 nights of 2 people")
    assert all(each in shown for each in saved)

    (folder / "Jane Roe.edf").write_bytes(b"0       damaged")
    shown, saved = shown_and_saved()
    assert "Jane Roe" in shown
    assert "not repeated here" in saved[-1]
    assert saved[-1] not in shown
    assert b"Jane" not in texts_in(out)


def test_a_retrained_model_is_not_tested_on_the_nights_that_it_learnt_from(
    cli, study, tmp_path, out
):
    folder, lab = write_folder(tmp_path / "nights", people=2), Workspace(tmp_path / "lab")
    for night in range(2):
        files = (folder / f"n{night}.edf", "--hypnogram", folder / f"n{night}.csv")
        assert cli("add", *files, "--subject", f"P{night}", "--workspace", lab.root).code == 0
    library, options = ModelLibrary(lab), ("--workspace", lab.root)
    library.add_retrained(library.version().read(), [1], activate=True)
    library.export("retrained-1", exported := tmp_path / "mine.sleepmodel")
    tested = [study("evaluate", *options)]
    remove_night(lab, 1)
    tested.append(study("evaluate", folder, "--model", exported, *options))
    for results in tested:
        assert [fold["test_people"] for fold in results["folds"]] == [["P1"]]
        assert "learnt from 1 night, left out" in results["warnings"][0]

    library.add_retrained(library.version().read(), [1, 2], activate=True)
    refused = cli("study", "evaluate", "-o", out, *options)
    assert (refused.code, "learnt from every one" in refused.err) == (2, True)


def no_eeg(folder):
    write_edf(folder / "n1.edf", {"EOG left": eeg(0)}, 20)


def unscored(folder):
    write_scoring(Hypnogram.from_stages([-1] * len(STAGES)), folder / "n1.csv")


@pytest.mark.parametrize(
    ("people", "spoil", "arguments", "message"),
    [
        (1, None, ["cross-validate"], "Too few people"),
        (2, None, ["cross-validate", "--folds", 3], "fewer folds"),
        (2, unscored, ["cross-validate"], "n1.csv"),
        (2, no_eeg, ["cross-validate"], "A channel is missing: the study needs 1 of EEG in n1"),
        (2, None, ["cross-validate", "--channels", "C4-M1"], "no channel named “C4-M1”"),
        (2, None, ["cleaning-grid"], "Headband"),
        (2, None, ["shift"], "a PSG and a headband"),
        (2, None, ["overlap", "--set", "speed=9"], "no option named “speed”"),
        (2, None, ["bands", "--band", "theta=8-4"], "LOW-HIGH"),
    ],
)
def test_what_is_lacking_is_reported_before_any_training(
    cli, tmp_path, out, trained, people, spoil, arguments, message
):
    folder = write_folder(tmp_path / "nights", people)
    if spoil:
        spoil(folder)
    outcome = cli("study", arguments[0], folder, *arguments[1:], "-o", out, "--workers", 1)
    assert (outcome.code, outcome.out, trained) == (2, "", [])
    assert message in outcome.err
    assert not (out / "results.json").exists()


def test_new_results_remove_the_old_ones_and_nothing_else(out):
    for name in ("old", "new"):
        folder = ResultsFolder.create(out)
        (out / "mine.csv").touch()
        folder.table(name, ["kappa"], [[np.nan], [0.123456]])
        folder.finish(name, {}, 0, {})
    assert sorted(path.name for path in out.iterdir()) == ["mine.csv", "new.csv", "results.json"]
    assert [row["kappa"] for row in rows_of(out / "new.csv")] == ["", "0.1235"]


def test_help_and_the_dialog_import_nothing_heavy():
    modules = "scorer_app.cli.commands.study, scorer_app.cli.commands.stage"
    code = f"import sys, {modules}, scorer_app.gui.models.validate; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not {b"tensorflow", b"keras", b"dask", b"sklearn", b"matplotlib"} & set(loaded.split())

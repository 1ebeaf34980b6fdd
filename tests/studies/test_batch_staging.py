import json
from dataclasses import replace

import pytest

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.staging.model_files.archive import write_model_file
from scorer_app.training.architectures import train_model
from scorer_app.training.settings import TrainingSettings
from tests.builders import hypnogram_of, write_edf
from tests.studies.cohorts import STAGES, eeg, stored_night


def model_of(folder, stages):
    night = replace(stored_night(folder, "A", 0), stages=stages)
    path = folder / f"model-{stages.sum()}.sleepmodel"
    write_model_file(train_model("trees", [night], TrainingSettings(options={"trees": 5})), path)
    return path


@pytest.fixture
def nights(tmp_path):
    (tmp_path / "nights").mkdir()
    for seed, name in enumerate("ac"):
        write_edf(tmp_path / "nights" / f"{name}.edf", {"F3-M2": eeg(seed)}, 20)
    return tmp_path / "nights"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def stage(cli, nights, out, tmp_path):
    usual = model_of(tmp_path, STAGES)

    def run(model=usual):
        outcome = cli("stage", nights, "-o", out, "--model", model, "--workers", 1, "--json")
        return outcome, json.loads(outcome.out)

    return run


def test_a_bad_file_is_listed_passed_over_and_retried(stage, cli, nights, out, tmp_path):
    (nights / "b.edf").write_bytes(b"not a recording")
    outcome, report = stage()
    assert outcome.code == 2
    assert "b.edf" in outcome.err
    assert [failure["file"] for failure in report["failures"]] == [str(nights / "b.edf")]
    assert sorted(path.name for path in out.glob("*.csv")) == ["a.csv", "c.csv"]

    model = next(tmp_path.glob("*.sleepmodel"))
    cli("stage", nights / "c.edf", "-o", tmp_path / "alone.csv", "--model", model)
    assert (out / "c.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()

    written = (out / "a.csv").stat().st_mtime_ns
    write_edf(nights / "b.edf", {"F3-M2": eeg(5)}, 20)
    (out / "c.csv").unlink()
    outcome, report = stage()
    assert (outcome.code, len(report["staged"]), report["kept"]) == (0, 3, 1)
    assert (out / "a.csv").stat().st_mtime_ns == written
    assert (out / "c.csv").exists()


def test_each_change_of_model_stages_again(stage, out, tmp_path):
    stage()
    first = (out / "a.csv").read_bytes()
    stage(model_of(tmp_path, STAGES * 0))
    assert set(read_scoring(out / "a.csv").labels) == {"W"}
    stage()
    assert (out / "a.csv").read_bytes() == first


def test_a_persons_scoring_is_never_replaced(stage, out):
    out.mkdir()
    write_scoring(hypnogram_of("W N1 R"), out / "a.csv")
    outcome, report = stage()
    assert "stages that a person gave" in outcome.err
    assert report["staged"] == [str(out / "c.csv")]
    assert read_scoring(out / "a.csv").labels == ["W", "N1", "R"]


def test_a_scoring_with_a_slip_in_it_is_not_replaced_either(stage, out):
    out.mkdir()
    (out / "a.csv").write_text("epoch,stage\n1,W\n2,N@\n")
    assert "was left as it is" in stage()[0].err
    assert "N@" in (out / "a.csv").read_text()


def test_recordings_of_one_stem_get_a_hypnogram_each(stage, nights, out):
    write_edf(nights / "a.rec", {"F3-M2": eeg(7)}, 20)
    stage()
    assert sorted(path.name for path in out.glob("*.csv")) == ["a.edf.csv", "a.rec.csv", "c.csv"]

"""What `add` does to a night that is already there, and to a hypnogram that is not the night's."""

import json
import shutil

import numpy as np
import pytest

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.intake.carrying_over import carry_over
from scorer_app.review.loading import open_files
from scorer_app.review.preparation import prepare
from scorer_app.review.training_signals import training_holdings, training_labels
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.training.retraining.material import Material
from scorer_app.workspace.workspace import Workspace
from tests.strange_lab import night_files


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace", "Ann")


@pytest.fixture
def add(cli, workspace):
    def run(recording, hypnogram):
        options = ("--hypnogram", hypnogram, "--subject", "P01", "--workspace", workspace.root)
        outcome = cli("add", recording, *options)
        assert outcome.code == 0, outcome.err
        return outcome.err

    return run


@pytest.fixture
def second_opinion(tmp_path):
    stages = night_files(0)[2].stages.copy()
    stages[:5] = Stage.N3
    write_scoring(Hypnogram.from_stages(stages), tmp_path / "second.csv")
    return tmp_path / "second.csv"


@pytest.fixture
def real(shared, tmp_path):
    """A real recording, its stages, and another person's, both without a clock."""
    folder = shared / "data" / "sleep-edf"
    for name, night in (("own", "ST7152J0"), ("other", "ST7012J0")):
        write_scoring(read_scoring(folder / f"{night}-Hypnogram.edf"), tmp_path / f"{name}.txt")
    return folder / "ST7152J0-PSG.edf", tmp_path / "own.txt", tmp_path / "other.txt"


def test_the_same_files_again_change_nothing_after_corrections_and_a_sign_off(add, workspace):
    recording, scored, _ = night_files(0)
    add(recording, scored)
    night = workspace.night(1)
    night.main_scoring.set_stage(range(10), Stage.R)
    night.main_scoring.sign_off()
    assert "already in this night" in add(recording, scored)
    again = workspace.night(1)
    assert again.log.actions == night.log.actions
    assert (again.entry.signed_off, len(again.scorings())) == (True, 1)
    assert (training_labels(again)[:10] == Stage.R).all()


def test_another_hypnogram_becomes_the_main_one_and_the_first_does_not_come_back(
    add, workspace, second_opinion
):
    recording, scored, _ = night_files(0)
    add(recording, scored)
    assert "is now the main scoring" in add(recording, second_opinion)
    add(recording, scored)
    (held,) = training_holdings(workspace).recordings
    assert (held.stages == read_scoring(second_opinion).stages).all()
    assert len(workspace.night(1).scorings()) == 2


@pytest.mark.parametrize(
    "work",
    [
        lambda scoring: scoring.set_stage(range(1), Stage.R),
        lambda scoring: scoring.set_lights(False, 30),
        lambda scoring: scoring.sign_off(),
    ],
    ids=["correction", "lights", "sign-off"],
)
def test_another_hypnogram_does_not_displace_a_person_s_work(add, workspace, second_opinion, work):
    recording, scored, _ = night_files(0)
    add(recording, scored)
    work(workspace.night(1).main_scoring)
    assert "remains the main scoring" in add(recording, second_opinion)
    night = workspace.night(1)
    assert night.scorings().index(night.main_scoring) == 0
    night.remove_scoring(night.scorings()[1])
    assert "was removed" in add(recording, second_opinion)
    assert len(workspace.night(1).scorings()) == 1


def test_another_patient_s_hypnogram_stays_out_until_a_person_lets_it_in(add, cli, workspace, real):
    recording, _, other = real
    assert "another night or patient" in add(recording, other)
    (listed,) = json.loads(cli("nights", "--json", "--workspace", workspace.root).out)["nights"]
    assert listed["in_training"] is False
    assert "another night or patient" in training_holdings(workspace).left_out[0].reason

    workspace.nights.set_in_training(1, True)
    assert "stages may not match" in workspace.night(1).log.actions[-1].description
    assert "another night or patient" not in add(recording, other)
    assert training_holdings(workspace).recordings


@pytest.mark.parametrize("order", [(1, 2), (2, 1)], ids=["true first", "true last"])
def test_the_true_hypnogram_is_preferred_to_one_in_doubt(add, workspace, real, order):
    for index in order:
        add(real[0], real[index])
    (held,) = training_holdings(workspace).recordings
    assert (training_labels(workspace.night(held.night.id)) == read_scoring(real[1]).stages).all()


def test_an_unchecked_import_is_checked_before_training_and_undo_ends_the_doubt(workspace, real):
    late = Hypnogram.from_stages(np.roll(read_scoring(real[1]).stages, 20))
    night = open_files(workspace, {Device.PSG: real[0]}, late).stored
    (left_out,) = training_holdings(workspace).left_out
    assert "20 epochs (10 min) earlier" in left_out.reason
    night.log.undo(night.main_scoring.id)
    assert workspace.nights.get(night.id).in_training
    night.log.redo(night.main_scoring.id)
    assert not workspace.nights.get(night.id).in_training


def test_a_headband_scored_alone_and_then_in_its_pair_counts_once(workspace, pair):
    alone = open_files(workspace, {Device.HEADBAND: pair[Device.HEADBAND]})
    alone.scoring.set_stage(range(100), Stage.N2)
    paired = open_files(workspace, pair)
    prepare(paired)
    carry_over(paired, alone.stored.entry)
    holdings = training_holdings(workspace)
    assert [each.night.id for each in holdings.recordings] == [paired.stored.id] * 2
    assert Material(holdings.recordings).people == 1
    assert "shares a recording" in holdings.left_out[0].reason


def test_a_copy_under_another_header_counts_once(workspace, tmp_path):
    recording, _, hypnogram = night_files(0)
    copy = shutil.copy(recording, tmp_path / "copy.edf")
    with copy.open("r+b") as file:
        file.seek(8)
        file.write(b"anonymised")
    for subject, path in (("P01", recording), ("P02", copy)):
        add_scored_night(workspace, {Device.PSG: path}, hypnogram, subject)
    assert [each.night.subject for each in training_holdings(workspace).recordings] == ["P01"]

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.review.flag_rule import save_rule
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.intake.removal import remove_night
from scorer_app.review.loading import open_files, open_stored
from scorer_app.review.preparation import prepare
from scorer_app.review.scorers.consensus import settle
from scorer_app.review.scorers.opinions import Opinion
from scorer_app.review.training_signals import store_steps, training_holdings, training_labels
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.imports import imports_into
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import START, hypnogram_of
from tests.strange_lab import EPOCHS, night_files


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def archived(workspace, tmp_path):
    """A scored night whose recording has gone."""
    original, _, hypnogram = night_files(0)
    copy = Path(shutil.copy(original, tmp_path))
    added = add_scored_night(workspace, {Device.PSG: copy}, hypnogram, "Ada")
    copy.unlink()
    return workspace.night(added.night_id)


def test_only_what_people_gave_and_stand_by_is_a_label(workspace):
    night = workspace.night(workspace.nights.add(Path("a.edf"), "1-a", Device.PSG, START, 7))
    main, second = night.main_scoring, night.add_scoring("Second")
    by_model = Hypnogram.from_stages([Stage.N2] * 7, Source.MODEL)
    main.use_staging(StoredStaging("context", Device.PSG, by_model))
    main.set_stage(range(2), Stage.W)
    main.toggle_unsure(range(1, 2))
    main.confirm(range(2, 3))
    main.set_stage(range(3, 4), Stage.UNSCORED)
    main.set_stage(range(5, 6), Stage.N3)
    night.log.undo(main.id)
    second.set_stage(range(5), Stage.R)
    assert Hypnogram.from_stages(training_labels(night)).labels == [
        "W",
        "?",
        "N2",
        "?",
        "R",
        "?",
        "?",
    ]


def consensus_of(night, first, second):
    """With the first epoch settled as R."""
    other = Opinion(second.key, second.name, second.hypnogram, second)
    return settle(night, first, other, 0, Stage.R)[0]


@pytest.mark.parametrize("order", [1, -1], ids=["from the doubted", "against the doubted"])
def test_a_consensus_lets_no_doubted_hypnogram_into_training(workspace, order):
    night = workspace.night(workspace.nights.add(Path("a.edf"), "1-a", Device.PSG, START, 4))
    night.main_scoring.import_hypnogram(hypnogram_of("W N1 ? ?"), "true.csv")
    wrong = night.add_imported(hypnogram_of("N3 N1 N3 N3"), "wrong.csv")
    imports_into(night, wrong)[0].keep_check(workspace.database, "It is another patient's.")
    consensus = consensus_of(night, *[wrong, night.main_scoring][::order])
    assert Hypnogram.from_stages(training_labels(night)).labels == ["W", "N1", "?", "?"]
    night.make_main(consensus)
    assert Hypnogram.from_stages(training_labels(night)).labels == ["R", "N1", "?", "?"]


def test_a_label_that_only_an_unsure_scorer_gave_stays_out_of_training_in_a_consensus(workspace):
    night = workspace.night(workspace.nights.add(Path("a.edf"), "1-a", Device.PSG, START, 5))
    first, second = night.main_scoring, night.add_imported(hypnogram_of("N1 ? N2 N2 N2"), "b.csv")
    first.import_hypnogram(hypnogram_of("W N2 ? N2 N2"), "a.csv")
    first.toggle_unsure(range(1, 2))
    first.toggle_unsure(range(3, 5))
    second.toggle_unsure(range(2, 4))
    night.make_main(consensus_of(night, first, second))
    assert Hypnogram.from_stages(training_labels(night)).labels == ["R", "?", "?", "?", "N2"]


def test_an_archived_night_trains_with_its_latest_labels_and_flags(workspace, archived):
    archived.main_scoring.set_stage(range(1), Stage.R)
    archived.set_flag(Device.PSG, ["C4-M1"], range(5, 8), True)
    (held,) = training_holdings(workspace).recordings
    assert held.stages[0] == Stage.R
    assert np.flatnonzero(held.stages == Stage.UNSCORED).tolist() == [5, 6, 7]
    assert np.flatnonzero(~held.signals.read().usable).tolist() == [5, 6, 7]


def test_stale_signals_are_never_used(workspace, archived):
    save_rule(workspace, PaperRule())
    holdings = training_holdings(workspace)
    assert not holdings.recordings
    assert "out of date" in holdings.left_out[0].reason
    save_rule(workspace, None)
    assert training_holdings(workspace).recordings


def test_damaged_signals_are_made_anew(workspace):
    recording, _, hypnogram = night_files(0)
    add_scored_night(workspace, {Device.PSG: recording}, hypnogram, "Ada")
    (path,) = workspace.root.rglob("*.h5")
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)
    (held,) = training_holdings(workspace, verify=True).recordings
    assert held.signals.read().epoch_count == EPOCHS


@pytest.mark.parametrize("rule", [None, PaperRule()])
def test_a_newer_version_s_signals_are_refused_untouched(workspace, rule):
    recording, _, hypnogram = night_files(0)
    add_scored_night(workspace, {Device.PSG: recording}, hypnogram, "Ada")
    (path,) = workspace.root.rglob("*.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = 2
    content = path.read_bytes()
    save_rule(workspace, rule)
    (left_out,) = training_holdings(workspace, verify=True).left_out
    assert "newer Sleep Scorer" in left_out.reason
    assert path.read_bytes() == content


def test_a_pair_follows_its_alignment(workspace, pair, synthetic):
    night_id = add_scored_night(workspace, pair, synthetic.hypnogram, "Ada").night_id
    workspace.nights.set_in_training(night_id, True)
    psg, headband = training_holdings(workspace).recordings
    both = (psg.stages >= 0) & (headband.stages >= 0)
    assert both.sum() > 100
    assert (psg.stages == headband.stages)[both].all()
    assert headband.stages[0] == Stage.UNSCORED, "the headband had not started"
    before = headband.signals.read().channels[0].epochs[50]

    night = workspace.night(night_id)
    night.set_alignment(night.pairing.clock_map.shifted(30))
    moved = training_holdings(workspace).recordings[1].signals.read()
    assert np.corrcoef(before, moved.channels[0].epochs[51])[0, 1] > 0.99
    assert len(list(workspace.root.rglob("*.h5"))) == 2

    night.reject_alignment()
    holdings = training_holdings(workspace)
    assert [each.device for each in holdings.recordings] == [Device.PSG]
    assert "not aligned" in holdings.left_out[0].reason


def test_signals_are_stored_once_a_person_has_given_a_label(workspace):
    night = open_files(workspace, {Device.PSG: night_files(0)[0]})
    prepare(night)
    assert not list(store_steps(night))
    night.scoring.set_stage(range(1), Stage.W)
    (step,) = store_steps(night)
    step.run()
    reopened = open_stored(workspace, night.stored.id)
    prepare(reopened)
    assert not list(store_steps(reopened))

    remove_night(workspace, night.stored.id)
    step.run()
    assert not list(workspace.root.rglob("*.h5")), "a late step must not bring the signals back"


def test_a_night_can_be_left_out_and_removed(workspace, archived):
    workspace.nights.set_in_training(archived.id, False)
    assert not training_holdings(workspace).recordings
    remove_night(workspace, archived.id)
    assert not list((workspace.root / "training").iterdir())
    assert b"Ada" not in workspace.database.path.read_bytes()


@pytest.mark.parametrize("fault", ["model's stages", "channels", "subject"])
def test_a_refused_add_leaves_no_night(cli, workspace, tmp_path, fault):
    recording, scored, hypnogram = night_files(0)
    if fault == "model's stages":
        scored = tmp_path / "auto.csv"
        write_scoring(Hypnogram.from_stages(hypnogram.stages, Source.MODEL), scored)
    options = ["--hypnogram", scored, "--subject", " " if fault == "subject" else "Ada"]
    options += ["--channels", "Oz"] if fault == "channels" else []
    assert cli("add", recording, *options, "--workspace", workspace.root).code == 2
    assert not workspace.nights.all()

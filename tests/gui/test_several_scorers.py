"""Nobody's work ends up in, under or instead of somebody else's."""

import shutil
from functools import partial

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QCheckBox

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.gui.commands import Command
from scorer_app.review.scorers.opinions import start_blind
from scorer_app.review.training_signals import training_labels
from scorer_app.sleep.device import Device
from tests.builders import hypnogram_of
from tests.gui.driver import accept, choose, click, type_in
from tests.strange_lab import night_files


def test_a_second_scorer_resumes_in_their_own_scoring(scoring, pair):
    def not_blind(dialog):
        dialog.findChild(QCheckBox).setChecked(False)
        type_in("Second")(dialog)

    scoring.press("W")
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), not_blind)
    scoring.press("2", "2")
    scoring.open(*pair.values())
    assert (scoring.session.scoring.name, scoring.epoch) == ("Second", 2)
    assert "In “Second”" in scoring.page.caption.text()


def rename(app, name, *answers):
    app.answering(lambda: app.menu("File", "Scorer's Name"), type_in(name), *answers)


def test_a_colleague_takes_over_from_a_blind_scorer_only_on_the_record(scoring, pair):
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), accept)
    rename(scoring, "Colleague", click("Someone Else"))
    assert scoring.page is None
    scoring.open(*pair.values())
    night = scoring.session.night.stored
    assert "Change scorer to Colleague" in night.log.actions[-1].description
    scoring.session.open_scoring(night.scorings()[1])
    scoring.press("2")
    assert "blind scoring" in scoring.message()
    assert scoring.panel(Command.PANEL_SCORINGS).open_box.isEnabled()
    assert not scoring.window.commands[Command.REVEAL].isEnabled()


def test_a_blind_scorer_who_respells_their_name_stays_blind_and_goes_on(scoring):
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), accept)
    rename(scoring, "A. Scorer", click("The Same Person"))
    scoring.press("2")
    assert (scoring.hypnogram.labels[0], scoring.session.opinions()) == ("N2", [])
    assert scoring.session.scoring.blind


def test_a_blind_scoring_begun_in_another_window_takes_this_one_over(scoring):
    start_blind(scoring.window.workspace.night(scoring.session.night.stored.id))
    scoring.session.catch_up()
    assert "scoring this night blind" in scoring.message()
    assert scoring.session.scoring.blind


def test_settling_opens_a_consensus_with_the_other_hypnogram_beside_it(scoring):
    night, beside = scoring.session.night.stored, scoring.page.view.other_hypnogram
    scoring.press("2", "2", "2", "Home")
    other = night.add_imported(hypnogram_of("N3 N2 R " + "? " * 117), "second.csv")
    assert not beside.isVisible()
    scoring.session.compare_with(other.key)
    scoring.press("O", "K")
    assert (scoring.hypnogram.labels[:3], beside.isVisible()) == (["N3", "N2", "N2"], True)
    assert night.main_scoring.hypnogram.labels[:3] == ["N2"] * 3
    assert "33.3% of 3 epochs agree" in scoring.panel(Command.PANEL_SCORINGS).summary.text()


@pytest.mark.parametrize(("key", "verb", "left"), [("R", "Replace", "R"), ("Del", "Clear", "?")])
def test_one_key_asks_before_it_replaces_many_stages(scoring, key, verb, left):
    scoring.press("Ctrl+A", "2")
    scoring.answering(lambda: scoring.press("Ctrl+A", key), lambda box: box.reject())
    assert set(scoring.hypnogram.labels) == {"N2"}
    scoring.answering(lambda: scoring.press("Ctrl+A", key), click(verb))
    assert set(scoring.hypnogram.labels) == {left}


@pytest.mark.parametrize(("key", "verb"), [("Space", "Confirm"), ("R", "Score")])
def test_one_key_asks_before_it_makes_labels_of_many_unreviewed_stages(staged, key, verb):
    staged.answering(lambda: staged.press("Ctrl+A", key), lambda box: box.reject())
    assert not staged.hypnogram.by_person.any()
    staged.press("Home", "Shift+Right", "Shift+Right", key)
    assert staged.hypnogram.by_person.sum() == 3
    staged.answering(lambda: staged.press("Ctrl+A", key), click(verb))
    assert staged.hypnogram.by_person.sum() > 100


def test_two_psgs_are_paired_only_when_asked_and_can_be_parted(app):
    first, second = (night_files(seed)[0] for seed in range(2))
    app.answering(lambda: app.drop(first, second), lambda dialog: dialog.reject())
    assert not app.window.workspace.nights.all()
    app.opening(lambda: app.answering(lambda: app.drop(first, second), accept))
    app.open(second, first)
    app.press("3")
    detach = partial(app.menu, "File", "Detach the Headband")
    app.opening(lambda: app.answering(detach, click("Detach")))
    assert (app.session.night.devices, app.hypnogram.labels[0]) == ([Device.PSG], "N3")


def test_stages_from_a_detached_headband_are_stale_and_the_night_goes_on(scoring):
    scoring.menu("Model", "Auto-Stage from the Headband")
    scoring.settle()
    detach = partial(scoring.menu, "File", "Detach the Headband")
    scoring.opening(lambda: scoring.answering(detach, click("Detach")))
    assert "Auto-stage again" in " ".join(scoring.page.view.banner.lines)
    scoring.press("3", "Ctrl+R")
    scoring.settle()
    assert scoring.session.scoring.staging.device is Device.PSG


def test_a_signed_night_keeps_its_headband(scoring):
    scoring.session.edit(scoring.session.scoring.sign_off)
    add = partial(scoring.menu, "File", "Add a Headband Recording")
    scoring.answering(add, choose(night_files(0)[0]), click("Replace"))
    assert "locks its headband" in scoring.message()
    night = scoring.session.night.stored
    assert scoring.window.workspace.night(night.id).recordings.keys() == night.recordings.keys()
    assert len(scoring.window.workspace.nights.known_paths(night.id)) == 2


def test_only_reveal_leads_out_of_a_blind_scoring(scoring):
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), accept)
    for command in (Command.NEW_SCORING, Command.REMOVE_SCORING, Command.MAKE_MAIN):
        assert not scoring.window.commands[command].isEnabled()


def test_a_scoring_removed_elsewhere_does_not_turn_into_the_main_one_unseen(scoring):
    night = scoring.session.night.stored
    scoring.session.open_scoring(night.add_scoring("Second"))
    elsewhere = scoring.window.workspace.night(night.id)
    elsewhere.remove_scoring(elsewhere.scorings()[1])
    scoring.session.catch_up()
    assert "“Second” was removed" in scoring.message()
    assert scoring.session.scoring is night.main_scoring


def test_undo_takes_back_a_wrong_import_and_keeps_it_out_of_training(scoring, synthetic, tmp_path):
    night = scoring.session.night.stored
    write_scoring(synthetic.hypnogram, tmp_path / "wrong.csv")
    scoring.press("3")
    scoring.drop(tmp_path / "wrong.csv")
    scoring.wait(lambda: len(night.scorings()) == 2)
    scoring.press("Ctrl+Z")
    assert np.flatnonzero(training_labels(night) >= 0).tolist() == [0]

    scoring.press("Ctrl+Y")
    scoring.session.open_scoring(night.scorings()[1])
    scoring.menu("Scoring", "Remove This Scoring")
    assert night.scorings() == [scoring.session.scoring] == [night.main_scoring]


def test_stages_from_a_headband_that_has_since_been_moved_are_called_stale(scoring):
    scoring.menu("Model", "Auto-Stage from the Headband")
    scoring.settle()
    banner = scoring.page.view.banner
    assert "Auto-stage again" not in " ".join(banner.lines)
    scoring.panel(Command.PANEL_ALIGNMENT).reject.click()
    assert "Auto-stage again" in " ".join(banner.lines)
    assert [opinion.name for opinion in scoring.session.opinions()] == ["PSG"]
    scoring.press("Ctrl+Z")
    assert "Auto-stage again" not in " ".join(banner.lines)


def test_a_headband_s_own_scoring_is_carried_over_to_its_pair(app, pair):
    app.open(pair[Device.HEADBAND])
    app.press("R", "3")
    app.open(*pair.values())
    assert "scored separately" in " ".join(app.page.view.banner.lines)
    app.menu("File", "Import the Headband's Own Scoring")
    assert app.hypnogram.labels[:5] == ["?", "?", "R", "N3", "?"]


def test_a_night_removed_in_another_window_can_still_be_exported(scoring, tmp_path):
    scoring.press("3")
    scoring.settle()
    scoring.window.workspace.nights.delete(scoring.session.night.stored.id)
    scoring.answering(lambda: scoring.press("Ctrl+E"), accept, choose(tmp_path / "rescued.csv"))
    assert read_scoring(tmp_path / "rescued.csv").labels[0] == "N3"


def test_quitting_finishes_a_report_and_the_training_store(scoring, tmp_path):
    scoring.answering(lambda: scoring.press("Ctrl+P"), accept, choose(tmp_path / "night.pdf"))
    scoring.press("3")
    scoring.close()
    assert (tmp_path / "night.pdf").exists()
    assert len(list((tmp_path / "workspace").rglob("*.h5"))) == 2


def test_a_night_that_opens_meanwhile_waits_for_an_open_dialog(scoring, pair, tmp_path):
    first = scoring.session.scoring

    def write_slowly(dialog):
        scoring.window.opening.open_paths([shutil.copy(pair[Device.HEADBAND], tmp_path / "b.edf")])
        scoring.wait(lambda: len(scoring.window.workspace.nights.all()) == 2)
        scoring.qtbot.wait(300)
        assert QApplication.activeModalWidget() is dialog
        type_in("kept")(dialog)

    scoring.opening(lambda: scoring.answering(lambda: scoring.press("T"), write_slowly))
    assert first.notes == {0: "kept"}

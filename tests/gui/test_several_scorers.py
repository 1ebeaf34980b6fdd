"""Nobody's work ends up in, under or instead of somebody else's."""

import shutil

import numpy as np
from PySide6.QtWidgets import QApplication, QCheckBox

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.gui.commands import Command
from scorer_app.review.training_signals import training_labels
from scorer_app.sleep.device import Device
from tests.gui.driver import accept, choose, type_in


def test_a_second_scorer_resumes_in_their_own_scoring(scoring, pair):
    def not_blind(dialog):
        dialog.findChild(QCheckBox).setChecked(False)
        type_in("Second")(dialog)

    scoring.press("W")
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), not_blind)
    scoring.press("2", "2")
    scoring.open(*pair.values())
    assert (scoring.session.scoring.name, scoring.epoch) == ("Second", 2)
    assert "Second" in scoring.page.view.header.status()


def test_a_colleague_can_read_a_blind_scoring_but_not_change_it(scoring):
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), accept)
    scoring.answering(lambda: scoring.menu("File", "Scorer's Name"), type_in("Colleague"))
    scoring.press("2")
    assert "blind scoring" in scoring.message()
    assert scoring.panel(Command.PANEL_SCORINGS).open_box.isEnabled()
    assert not scoring.window.commands[Command.REVEAL].isEnabled()


def test_only_reveal_leads_out_of_a_blind_scoring(scoring):
    scoring.answering(lambda: scoring.menu("Scoring", "New Scoring"), accept)
    for command in (Command.NEW_SCORING, Command.REMOVE_SCORING):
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
    assert "scored on its own" in " ".join(app.page.view.banner.lines)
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

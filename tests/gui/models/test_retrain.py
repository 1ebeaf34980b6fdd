import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from scorer_app.gui.models import versions as models
from scorer_app.gui.models.retrain import RetrainDialog
from scorer_app.gui.models.retrain_curves import LossCurves
from scorer_app.gui.models.retrain_results import OutcomeView
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.staging.models import DEFAULT_MODEL
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import Outcome
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.gui.driver import PATIENCE_MS
from tests.strange_lab import SUBJECTS, lab_workspace, night_files, pair_files


@pytest.fixture
def lab(tmp_path):
    return lab_workspace(tmp_path / "lab")


@pytest.fixture
def opened(qtbot):
    def show(workspace):
        dialog = RetrainDialog(workspace)
        qtbot.addWidget(dialog, before_close_func=RetrainDialog.shut_down)
        dialog.show()
        settle(qtbot, dialog)
        return dialog

    return show


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.is_busy, timeout=PATIENCE_MS)


def test_an_empty_workspace_says_what_is_missing(opened, tmp_path):
    dialog = opened(Workspace(tmp_path / "empty"))
    assert not dialog.start.isEnabled()
    assert "stages that a person gave" in dialog.material.advice.text()


def test_unticking_a_night_leaves_it_out(qtbot, opened, lab):
    dialog = opened(lab)
    assert "360 scored epochs in 3 nights of 3 people" in dialog.material.summary.text()
    dialog.material.nights.topLevelItem(0).setCheckState(0, Qt.Unchecked)
    settle(qtbot, dialog)
    assert not lab.nights.get(1).in_training
    assert "2 nights of 2 people" in dialog.material.summary.text()


def test_it_says_what_each_method_will_try_and_how_long_that_takes(opened, lab):
    material = opened(lab).material
    assert "full training waits for" in material.forecast.text()
    assert "under a minute" in material.forecast.text()
    material.methods.setCurrentText("Full training (network)")
    assert material.method is Method.NETWORK
    assert re.match(r"Retrain will try full training .* about \d+ min", material.forecast.text())


def test_a_headband_in_pairs_is_learnt_through_the_menu_and_later_nights_are_staged_better(
    launch, tmp_path
):
    workspace = Workspace(tmp_path / "pairs")
    for seed, subject in enumerate(SUBJECTS):
        add_scored_night(workspace, pair_files(seed), night_files(seed)[2], subject)
    app = launch(workspace.root)
    app.open(*pair_files(7).values())

    def kappa_of_the_headband():
        app.menu("Model", "Auto-Stage from the Headband")
        app.settle()
        assert app.session.scoring.staging.device is Device.HEADBAND
        return Agreement.between(night_files(7)[2].stages, app.hypnogram.stages).kappa

    before = kappa_of_the_headband()
    app.menu("Model", "Retrain")
    dialog = app.window.models.retrain
    app.wait(dialog.start.isEnabled)
    dialog.start.click()
    app.wait(lambda: not dialog.is_busy)
    assert "on the Headband after quick adjustment" in dialog.results.headline.text()
    dialog.hide_button.click()
    assert kappa_of_the_headband() > before + 0.05


def test_retrain_while_hidden_then_roll_back_export_and_import(
    qtbot, opened, lab, tmp_path, monkeypatch
):
    dialog = opened(lab)
    with qtbot.waitSignal(dialog.concluded, timeout=PATIENCE_MS):
        dialog.start.click()
        dialog.hide_button.click()
    dialog.show()
    assert dialog.results.isVisible()
    assert "Retrained model 1 is now active" in dialog.results.headline.text()
    judged, shown = dialog.outcome.comparisons[0].judgement, dialog.results.tabs.widget(0)
    assert shown.figures.item(1, 0).text() == f"{judged.after.kappa:.3f}"
    assert shown.confusions[0].counts.tolist() == judged.before.confusion.tolist()
    assert len(dialog.curves.training.yData) > 10
    height = dialog.height()
    dialog.results.tabs.setCurrentWidget(dialog.curves)
    for _ in range(5):
        QApplication.processEvents()
    assert dialog.height() == height

    listing, path = models.ModelsDialog(lab), tmp_path / "lab.sleepmodel"
    qtbot.addWidget(listing)
    newest = set(listing.table.row_texts(0))
    assert {"Retrained model 1", "active"} <= newest
    assert "3 subjects, 3 nights, 360 epochs" in listing.notes.text()
    monkeypatch.setattr(models, "ask_save", lambda *_: path)
    monkeypatch.setattr(models, "ask_open", lambda *_: path)
    listing.export.click()
    with qtbot.waitSignal(listing.active_changed):
        listing.roll_back.click()
    assert ModelLibrary(lab).active_name == DEFAULT_MODEL

    elsewhere = Workspace(tmp_path / "elsewhere")
    other = models.ModelsDialog(elsewhere)
    qtbot.addWidget(other)
    other.take_in.click()
    other.activate.click()
    assert ModelLibrary(elsewhere).load().manifest.parent == DEFAULT_MODEL


def test_no_warning_is_lost_when_there_are_many(qtbot):
    warnings = tuple(f"Night <{number}> is left out." for number in range(5))
    view, curves = OutcomeView(), LossCurves()
    qtbot.addWidget(view)
    view.show_outcome(Outcome(False, "a", "a", (), warnings), curves)
    assert view.tabs.widget(1).toPlainText().splitlines() == list(warnings)
    assert "more under Warnings" in view.warnings.text()


@pytest.mark.parametrize("stop", [lambda d: d.cancel.click(), RetrainDialog.shut_down])
def test_stopping_leaves_the_model_and_no_process(qtbot, opened, lab, stop, new_children):
    dialog = opened(lab)
    dialog.start.click()
    qtbot.waitUntil(lambda: "Staging" in dialog.status.text(), timeout=PATIENCE_MS)
    stop(dialog)
    settle(qtbot, dialog)
    assert not new_children()
    assert ModelLibrary(lab).active_name == DEFAULT_MODEL
    assert dialog.start.isEnabled()

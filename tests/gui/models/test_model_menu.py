import pytest
from PySide6.QtWidgets import QDialog

from scorer_app.gui.commands import Command
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.staging.models import DEFAULT_MODEL
from scorer_app.workspace.models.library import ModelLibrary
from tests.gui.driver import click
from tests.strange_lab import lab_workspace
from tests.studies.cohorts import write_folder


@pytest.mark.parametrize("entry", ["Models", "Validate"])
def test_its_dialogs_open_beside_the_scoring(scoring, entry):
    scoring.menu("Model", entry)
    (dialog,) = (each for each in scoring.window.findChildren(QDialog) if each.isVisible())
    assert entry in dialog.windowTitle()
    scoring.press("2")
    assert scoring.hypnogram.labels[0] == "N2"


@pytest.mark.skipif(not yasa_installed(), reason="the yasa extra is not installed")
def test_yasa_gives_a_second_opinion_and_spindles_to_accept(staged):
    before = staged.hypnogram
    staged.menu("Model", "Second Opinion from YASA")
    staged.settle()
    assert any("YASA" in opinion.name for opinion in staged.session.queue.opinions)
    assert staged.hypnogram.labels == before.labels

    staged.menu("Model", "Suggest Spindles (YASA)")
    staged.settle()
    suggested = list(staged.session.suggestions)
    assert suggested
    assert staged.hypnogram.events == ()
    staged.panel(Command.PANEL_EVENTS).accept_all.click()
    assert (list(staged.hypnogram.events), staged.session.suggestions) == (sorted(suggested), [])


def test_quitting_asks_before_it_stops_a_hidden_retraining(launch, tmp_path, new_children):
    app = launch(lab_workspace(tmp_path / "lab").root)
    app.menu("Model", "Retrain")
    dialog = app.window.models.retrain
    app.wait(dialog.start.isEnabled)
    dialog.start.click()
    dialog.hide_button.click()
    app.answering(app.window.close, click("Cancel"))
    assert app.window.isVisible()
    assert dialog.is_training

    app.answering(app.window.close, click("Stop and Quit"))
    assert not app.window.isVisible()
    app.wait(lambda: not dialog.is_busy)
    assert not new_children()
    assert ModelLibrary(app.window.workspace).active_name == DEFAULT_MODEL


def test_quitting_asks_before_it_stops_a_study(app, tmp_path):
    app.menu("Model", "Validate")
    dialog = app.window.models.validate
    dialog.form.source.setCurrentText("A folder")
    dialog.form.folder.text.setText(str(write_folder(tmp_path / "nights", people=2)))
    dialog.form.output.text.setText(str(tmp_path / "out"))
    dialog.run_button.click()
    app.answering(app.window.close, click("Stop and Quit"))
    app.wait(lambda: not dialog.is_running)
    assert dialog.status.text().startswith("Cancelled")

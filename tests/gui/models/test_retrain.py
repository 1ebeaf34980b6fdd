import pytest
from PySide6.QtCore import Qt

from scorer_app.gui.models import versions as models
from scorer_app.gui.models.retrain import RetrainDialog
from scorer_app.workspace.model_library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.gui.driver import PATIENCE_MS
from tests.strange_lab import lab_workspace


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
    assert "360 labels in 3 nights of 3 people" in dialog.material.summary.text()
    dialog.material.nights.topLevelItem(0).setCheckState(0, Qt.Unchecked)
    settle(qtbot, dialog)
    assert not lab.nights.get(1).in_training
    assert "2 nights of 2 people" in dialog.material.summary.text()


def test_retrain_while_hidden_then_roll_back_export_and_import(
    qtbot, opened, lab, tmp_path, monkeypatch
):
    dialog = opened(lab)
    with qtbot.waitSignal(dialog.concluded, timeout=PATIENCE_MS):
        dialog.start.click()
        dialog.hide_button.click()
    dialog.show()
    assert dialog.results.isVisible()
    assert "retrained-1 is now active" in dialog.results.headline.text()
    judged, shown = dialog.outcome.comparisons[0].judgement, dialog.results.tabs.widget(0)
    assert shown.figures.item(1, 0).text() == f"{judged.after.kappa:.3f}"
    assert shown.confusions[0].item(2, 3).text() == str(judged.before.confusion[2, 3])
    assert len(dialog.curves.training.yData) > 10

    listing, path = models.ModelsDialog(lab), tmp_path / "lab.sleepmodel"
    qtbot.addWidget(listing)
    assert {"retrained-1", "active", "context", "3 / 3 / 360"} <= set(listing.table.row_texts(0))
    monkeypatch.setattr(models, "ask_save", lambda *_: path)
    monkeypatch.setattr(models, "ask_open", lambda *_: path)
    listing.export.click()
    with qtbot.waitSignal(listing.active_changed):
        listing.roll_back.click()
    assert ModelLibrary(lab).active_name == "context"

    elsewhere = Workspace(tmp_path / "elsewhere")
    other = models.ModelsDialog(elsewhere)
    qtbot.addWidget(other)
    other.take_in.click()
    other.activate.click()
    assert ModelLibrary(elsewhere).load().manifest.parent == "context"


@pytest.mark.parametrize("stop", [lambda d: d.cancel.click(), RetrainDialog.shut_down])
def test_stopping_leaves_the_model_and_no_process(qtbot, opened, lab, stop, new_children):
    dialog = opened(lab)
    dialog.start.click()
    qtbot.waitUntil(lambda: "Staging" in dialog.status.text(), timeout=PATIENCE_MS)
    stop(dialog)
    settle(qtbot, dialog)
    assert not new_children()
    assert ModelLibrary(lab).active_name == "context"
    assert dialog.start.isEnabled()

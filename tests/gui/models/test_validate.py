import pytest

from scorer_app.gui.models.validate import ValidateDialog
from scorer_app.staging.models import DEFAULT_MODEL
from scorer_app.workspace.workspace import Workspace
from tests.gui.driver import PATIENCE_MS
from tests.studies.cohorts import STAGES, write_folder


@pytest.fixture
def dialog(qtbot, tmp_path):
    widget = ValidateDialog(Workspace(tmp_path / "workspace"))
    qtbot.addWidget(widget)
    widget.show()
    yield widget
    widget.shut_down()


def choose(form, study, folder, output):
    form.study.setCurrentText(study)
    form.source.setCurrentText("A folder")
    form.folder.text.setText(str(folder))
    form.output.text.setText(str(output))
    form.workers.setValue(1)


def test_a_study_runs_in_a_child_and_shows_its_results(dialog, qtbot, tmp_path):
    folder = write_folder(tmp_path / "nights", people=1)
    choose(dialog.form, "Test a model", folder, tmp_path / "out")
    dialog.run_button.click()
    assert not dialog.form.isEnabled()
    qtbot.waitUntil(lambda: not dialog.is_running, timeout=PATIENCE_MS)
    assert "not trained on any of these people" in dialog.notes.toPlainText()
    assert [dialog.results.table.item(0, n).text() for n in range(3)] == [
        "PSG",
        "1",
        str(len(STAGES)),
    ]
    dialog.results.figures.setCurrentText("Bland–Altman, PSG")
    assert dialog.results.figures.currentData() == "bland_altman_psg.png"
    assert not dialog.results.picture.pixmap().isNull()


def test_cancel_ends_the_child(dialog, qtbot, tmp_path, new_children):
    choose(dialog.form, "Cross-validate", write_folder(tmp_path / "nights", 2), tmp_path / "out")
    dialog.run_button.click()
    qtbot.waitUntil(lambda: bool(dialog.status.text()), timeout=PATIENCE_MS)
    dialog.cancel_button.click()
    qtbot.waitUntil(lambda: not dialog.is_running, timeout=PATIENCE_MS)
    assert dialog.status.text().startswith("Cancelled")
    assert not new_children()
    assert dialog.run_button.isEnabled()


def test_a_hidden_setting_is_not_sent_and_a_missing_one_is_named(dialog, tmp_path):
    form = dialog.form
    dialog.run_button.click()
    assert "Choose a folder for the results" in dialog.notes.toPlainText()

    choose(form, "Cross-validate", tmp_path, tmp_path / "out")
    form.folds.setValue(3)
    form.passes.setValue(7)
    form.options.setText("overlap=0.5")
    request = form.request()
    assert (request.folds, request.training.passes, request.model) == (3, 7, None)
    assert request.training.options == {"overlap": "0.5"}

    form.study.setCurrentText("Test a model")
    request = form.request()
    assert (request.folds, request.training.passes, request.training.options) == (None, None, {})
    assert request.model.stem == DEFAULT_MODEL

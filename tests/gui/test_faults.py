"""Bad files, failing drives and bugs, as the window shows them."""

import shutil

import pytest
from PySide6.QtWidgets import QDialog

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.gui import crash_handler, error_log
from scorer_app.gui.commands import Command
from scorer_app.gui.state import night_work
from scorer_app.sleep.device import Device
from tests.gui.driver import PATIENCE_MS, accept, choose, click


@pytest.mark.parametrize("content", [b"", b"Dear colleague", b"0       " + b"\xff" * 400])
def test_a_wrong_file_is_named_and_the_open_night_is_untouched(scoring, tmp_path, content):
    (wrong := tmp_path / "wrong.edf").write_bytes(content)
    scoring.press("2")
    page = scoring.page

    def choose_it(dialog):
        dialog.fields[Device.PSG].setText(str(wrong))
        accept(dialog)

    scoring.drop(wrong)
    assert "wrong.edf" in scoring.message()
    scoring.answering(lambda: scoring.press("Ctrl+O"), choose_it)
    assert "wrong.edf" in scoring.message()
    assert scoring.page is page
    assert scoring.hypnogram.labels[0] == "N2"


def test_a_read_only_workspace_shows_at_once_that_the_edit_was_not_saved(scoring):
    database = scoring.window.workspace.database
    database.rows("PRAGMA query_only = ON")
    scoring.press("2")
    assert "read-only" in scoring.message()
    assert "NOT saved" in scoring.window.status.saved.text()
    assert (scoring.epoch, scoring.hypnogram.labels[0]) == (0, "?")
    database.rows("PRAGMA query_only = OFF")
    scoring.press("2")
    assert scoring.window.status.saved.text().startswith("Saved")


def test_a_second_window_sees_the_first_s_edits_and_adds_to_them(launch, pair):
    first, second = launch(), launch()
    for app in (first, second):
        app.open(pair[Device.PSG])
    first.press("W")
    second.press("Right", "R")
    first.activate()
    assert first.hypnogram.labels[:2] == second.hypnogram.labels[:2] == ["W", "R"]


def test_a_drive_that_goes_away_gives_one_message_and_recovers(app, pair, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    app.open(shutil.copy(pair[Device.PSG], drive / "night.edf"))
    traces = app.page.view.traces
    drive.rename(tmp_path / "elsewhere")
    for _ in range(3):
        app.press("Right")
        traces.repaint()
    assert "night.edf" in app.message()
    assert not any(len(stretch.samples) for stretch in traces.stretches)
    (tmp_path / "elsewhere").rename(drive)
    app.press("Right")
    traces.repaint()
    assert all(len(stretch.samples) for stretch in traces.stretches)


def test_a_drive_that_goes_away_empties_the_alignment_panel_s_traces(app, pair, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    app.open(*(shutil.copy(path, drive / path.name) for path in pair.values()))
    overlay = app.panel(Command.PANEL_ALIGNMENT).pins.overlay
    drive.rename(tmp_path / "elsewhere")
    app.press("End")
    app.page.view.traces.repaint()
    assert pair[Device.PSG].name in app.message()
    app.wait(lambda: overlay.psg.getData()[0] is None)


def test_steps_that_fail_for_one_reason_give_one_message(app, pair, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    app.window.opening.opened.connect(lambda: drive.rename(tmp_path / "elsewhere"))
    app.open(shutil.copy(pair[Device.PSG], drive / "night.edf"))
    assert "night.edf" in app.message()
    assert not app.open_messages()


def test_a_workspace_that_goes_away_refuses_edits_and_lets_the_scoring_out(
    app, pair, tmp_path, monkeypatch
):
    monkeypatch.setattr(night_work, "_PAUSE_MS", PATIENCE_MS)
    app.open(pair[Device.PSG])
    app.press("3")
    workspace = app.window.workspace
    workspace.database.close()
    workspace.root.rename(tmp_path / "elsewhere")
    app.press("2")
    assert "Not saved" in app.message()
    assert "NOT saved" in app.window.status.saved.text()
    app.answering(lambda: app.press("Ctrl+E"), accept, choose(tmp_path / "rescued.csv"))
    assert read_scoring(tmp_path / "rescued.csv").labels[:2] == ["N3", "?"]
    with app.qtbot.captureExceptions() as errors:
        assert not app.window.close()
        assert "training" in app.message()
        app.settle()
        assert app.window.close()
    assert not errors


def test_the_models_dialog_comes_forward_quietly_while_the_workspace_is_gone(app, monkeypatch):
    def gone(*_):
        raise ScorerError("The workspace cannot be read.", "Check its drive.")

    app.menu("Model", "Models")
    dialog = app.window.findChild(QDialog)
    app.activate()
    monkeypatch.setattr(app.window.workspace.database, "rows", gone)
    with app.qtbot.captureExceptions() as errors:
        dialog.activateWindow()
        app.wait(dialog.isActiveWindow)
    assert not errors


def test_a_half_typed_home_folder_is_no_error(app):
    def type_path(dialog):
        dialog.fields[Device.PSG].setText("~nobody-by-this-name")
        accept(dialog)

    app.answering(lambda: app.press("Ctrl+O"), type_path)
    assert "nobody-by-this-name" in app.message()


def test_a_lost_recording_is_located_by_hand(app, pair, tmp_path):
    (folder := tmp_path / "a" / "b").mkdir(parents=True)
    app.open(path := shutil.copy(pair[Device.PSG], folder / "night.edf"))
    app.press("3", "Ctrl+W")
    app.settle()
    moved = path.rename(tmp_path / "moved.edf")
    app.window.start_screen.table.selectAll()
    start = app.window.start_screen.open_button.click
    app.opening(lambda: app.answering(start, click("Locate…"), choose(moved)))
    assert (app.session.night.primary.path, app.hypnogram.labels[0]) == (moved, "N3")


def test_an_unexpected_error_gives_a_dialog_and_a_log_without_names(app):
    try:
        {}["Patient Name.edf"]
    except KeyError as error:
        crash_handler.handle(KeyError, error, None)
    assert str(error_log.log_path()) in app.message()
    log = error_log.log_path().read_text(encoding="utf-8")
    assert "KeyError" in log
    assert "test_faults.py" in log
    assert "Patient" not in log

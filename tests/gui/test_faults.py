"""Bad files, failing drives and bugs, as the window shows them."""

import shutil

import pytest

from scorer_app.gui import crash_handler
from scorer_app.sleep.device import Device
from tests.gui.driver import accept, choose, click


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
    assert str(crash_handler.log_path()) in app.message()
    log = crash_handler.log_path().read_text(encoding="utf-8")
    assert "KeyError" in log
    assert "test_faults.py" in log
    assert "Patient" not in log

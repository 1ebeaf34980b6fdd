import csv
import threading

import pytest
from PySide6.QtCore import Qt, QTime
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.errors import ScorerError
from scorer_app.gui.actigraphy import rescoring
from scorer_app.gui.actigraphy.actogram_opening import ActogramOpener
from scorer_app.gui.actigraphy.actogram_window import ActogramWindow
from scorer_app.gui.actigraphy.interval_dialog import IntervalDialog
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets import file_dialogs
from scorer_app.review.wrist.recording import WristRecording
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.workspace import Workspace
from tests.gui.driver import PATIENCE_MS
from tests.wrist_files import NAME, days_of_counts, write_export, write_plain

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def export(tmp_path):
    counts, in_bed = days_of_counts(2, 120)
    return write_export(tmp_path / "export.csv", counts, 120, in_bed=in_bed)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def open_window(qtbot, workspace):
    def open_window(path):
        window = ActogramWindow(WristRecording(path, Workspace(workspace.root).documents))
        qtbot.addWidget(window)
        window.show()
        return window

    return open_window


@pytest.fixture
def stored_hours(workspace, export):
    """The intervals' ends as a fresh start finds them, in hours from the first noon."""

    def stored_hours():
        intervals = WristRecording(export, Workspace(workspace.root).documents).intervals
        ends = [end / 3600 for each in intervals for end in (each.start_s, each.stop_s)]
        return pytest.approx(ends, abs=0.05)

    return stored_hours


def drag(qtbot, window, from_h, to_h):
    start, stop = (window.actogram.point_at(hours * 3600).toPoint() for hours in (from_h, to_h))
    qtbot.mousePress(window.actogram, LEFT, pos=start)
    qtbot.mouseMove(window.actogram, stop)
    qtbot.mouseRelease(window.actogram, LEFT, pos=stop)


def column(window, index):
    return [window.table.item(row, index).text() for row in range(window.table.rowCount())]


@pytest.mark.parametrize(
    ("from_h", "to_h", "expected"),
    [
        (11, 10, [10, 19, 35, 43]),
        (43, 41.5, [11, 19, 35, 41.5]),
        (15, 17, [13, 21, 35, 43]),
        (27, 26, [11, 19, 26, 27, 35, 43]),
        (22, 25, [11, 19, 22, 25, 35, 43]),
        (9, 12, [9, 19, 35, 43]),
        (5, 5, [11, 19, 35, 43]),
    ],
)
def test_a_drag_is_saved_at_once(qtbot, open_window, export, stored_hours, from_h, to_h, expected):
    window = open_window(export)
    drag(qtbot, window, from_h, to_h)
    assert stored_hours() == expected
    assert window.table.rowCount() == len(expected) / 2


def test_removal_and_its_undo_survive_reopening_under_another_name(qtbot, open_window, export):
    window = open_window(export)
    for hours in (15, 39):
        drag(qtbot, window, hours, hours)
        window.remove_action.trigger()
    window = open_window(export.rename(export.with_name("moved.csv")))
    assert window.table.rowCount() == 0
    window.undo_action.trigger()
    assert column(window, 0) == ["Sun 10 Mar 23:00"]
    window.redo_action.trigger()
    window.restore_action.trigger()
    assert column(window, 2) == ["480.0", "480.0"]


def test_an_interval_can_be_typed(open_window, export, stored_hours):
    window = open_window(export)
    window.table.selectRow(0)
    window.edit_action.trigger()
    dialog = window.findChild(IntervalDialog)
    dialog.start_edit.setDate(dialog.start_edit.date().addDays(1))
    dialog.accept()
    assert dialog.isVisible(), "it would end before it begins"
    dialog.start_edit.setTime(QTime(0, 30))
    dialog.accept()
    assert stored_hours() == [12.5, 19, 35, 43]


def test_adding_offers_a_free_night_and_keeps_the_selected_one(open_window, export, stored_hours):
    window = open_window(export)
    window.table.selectRow(1)
    window.remove_action.trigger()
    window.table.selectRow(0)
    window.add_action.trigger()
    window.findChild(IntervalDialog).accept()
    assert stored_hours() == [11, 19, 35, 43]


def test_the_export_holds_what_the_table_shows(qtbot, open_window, export, tmp_path, monkeypatch):
    window = open_window(export)
    by_lstm = column(window, 3)
    qtbot.keyClick(window.method_box, Qt.Key.Key_Down)
    qtbot.waitUntil(window.export_nights_action.isEnabled, timeout=PATIENCE_MS)
    monkeypatch.setattr(file_dialogs, "ask_save", lambda *_: tmp_path / "n.csv")
    window.export_nights_action.trigger()
    text = (tmp_path / "n.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["tst_min"] for row in rows] == column(window, 3) != by_lstm
    assert rows[0]["method"] == "actiware"
    assert NAME not in text


@pytest.fixture
def held_back(qtbot, monkeypatch):
    """Rescoring by a method ends only once its event is set."""
    events = {method: threading.Event() for method in Method}

    def score(activity, method):
        events[method].wait()
        return score_activity(activity, method)

    monkeypatch.setattr(rescoring, "score_activity", score)
    yield events
    for event in events.values():
        event.set()
    wait_for_rescoring(qtbot)


def wait_for_rescoring(qtbot):
    tasks = QApplication.instance().findChildren
    qtbot.waitUntil(lambda: not tasks(Task), timeout=PATIENCE_MS)


def test_edits_go_on_during_rescoring_and_a_late_result_is_dropped(
    qtbot, open_window, export, stored_hours, held_back
):
    window = open_window(export)
    for _ in (Method.ACTIWARE, Method.COLE_KRIPKE):
        qtbot.keyClick(window.method_box, Qt.Key.Key_Down)
    drag(qtbot, window, 11, 10)
    assert window.method_box.method() is Method.COLE_KRIPKE
    assert not window.export_epochs_action.isEnabled()
    held_back[Method.COLE_KRIPKE].set()
    qtbot.waitUntil(window.export_epochs_action.isEnabled, timeout=PATIENCE_MS)
    figures = column(window, 3)
    held_back[Method.ACTIWARE].set()
    wait_for_rescoring(qtbot)
    assert (window.method_box.method(), column(window, 3)) == (Method.COLE_KRIPKE, figures)
    assert stored_hours() == [10, 19, 35, 43]


def test_the_window_closes_without_waiting_for_rescoring(qtbot, workspace, export, held_back):
    window = ActogramWindow(WristRecording(export, workspace.documents))
    window.show()
    qtbot.keyClick(window.method_box, Qt.Key.Key_Down)
    with qtbot.waitSignal(window.destroyed, timeout=PATIENCE_MS):
        window.close()


def test_an_export_never_replaces_the_counts(workspace, export):
    with pytest.raises(ScorerError, match="would overwrite"):
        WristRecording(export, workspace.documents).export_epochs(export)


def test_an_edit_that_cannot_be_saved_is_reported_and_not_shown(
    qtbot, open_window, export, workspace
):
    window = open_window(export)
    workspace.database.write(
        "CREATE TRIGGER full BEFORE INSERT ON documents BEGIN SELECT RAISE(ABORT, 'full'); END"
    )
    drag(qtbot, window, 2, 4)
    assert window.findChild(QMessageBox).isVisible()
    assert window.table.rowCount() == 2


def test_intervals_of_a_newer_version_are_refused(workspace, export):
    workspace.documents.put("rest-intervals", fingerprint([export]), {"version": 99})
    with pytest.raises(ScorerError, match="newer"):
        WristRecording(export, workspace.documents)


def test_a_plain_table_of_one_night_is_one_interval(open_window, tmp_path):
    window = open_window(write_plain(tmp_path / "night.csv", [0, 0, 30] * 100))
    assert (column(window, 1), column(window, 2)) == (["2:30"], ["150.0"])


def test_an_ambiguous_date_is_asked_about_once(qtbot, workspace, tmp_path):
    path = write_export(tmp_path / "day.csv", [0, 9, 0, 4])
    owner = QWidget()
    qtbot.addWidget(owner)
    opener = ActogramOpener(workspace.documents, owner)
    opener.open(path)
    qtbot.waitUntil(lambda: owner.findChild(QMessageBox) is not None, timeout=PATIENCE_MS)
    buttons = {button.text(): button for button in owner.findChild(QMessageBox).buttons()}
    with qtbot.waitSignal(opener.opened, timeout=PATIENCE_MS) as opened:
        buttons["Month first"].click()
    opened.args[0].close()
    assert WristRecording(path, workspace.documents).activity.start.month == 9

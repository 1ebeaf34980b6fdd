"""Every window fits a screen of 1920 by 1080 pixels at 200%, with its buttons in view."""

import importlib
import pkgutil
from functools import partial

import pytest
from PySide6.QtCore import QRect, QSize, QTimer
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QMainWindow,
    QPushButton,
    QScrollArea,
    QWidget,
)

import scorer_app.gui
from scorer_app.gui.commands import Command
from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.dialogs.position_codes import PositionCodesDialog
from scorer_app.gui.main_window import MainWindow
from scorer_app.gui.montage.adding import AddChannelsDialog
from scorer_app.gui.settings import user_settings
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.gui.widgets.messages import show_message
from scorer_app.workspace.workspace import Workspace
from tests.study_folders import write_files
from tests.wrist_files import days_of_counts, write_export

LESS_A_TASK_BAR = QRect(0, 0, 960, 504)
LESS_A_FRAME = QSize(944, 464)
OPENED_BY_COMMAND = """
    OPEN NIGHT_DETAILS LEAVE_OUT SUBJECT_NIGHTS EXPORT REPORT EXPORT_NIGHTS SCORER_NAME NOTE
    NEW_SCORING SUMMARY GO_TO MONTAGE CHANNELS EDIT_FLAGS FLAG_RULE LEARNING RETRAIN MODELS
    VALIDATE GUIDE KEYS ABOUT PLACE_ACTIGRAPHY
"""


@pytest.fixture(autouse=True)
def small_screen(monkeypatch):
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: LESS_A_TASK_BAR)


def fits(size):
    return size == size.boundedTo(LESS_A_FRAME)


def is_in_view(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


def scrolls(widget):
    parent = widget.parentWidget()
    return not widget.isWindow() and (isinstance(parent, QScrollArea) or scrolls(parent))


def faults_of(window):
    for _ in range(5):  # Each layout asks the one around it in turn.
        QApplication.sendPostedEvents()
    if not fits(window.size()):
        yield f"{window.windowTitle()} is {window.size().toTuple()}"
    for button in window.findChildren(QPushButton):
        may_scroll = scrolls(button) and not isinstance(button.parent(), QDialogButtonBox)
        if (
            button.isVisible()
            and button.window() is window
            and not (may_scroll or is_in_view(button))
        ):
            yield f"{window.windowTitle()} hides {button.text()}"


def cut_parts(dialog):
    """With little in it, a dialog shows all of it."""
    for part in (*dialog.findChildren(QLabel), *dialog.findChildren(QLineEdit)):
        is_cut = not is_in_view(part) or part.height() < part.heightForWidth(part.width())
        if part.isVisible() and is_cut and dialog.height() < 400:
            yield f"{dialog.windowTitle()} cuts “{part.text()}”"


def kinds_of(base):
    return {each for kind in base.__subclasses__() for each in (kind, *kinds_of(kind))}


def test_every_dialog_opens_within_the_screen(scoring, synthetic, tmp_path):
    app, seen, faults = scoring, [], []
    night = app.session.night.stored
    app.window.workspace.nights.change_details(night.entry, "Night", "P1", True)
    wrist = write_export(
        tmp_path / "wrist.csv", days_of_counts(2, 120)[0], 120, start=synthetic.psg.start
    )
    app.drop(wrist)
    app.wait(app.page.actigraphy.track.isVisible)
    (ambiguous := tmp_path / "codes.txt").write_text("0\n2\n4\n")
    study = write_files(tmp_path / "study", "P2/night1/eeg.edf")

    def check_and_close():
        others = (w for w in QApplication.topLevelWidgets() if w is not app.window)
        for window in [w for w in others if w.isVisible() and w.parentWidget()]:
            faults.extend(faults_of(window))
            faults.extend(cut_parts(window))
            seen.append(type(window))
            if hasattr(window, "add_action"):
                window.add_action.trigger()
                faults.extend(faults_of(dialog := window.findChild(QDialog)))
                seen.append(type(dialog))
                dialog.close()
            window.close()

    timer = QTimer(interval=5)
    timer.timeout.connect(check_and_close)
    timer.start()
    for start in (
        *(app.window.commands[Command[name]].trigger for name in OPENED_BY_COMMAND.split()),
        lambda: PositionCodesDialog(app.window, dict.fromkeys(range(30), 60), {}).ask(),
        lambda: AddChannelsDialog(app.window, app.session.night, 0, None).ask(),
        partial(app.window.actograms.open, wrist),
        partial(app.drop, ambiguous),
        partial(app.drop, study),
    ):
        count = len(seen)
        start()
        app.wait(lambda count=count: len(seen) > count)
    timer.stop()
    assert not faults

    for module in pkgutil.walk_packages(scorer_app.gui.__path__, "scorer_app.gui."):
        importlib.import_module(module.name)
    ours = {kind for kind in kinds_of(QDialog) if kind.__module__.startswith("scorer_app")}
    assert ours == {FittedDialog, *kinds_of(FittedDialog)}
    assert ours - set(seen) == {FittedDialog}, "open a new dialog above"


def test_the_night_list_and_the_night_with_every_panel_fit(scoring):
    app, view = scoring, scoring.page.view
    for index in range(4):
        app.session.night.notify(f"Notice {index}: " + "of some length, " * 20)
    app.session.announce()
    app.session.cursor.led_by_queue.emit()
    for command in app.page.panels:
        panel = app.panel(command)
        app.window.resize(LESS_A_FRAME)
        assert not list(faults_of(app.window))
        assert panel.width() == panel.visibleRegion().boundingRect().width() > 0
    for part in (view.header, view.event_kind, view.banner, view.traces, view.hypnogram):
        assert is_in_view(part)
    assert view.banner.height() < 45
    app.press("Ctrl+W")
    assert not list(faults_of(app.window))
    nights = app.window.start_screen.table
    assert nights.horizontalScrollBar().maximum() == 0, "“To check” is in view"
    app.window.resize(1900, 900)
    QApplication.sendPostedEvents()
    assert nights.horizontalHeader().hiddenSectionCount() == 0


def test_a_window_saved_on_a_larger_screen_opens_within_this_one(qtbot, tmp_path):
    qtbot.addWidget(earlier := QMainWindow())
    earlier.setGeometry(1500, 900, 2400, 1300)
    user_settings().setValue("layout/window", earlier.saveGeometry())
    qtbot.addWidget(window := MainWindow(Workspace(tmp_path / "workspace"), user_settings()))
    assert window.screen().geometry().contains(window.geometry())


def test_a_dialog_grows_for_new_lines_until_it_must_scroll(qtbot):
    qtbot.addWidget(host := QWidget())
    dialog = FormDialog(host, "Title")
    dialog.add_body(label := plain_label("One line", wrap=True))
    dialog.keep_in_view(dialog.buttons)
    dialog.show()
    label.setText("Line\n" * 10)
    assert not list(faults_of(dialog))
    assert is_in_view(label)
    label.setText("Line\n" * 100)
    assert not list(faults_of(dialog))
    assert not is_in_view(label)


def test_a_long_message_keeps_its_last_words_and_offers_the_rest(app):
    text = "A night failed.\n" * 60 + "\nTry again."
    show_message(app.window, text)
    (box,) = app.open_messages()
    assert not list(faults_of(box))
    assert box.detailedText() == text
    assert app.message().endswith("…\n\nTry again.")

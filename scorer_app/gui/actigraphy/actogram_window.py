"""The window of a wrist recording opened alone."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QMainWindow,
    QScrollArea,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from scorer_app.actigraphy.day_rows import DayRows
from scorer_app.actigraphy.rest import rest_nights
from scorer_app.actigraphy.rest_detection import propose_rest_intervals
from scorer_app.actigraphy.scoring import Method
from scorer_app.errors import ScorerError
from scorer_app.gui.actigraphy.actogram import Actogram
from scorer_app.gui.actigraphy.interval_dialog import IntervalDialog
from scorer_app.gui.actigraphy.method_box import MethodBox
from scorer_app.gui.actigraphy.nights_table import NightsTable
from scorer_app.gui.actigraphy.rescoring import Rescoring
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.divider import Divided
from scorer_app.gui.widgets.fitting import fit_to_screen
from scorer_app.gui.widgets.messages import show_error
from scorer_app.review.wrist.recording import WristRecording
from scorer_app.sleep.activity import RestInterval, ScoredActivity

_HINT = (
    "Orange is wake, blue sleep, grey unscored. Drag a rest interval or its edge; "
    "drag elsewhere to add one. Edits are saved at once."
)


class ActogramWindow(QMainWindow):
    """Shows a wrist recording's actogram and nights, and lets its rest intervals be edited."""

    def __init__(self, wrist: WristRecording, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._wrist = wrist
        self._days = DayRows.of(wrist.activity)
        self.setWindowTitle(f"{wrist.path.name} – Actigraphy")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.actogram = Actogram(wrist.scored)
        self.table = NightsTable()
        self.method_box = MethodBox(Method(wrist.scored.method))
        self._notes = plain_label(wrap=True)
        self._hint = plain_label(muted=True)
        self._hint.setMinimumWidth(1)
        self._pointer = plain_label()
        self._scroll = QScrollArea(widgetResizable=True)
        self._rescoring = Rescoring(self)
        self._lay_out()
        self._add_actions()
        self.actogram.edited.connect(self._set_intervals)
        self.actogram.selected.connect(self.table.select_night)
        self.actogram.pointed_at.connect(self._pointer.setText)
        self.table.itemSelectionChanged.connect(self._show_selection)
        self.table.activated.connect(self._edit_interval)
        self.method_box.activated.connect(self._set_method)
        self._rescoring.scored.connect(self._keep_scored)
        self._rescoring.failed.connect(self._show_failure)
        self._refresh()
        self.resize(1120, 780)
        fit_to_screen(self)

    def _lay_out(self) -> None:
        self._scroll.setWidget(self.actogram)
        splitter = Divided()
        splitter.addWidget(self._scroll)
        splitter.addWidget(self.table)
        splitter.setSizes([500, 220])
        body = QWidget()
        column = QVBoxLayout(body)
        column.addWidget(self._notes)
        column.addWidget(splitter, 1)
        self.setCentralWidget(body)
        self.statusBar().addWidget(self._hint, 1)
        self.statusBar().addPermanentWidget(self._pointer)

    def _add_actions(self) -> None:
        bar = QToolBar("Actigraphy", movable=False)
        bar.toggleViewAction().setVisible(False)
        self.addToolBar(bar)
        bar.addWidget(plain_label(" Method "))
        bar.addWidget(self.method_box)
        bar.addSeparator()
        key = QKeySequence.StandardKey
        self.add_action = self._action(bar, "Add rest interval…", self._add_interval, key.New)
        self.edit_action = self._action(bar, "Edit…", self._edit_interval)
        self.remove_action = self._action(bar, "Remove", self._remove_interval, key.Delete)
        self.propose_action = self._action(bar, "Detect from activity", self._propose)
        self.restore_action = self._action(bar, "Use the file's intervals", self._restore)
        self.restore_action.setVisible(bool(self._wrist.activity.rest_intervals))
        bar.addSeparator()
        self.undo_action = self._action(bar, "Undo", self._undo, key.Undo)
        self.redo_action = self._action(bar, "Redo", self._redo, key.Redo)
        bar.addSeparator()
        self.export_nights_action = self._action(bar, "Export nights…", self._export_nights)
        self.export_epochs_action = self._action(bar, "Export epochs…", self._export_epochs)

    def _action(
        self,
        bar: QToolBar,
        text: str,
        slot: Callable[[], None],
        key: QKeySequence.StandardKey = QKeySequence.StandardKey.UnknownKey,
    ) -> QAction:
        action = QAction(text, self)
        action.setShortcuts(key)
        action.triggered.connect(slot)
        bar.addAction(action)
        # Shortcuts must work even when a narrow window folds the button away.
        self.addAction(action)
        return action

    def _change(self, change: Callable[[], object]) -> None:
        """Show what is stored afterwards, so that an edit that was not saved never looks made."""
        try:
            change()
        except ScorerError as error:
            show_error(self, error)
        self._refresh()

    def _set_intervals(self, intervals: tuple[RestInterval, ...]) -> None:
        self._change(partial(self._wrist.set_intervals, intervals))

    def _set_method(self) -> None:
        self._rescoring.start(self._wrist.activity, self.method_box.method())
        self._show_method()

    def _keep_scored(self, scored: ScoredActivity) -> None:
        self._wrist.scored = scored
        self.actogram.set_scored(scored)
        self._show_figures()

    def _show_failure(self, error: Exception) -> None:
        self._show_method()
        show_error(self, error)

    def _undo(self) -> None:
        self._change(self._wrist.undo)

    def _redo(self) -> None:
        self._change(self._wrist.redo)

    def _propose(self) -> None:
        self._set_intervals(propose_rest_intervals(self._wrist.activity))

    def _restore(self) -> None:
        self._set_intervals(self._wrist.activity.rest_intervals)

    def _unselected(self) -> tuple[RestInterval, ...]:
        chosen = self.table.selected_night()
        return tuple(each for index, each in enumerate(self._wrist.intervals) if index != chosen)

    def _remove_interval(self) -> None:
        self._set_intervals(self._unselected())

    def _add_interval(self) -> None:
        self.table.clearSelection()
        self._ask_interval(self._days.first_free_night(self._wrist.intervals))

    def _edit_interval(self) -> None:
        if (index := self.table.selected_night()) is not None:
            self._ask_interval(self._wrist.intervals[index])

    def _ask_interval(self, interval: RestInterval) -> None:
        dialog = IntervalDialog(self._wrist.activity, interval, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.chosen.connect(self._replace_selected)
        dialog.open()

    def _replace_selected(self, interval: RestInterval) -> None:
        self._set_intervals((*self._unselected(), interval))

    def _export_nights(self) -> None:
        self._export("nights", self._wrist.export_nights)

    def _export_epochs(self) -> None:
        self._export("epochs", self._wrist.export_epochs)

    def _export(self, what: str, write: Callable[[Path], None]) -> None:
        # Not the export's own name, which often holds the patient's.
        path = file_dialogs.ask_save(self, f"Export {what}", f"actigraphy-{what}.csv")
        if path is None:
            return
        try:
            write(path)
        except ScorerError as error:
            show_error(self, error)
        else:
            self.statusBar().showMessage(f"Exported to {path}", 6000)

    def _refresh(self) -> None:
        wrist = self._wrist
        if len(wrist.intervals) != self.table.rowCount():
            self.table.clearSelection()
        self.actogram.set_intervals(wrist.intervals)
        self._show_figures()
        self.undo_action.setEnabled(wrist.can_undo)
        self.redo_action.setEnabled(wrist.can_redo)
        self._show_selection()

    def _show_figures(self) -> None:
        wrist = self._wrist
        self.table.show_nights(rest_nights(wrist.scored, wrist.intervals), self._days)
        self._notes.setText(" ".join(wrist.warnings))
        self._notes.setVisible(bool(wrist.warnings))
        self._show_method()

    def _show_method(self) -> None:
        """Until its scoring is in, the last method's figures must not pass for the chosen one's."""
        awaited = self._rescoring.awaited
        self.method_box.set_method(awaited or Method(self._wrist.scored.method))
        for part in (self.table, self.export_nights_action, self.export_epochs_action):
            part.setEnabled(awaited is None)
        self._hint.setText(f"Scoring by {awaited.label}…" if awaited else _HINT)

    def _show_selection(self) -> None:
        index = self.table.selected_night()
        self.actogram.set_selection(index)
        self.edit_action.setEnabled(index is not None)
        self.remove_action.setEnabled(index is not None)
        if index is not None and self.table.hasFocus():
            point = self.actogram.point_at(self._wrist.intervals[index].start_s).toPoint()
            self._scroll.ensureVisible(point.x(), point.y())

"""Choosing, ordering, colouring, re-referencing, scaling and filtering the traces."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.montage.adding import AddChannelsDialog
from scorer_app.gui.montage.preview import TracePreview
from scorer_app.gui.montage.trace_editor import TraceEditor
from scorer_app.gui.widgets.controls import push_button, row_of
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.display.montage import STANDARD, Montage, Trace, references_for
from scorer_app.review.display.scales import is_level
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.recording import Channel

_NOTCHES = {"Off": None, "50 Hz": 50.0, "60 Hz": 60.0}
_COLUMNS = {"Device": 9, "Trace": 0, "Range": 11, "Low filter": 9, "High filter": 9}


class MontageDialog(FormDialog):
    """Edits the montage. The page behind it follows every change."""

    previewed = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        night: OpenNight,
        epoch: int,
        saved: list[Montage],
        current: Montage,
        delete_saved: Callable[[str], bool],
    ) -> None:
        super().__init__(parent, "Montage", "Save and Use")
        self._night, self._epoch, self._recordings = night, epoch, night.recordings()
        self._saved, self._delete_saved = saved, delete_saved
        self._traces: list[Trace] = []
        self.name_box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.name_box.addItems([montage.name for montage in saved])
        self.name_box.setCurrentText(current.name)
        self.name_box.setToolTip("Choose a saved montage, or type a name for a new one")
        self.name_box.activated.connect(lambda index: self._load(self._saved[index]))
        self.notch_box = QComboBox()
        self.notch_box.addItems(list(_NOTCHES))
        self.notch_box.activated.connect(lambda: self._list(self._rows()))
        self.table = self._make_table()
        self.editor = TraceEditor()
        self.editor.edited.connect(self._edit_selected)
        self.preview = TracePreview(night, epoch)
        self.add = push_button("&Add Channels…", self._add)
        self.up = push_button("Move &Up", lambda: self._move(-1))
        self.down = push_button("Move &Down", lambda: self._move(1))
        self.remove = push_button("Remo&ve", self._remove)
        self.delete = self.buttons.addButton(
            "Delete Montage", QDialogButtonBox.ButtonRole.ResetRole
        )
        self.delete.clicked.connect(self._delete)
        self._arrange()
        self._load(current)

    def montage(self) -> Montage:
        """The montage as edited.

        The standard montage is never overwritten: a changed one gets a name of its own.
        """
        name = self.name_box.currentText().strip() or STANDARD
        montage = Montage(name, tuple(self._traces), self._notch_hz)
        if name != STANDARD or montage == self._saved[-1]:
            return montage
        taken = {each.name for each in self._saved}
        names = (f"Montage {number}" for number in range(1, len(taken) + 2))
        return replace(montage, name=next(each for each in names if each not in taken))

    @property
    def _notch_hz(self) -> float | None:
        return _NOTCHES[self.notch_box.currentText()]

    def _make_table(self) -> TextTable:
        table = TextTable(_COLUMNS, self._cells)
        table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        table.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        table.setTabKeyNavigation(False)
        table.setToolTip("Shift or Ctrl selects several traces, to change them together")
        table.selectionModel().selectionChanged.connect(self._show_selected)
        removal = QShortcut(QKeySequence.StandardKey.Delete, table)
        removal.setContext(Qt.ShortcutContext.WidgetShortcut)
        removal.activated.connect(lambda: self.remove.click())
        return table

    def _arrange(self) -> None:
        notch = QLabel("Notch &filter")
        notch.setBuddy(self.notch_box)
        top = row_of(self.name_box, notch, self.notch_box)
        top.setStretch(0, 1)
        name = QLabel("&Name")
        name.setBuddy(self.name_box)
        self.form.addRow(name, top)
        body, left = QWidget(), QVBoxLayout()
        left.addWidget(self.table)
        left.addLayout(row_of(self.add, self.up, self.down, self.remove))
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.addLayout(left, 1)
        row.addWidget(self.editor)
        self.add_body(body, 5)
        self.add_body(self.preview, 2)
        self.resize(900, 640)

    def _rows(self) -> list[int]:
        return sorted(index.row() for index in self.table.selectionModel().selectedRows())

    def _channel(self, trace: Trace) -> Channel:
        return self._recordings[trace.device].channel(trace.label)

    def _references(self, trace: Trace) -> list[Channel]:
        return references_for(self._channel(trace), self._recordings[trace.device])

    def _is_wave(self, trace: Trace) -> bool:
        return not is_level(trace, self._channel(trace))

    def _load(self, montage: Montage) -> None:
        self._traces = list(montage.traces)
        self.notch_box.setCurrentIndex(list(_NOTCHES.values()).index(montage.notch_hz))
        self._list([0])

    def _list(self, selected: Collection[int]) -> None:
        # Or the editor would lose the keyboard in the moment when nothing is selected.
        with QSignalBlocker(self.table.selectionModel()):
            self.table.set_items(list(self._traces))
        if selected:
            last = self.table.model().index(max(selected), 0)
            keep = QItemSelectionModel.SelectionFlag.NoUpdate
            self.table.selectionModel().setCurrentIndex(last, keep)
        self.table.select_rows(selected)
        self.delete.setEnabled(self.name_box.currentText() != STANDARD)
        self.previewed.emit(self.montage())

    def _show_selected(self) -> None:
        traces = [self._traces[row] for row in self._rows()]
        self.preview.show_traces(traces, self._notch_hz)
        for control in (self.editor, self.up, self.down):
            control.setEnabled(bool(traces))
        self.remove.setEnabled(0 < len(traces) < len(self._traces))
        if traces:
            first = traces[0]
            unit, is_wave = _unit(self._channel(first)), self._is_wave(first)
            self.editor.show_trace(first, unit, self._references(first), is_wave=is_wave)

    def _edit_selected(self, field: str, value: Any) -> None:
        rows = self._rows()
        for row in rows:
            if self._suits(self._traces[row], field, value, self._traces[rows[0]]):
                self._traces[row] = replace(self._traces[row], **{field: value})
        self._list(rows)

    def _suits(self, trace: Trace, field: str, value: object, shown: Trace) -> bool:
        """Whether a change to the trace that the editor shows makes sense for this one too."""
        if field == "reference" and value:
            return any(channel.label == value for channel in self._references(trace))
        if field == "span" and value:
            return self._channel(trace).unit == self._channel(shown).unit
        return field != "inverted" or not value or self._is_wave(trace)

    def _add(self) -> None:
        dialog = AddChannelsDialog(self, self._night, self._epoch, self._notch_hz)
        if dialog.ask():
            first = len(self._traces)
            self._traces += dialog.traces()
            self._list(range(first, len(self._traces)))

    def _move(self, step: int) -> None:
        rows, traces = self._rows(), self._traces
        if rows and rows[0] + step >= 0 and rows[-1] + step < len(traces):
            for row in rows[::-step]:
                traces[row], traces[row + step] = traces[row + step], traces[row]
            self._list([row + step for row in rows])

    def _remove(self) -> None:
        rows = self._rows()
        self._traces = [trace for row, trace in enumerate(self._traces) if row not in rows]
        self._list([min(rows[0], len(self._traces) - 1)])

    def _delete(self) -> None:
        index = self.name_box.findText(self.name_box.currentText())
        if 0 <= index < len(self._saved) - 1 and self._delete_saved(self._saved[index].name):
            del self._saved[index]
            self.name_box.removeItem(index)
            self.name_box.setCurrentIndex(0)
            self._load(self._saved[0])

    def _cells(self, trace: Trace) -> list[str]:
        channel = trace.channel_in(self._recordings[trace.device]) or self._channel(trace)
        is_inverted = trace.inverted and self._is_wave(trace)
        name = f"{channel.label}, inverted" if is_inverted else channel.label
        automatic = f"auto {trace.gain:+}".removesuffix(" +0")
        span = f"{trace.span:g} {_unit(channel)}" if trace.span else automatic
        filters = (f"{hertz:g} Hz" if hertz else "off" for hertz in (trace.low_hz, trace.high_hz))
        return [trace.device.label, name, span, *filters]


def _unit(channel: Channel) -> str:
    return "µV" if channel.unit == "uV" else channel.unit

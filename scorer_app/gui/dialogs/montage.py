"""Choosing, ordering, colouring, re-referencing, scaling and filtering the traces."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QColorDialog,
    QComboBox,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import push_button, row_of
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.display.montage import STANDARD, Montage, Recordings, Trace
from scorer_app.sleep.electrodes.derivations import upright
from scorer_app.sleep.electrodes.references import can_subtract

_NOTCHES = {"Off": None, "50 Hz": 50.0, "60 Hz": 60.0}
_COLUMNS = {"Device": 9, "Trace": 0, "Row spans": 10, "Filter": 12}


class MontageDialog(FormDialog):
    """Edits the montage. The page behind it follows every change."""

    previewed = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        recordings: Recordings,
        saved: list[Montage],
        current: Montage,
        delete_saved: Callable[[str], bool],
    ) -> None:
        super().__init__(parent, "Montage", "Save and Use")
        self._recordings, self._saved, self._traces = recordings, saved, list(current.traces)
        self._delete_saved = delete_saved
        self._channels = [(d, c) for d, each in recordings.items() for c in each.channels]
        self.name_box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.name_box.addItems([montage.name for montage in saved])
        self.name_box.setCurrentText(current.name)
        self.name_box.setToolTip("Choose a saved montage, or type a name for a new one")
        self.name_box.activated.connect(lambda index: self._load(self._saved[index]))
        self.notch_box = QComboBox()
        self.notch_box.addItems(list(_NOTCHES))
        self.notch_box.activated.connect(self._preview)
        self.form.addRow("&Name", self.name_box)
        self.form.addRow("&Mains notch", self.notch_box)

        self.table = TextTable(_COLUMNS, _cells)
        self.table.selectionModel().selectionChanged.connect(self._show_selected)
        self.editor = _TraceEditor()
        self.editor.edited.connect(self._replace_selected)
        self.add_box = QComboBox(placeholderText="Add a channel…")
        self.add_box.addItems([f"{device.label}: {c.label}" for device, c in self._channels])
        self.add_box.activated.connect(self._add)
        self.up = push_button("Up", lambda: self._move(-1))
        self.down = push_button("Down", lambda: self._move(1))
        self.remove = push_button("Remove", self._remove)
        self.delete = self.buttons.addButton(
            "Delete Montage", QDialogButtonBox.ButtonRole.ResetRole
        )
        self.delete.clicked.connect(self._delete)
        self.add_body(self._arranged())
        self.resize(780, 480)
        self._load(current)

    def montage(self) -> Montage:
        """The montage as edited.

        The standard montage is never overwritten: a changed one gets a name of its own.
        """
        name = self.name_box.currentText().strip() or STANDARD
        montage = Montage(name, tuple(self._traces), _NOTCHES[self.notch_box.currentText()])
        if name != STANDARD or montage == self._saved[-1]:
            return montage
        taken = {each.name for each in self._saved}
        names = (f"Montage {number}" for number in range(1, len(taken) + 2))
        return replace(montage, name=next(each for each in names if each not in taken))

    def _arranged(self) -> QWidget:
        body, left = QWidget(), QVBoxLayout()
        left.addWidget(self.table)
        left.addLayout(row_of(self.add_box, self.up, self.down, self.remove))
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.addLayout(left, 1)
        row.addWidget(self.editor)
        return body

    def _row(self) -> int | None:
        rows = self.table.selectionModel().selectedRows()
        return rows[0].row() if rows else None

    def _load(self, montage: Montage) -> None:
        self._traces = list(montage.traces)
        self.notch_box.setCurrentIndex(list(_NOTCHES.values()).index(montage.notch_hz))
        self._list(0)

    def _list(self, selected: int) -> None:
        self.table.set_items(list(self._traces))
        self.table.selectRow(min(selected, len(self._traces) - 1))
        self.remove.setEnabled(len(self._traces) > 1)
        self.delete.setEnabled(self.name_box.currentText() != STANDARD)
        self._preview()

    def _preview(self) -> None:
        self.previewed.emit(self.montage())

    def _show_selected(self) -> None:
        if (row := self._row()) is not None:
            trace = self._traces[row]
            recording = self._recordings[trace.device]
            channel = recording.channel(trace.label)
            others = (c for c in recording.channels if c is not channel)
            references = [c.label for c in others if can_subtract(channel, c)]
            self.editor.show_trace(trace, channel.unit, references)

    def _replace_selected(self, trace: Trace) -> None:
        if (row := self._row()) is not None:
            self._traces[row] = trace
            self._list(row)

    def _add(self, index: int) -> None:
        device, channel = self._channels[index]
        self._traces.append(Trace.standard(device, upright(channel)))
        self.add_box.setCurrentIndex(-1)
        self._list(len(self._traces) - 1)

    def _move(self, step: int) -> None:
        if (row := self._row()) is not None and 0 <= row + step < len(self._traces):
            self._traces.insert(row + step, self._traces.pop(row))
            self._list(row + step)

    def _remove(self) -> None:
        if (row := self._row()) is not None:
            del self._traces[row]
            self._list(row)

    def _delete(self) -> None:
        index = self.name_box.findText(self.name_box.currentText())
        if 0 <= index < len(self._saved) - 1 and self._delete_saved(self._saved[index].name):
            del self._saved[index]
            self.name_box.removeItem(index)
            self.name_box.setCurrentIndex(0)
            self._load(self._saved[0])


class _TraceEditor(QWidget):
    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._trace: Trace | None = None
        self.reference = QComboBox()
        self.reference.activated.connect(lambda: self._edit(reference=self.reference.currentData()))
        self.span = self._number("span", "Suit the night", 1e6, 25, 2)
        self.span.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.low = self._number("low_hz", "Off", 100, 0.1, 2)
        self.high = self._number("high_hz", "Off", 1000, 5, 1)
        self.colour = push_button("Choose…", self._choose_colour)
        self.no_colour = push_button("Use the Theme's", lambda: self._edit(colour=None))
        form = QFormLayout(self)
        form.addRow("&Subtract", self.reference)
        form.addRow("&Row spans", self.span)
        form.addRow("&Low cut, Hz", self.low)
        form.addRow("&High cut, Hz", self.high)
        form.addRow("&Colour", self.colour)
        form.addRow("", self.no_colour)

    def show_trace(self, trace: Trace, unit: str, references: list[str]) -> None:
        self._trace = None
        self.reference.clear()
        for label in (None, *references):
            self.reference.addItem(label or "Nothing", label)
        self.reference.setCurrentText(trace.reference or "Nothing")
        self.span.setSuffix(" µV" if unit == "uV" else f" {unit}")
        self.span.setValue(trace.span or 0)
        self.low.setValue(trace.low_hz or 0)
        self.high.setValue(trace.high_hz or 0)
        self.no_colour.setEnabled(trace.colour is not None)
        self._trace = trace

    def _number(
        self, field: str, off: str, most: float, step: float, places: int
    ) -> QDoubleSpinBox:
        box = QDoubleSpinBox(decimals=places, maximum=most, singleStep=step)
        box.setKeyboardTracking(False)
        box.setSpecialValueText(off)
        box.valueChanged.connect(lambda value: self._edit(**{field: value or None}))
        return box

    def _choose_colour(self) -> None:
        colour = QColorDialog.getColor(QColor((self._trace and self._trace.colour) or "gray"), self)
        if colour.isValid():
            self._edit(colour=colour.name())

    def _edit(self, **changes: Any) -> None:
        if self._trace is not None:
            self.edited.emit(replace(self._trace, **changes))


def _cells(trace: Trace) -> list[str]:
    alone = f"{trace.label}, turned over" if trace.turned_over else trace.label
    name = f"{trace.label} − {trace.reference}" if trace.reference else alone
    band = "–".join(f"{hertz:g}" if hertz else "off" for hertz in (trace.low_hz, trace.high_hz))
    span = f"{trace.span:g}" if trace.span else f"auto {trace.gain:+}".removesuffix(" +0")
    return [trace.device.label, name, span, "none" if band == "off–off" else f"{band} Hz"]

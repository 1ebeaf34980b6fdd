"""The settings of the traces that are selected in the montage."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QColorDialog, QDoubleSpinBox, QFormLayout, QWidget

from scorer_app.gui.montage.reference_box import ReferenceBox
from scorer_app.gui.widgets.controls import push_button, row_of
from scorer_app.review.display.montage import Trace
from scorer_app.sleep.recording import Channel


class TraceEditor(QWidget):
    """Shows one trace's reference, polarity, range, filters and colour."""

    edited = Signal(str, object)
    """The name of a field of `Trace`, and its new value."""

    def __init__(self) -> None:
        super().__init__()
        self._trace: Trace | None = None
        self.reference = ReferenceBox()
        self.reference.activated.connect(
            lambda: self._edit("reference", self.reference.currentData())
        )
        self.invert = QCheckBox("&Invert")
        self.invert.setToolTip("Draws the trace upside down. Staging is not affected.")
        self.invert.toggled.connect(lambda is_on: self._edit("inverted", is_on))
        self.span = self._number("span", "Automatic", 1e6, 25, 2)
        self.span.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.span.setToolTip(
            "What fits the height of the trace's row. A smaller range draws larger waves."
        )
        self.low = self._number("low_hz", "Off", 100, 0.1, 2)
        self.high = self._number("high_hz", "Off", 1000, 5, 1)
        for box in (self.low, self.high):
            box.setSuffix(" Hz")
        self.colour = push_button("Choose…", self._choose_colour)
        self.no_colour = push_button("Default", lambda: self._edit("colour", None))
        form = QFormLayout(self)
        form.setContentsMargins(6, 0, 0, 0)
        form.addRow("&Reference", self.reference)
        form.addRow("Polarity", self.invert)
        form.addRow("&Sensitivity (range)", self.span)
        form.addRow("&Low-frequency filter", self.low)
        form.addRow("&High-frequency filter", self.high)
        form.addRow("Colour", row_of(self.colour, self.no_colour))

    def show_trace(
        self, trace: Trace, unit: str, references: Sequence[Channel], *, is_wave: bool
    ) -> None:
        self._trace = None
        self.reference.offer(references, trace.reference)
        self.invert.setChecked(trace.inverted and is_wave)
        self.invert.setEnabled(is_wave)
        self.span.setSuffix(f" {unit}")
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
        box.valueChanged.connect(lambda value: self._edit(field, value or None))
        return box

    def _choose_colour(self) -> None:
        colour = QColorDialog.getColor(QColor((self._trace and self._trace.colour) or "gray"), self)
        if colour.isValid():
            self._edit("colour", colour.name())

    def _edit(self, field: str, value: object) -> None:
        if self._trace is not None:
            self.edited.emit(field, value)

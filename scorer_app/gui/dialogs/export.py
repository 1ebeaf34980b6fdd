"""Choosing the format and the clock of an export."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QWidget

from scorer_app.formats.scorings.writer import OUTPUT_FORMATS, OutputFormat
from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.sleep.device import Device


class ExportDialog(FormDialog):
    """Asks in which format, and on which device's clock, to export a hypnogram."""

    def __init__(self, parent: QWidget, clocks: Sequence[Device], progress_text: str) -> None:
        super().__init__(parent, "Export Hypnogram", "Export…", progress_text)
        self._clocks = clocks
        self.format_box, self.clock_box = QComboBox(), QComboBox()
        self.format_box.addItems([f"{each.description} ({each.suffix})" for each in OUTPUT_FORMATS])
        self.clock_box.addItems([f"{device.label} recording" for device in clocks])
        self.clock_box.setEnabled(len(clocks) > 1)
        self.form.addRow("&Format", self.format_box)
        self.form.addRow("&Times relative to", self.clock_box)

    def output_format(self) -> OutputFormat:
        return OUTPUT_FORMATS[self.format_box.currentIndex()]

    def clock(self) -> Device:
        return self._clocks[self.clock_box.currentIndex()]

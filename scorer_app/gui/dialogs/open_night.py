"""Choosing a night's files."""

from pathlib import Path

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QWidget

from scorer_app.gui import file_dialogs
from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.sleep.device import Device


class OpenNightDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        intro = "Choose a PSG, a headband recording, or both of the same night."
        super().__init__(parent, "Open Night", "Open", intro)
        self.setMinimumWidth(600)
        self.fields = {device: self._add_file(device.label) for device in Device}
        self.hypnogram = self._add_file("Hypnogram")
        self.hypnogram.setPlaceholderText("If the night has been scored before")
        self._enable()

    def recordings(self) -> dict[Device, Path]:
        return {device: path for device, field in self.fields.items() if (path := _path(field))}

    def hypnogram_path(self) -> Path | None:
        return _path(self.hypnogram)

    def _add_file(self, label: str) -> QLineEdit:
        field, browse = QLineEdit(), QPushButton("Browse…", autoDefault=False)
        field.setAccessibleName(label)
        field.textChanged.connect(self._enable)
        browse.clicked.connect(
            lambda: field.setText(str(file_dialogs.ask_open(self, label) or field.text()))
        )
        row = QHBoxLayout()
        row.addWidget(field)
        row.addWidget(browse)
        self.form.addRow(label, row)
        return field

    def _enable(self) -> None:
        self.ok.setEnabled(bool(self.recordings()))


def _path(field: QLineEdit) -> Path | None:
    # Windows' “Copy as path” adds the quotes.
    text = field.text().strip().strip('"')
    return Path(text).expanduser() if text else None

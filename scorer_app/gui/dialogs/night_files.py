"""Choosing a night's files."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import push_button, row_of
from scorer_app.gui.widgets.file_dialogs import ask_open, typed_path
from scorer_app.sleep.device import Device


class NightFilesDialog(FormDialog):
    def __init__(self, parent: QWidget) -> None:
        intro = "Choose a PSG, a headband recording, or both of the same night."
        super().__init__(parent, "Open Night", "Open", intro)
        self.setMinimumWidth(600)
        self.fields = {device: self._add_file(device.label) for device in Device}
        self.hypnogram = self._add_file("Hypnogram")
        self.hypnogram.setPlaceholderText("If the night has been scored before")
        self._enable()

    def recordings(self) -> dict[Device, Path]:
        paths = {device: typed_path(field.text()) for device, field in self.fields.items()}
        return {device: path for device, path in paths.items() if path}

    def hypnogram_path(self) -> Path | None:
        return typed_path(self.hypnogram.text())

    def _add_file(self, label: str) -> QLineEdit:
        def browse() -> None:
            if path := ask_open(self, label):
                field.setText(str(path))

        field = QLineEdit()
        field.setAccessibleName(label)
        field.textChanged.connect(self._enable)
        self.form.addRow(label, row_of(field, push_button("Browse…", browse)))
        return field

    def _enable(self) -> None:
        self.ok.setEnabled(bool(self.recordings()))

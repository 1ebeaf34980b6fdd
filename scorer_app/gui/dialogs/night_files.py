"""Choosing a night's files."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import push_button, row_of
from scorer_app.gui.widgets.file_dialogs import ask_open, typed_path
from scorer_app.sleep.device import Device

_INTRO = "Choose a PSG, a headband recording, or both of the same night."


class NightFilesDialog(FormDialog):
    """Asks for a night's recordings, and for its hypnogram if it has one."""

    def __init__(self, parent: QWidget, intro: str = _INTRO) -> None:
        super().__init__(parent, "Open Night", "Open", intro)
        self.setMinimumWidth(600)
        self.fields = {device: self._add_file(device.label) for device in Device}
        self.hypnogram = self._add_file("Hypnogram")
        self.hypnogram.setPlaceholderText("If the night has been scored before")
        self._enable()

    def suggest(self, recordings: dict[Device, Path], hypnogram: Path | None) -> None:
        for device, path in recordings.items():
            self.fields[device].setText(str(path))
        self.hypnogram.setText(str(hypnogram or ""))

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

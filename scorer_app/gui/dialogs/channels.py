"""Saying what each channel is, and which to stage from."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import ChannelKind, Recording


class ChannelTable(QWidget):
    """One recording's tab of the dialog."""

    def __init__(
        self,
        recording: Recording,
        kinds: Mapping[str, ChannelKind],
        staging: Sequence[str] | None,
        automatic: Sequence[str],
    ) -> None:
        super().__init__()
        self._channels = recording.channels
        self.kind_boxes: dict[str, QComboBox] = {}
        self.staging_boxes: dict[str, QCheckBox] = {}
        self.automatic = QCheckBox("Choose the staging channels automatically")
        table = QTableWidget(len(self._channels), 4)
        table.setHorizontalHeaderLabels(["Channel", "Rate", "Kind", "Stage from"])
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().hide()
        table.setShowGrid(False)
        for row, channel in enumerate(self._channels):
            label = f"{channel.label} ({channel.unusable})" if channel.unusable else channel.label
            for column, text in enumerate((label, f"{channel.rate_hz:g} Hz")):
                table.setItem(row, column, item := QTableWidgetItem(text))
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            kind = self.kind_boxes[channel.label] = QComboBox()
            kind.addItems([each.value for each in ChannelKind])
            kind.setCurrentText(kinds.get(channel.label, channel.kind).value)
            used = self.staging_boxes[channel.label] = QCheckBox()
            used.setChecked(channel.label in (staging or automatic))
            self.automatic.toggled.connect(used.setDisabled)
            table.setCellWidget(row, 2, kind)
            table.setCellWidget(row, 3, used)
        self.automatic.setChecked(staging is None)
        layout = QVBoxLayout(self)
        layout.addWidget(table)
        layout.addWidget(self.automatic)

    def kinds(self) -> dict[str, ChannelKind]:
        """Only those that differ from what the label suggests."""
        chosen = {label: ChannelKind(box.currentText()) for label, box in self.kind_boxes.items()}
        return {c.label: chosen[c.label] for c in self._channels if chosen[c.label] is not c.kind}

    def staging(self) -> list[str] | None:
        if self.automatic.isChecked():
            return None
        return [label for label, box in self.staging_boxes.items() if box.isChecked()]


class ChannelsDialog(FormDialog):
    def __init__(self, parent: QWidget, tables: Mapping[Device, ChannelTable]) -> None:
        intro = "A channel's kind decides its filters, its flags and whether the model may use it."
        super().__init__(parent, "Assign Channels", "Apply", intro)
        self.tables = tables
        tabs = QTabWidget()
        for device, table in tables.items():
            tabs.addTab(table, device.label)
        self.add_body(tabs)
        self.resize(600, 480)

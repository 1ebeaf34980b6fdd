"""Saying what each channel is, and which to stage from."""

from collections.abc import Container, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.channel_picker import search_field
from scorer_app.review.display.channel_search import is_found
from scorer_app.sleep.device import Device
from scorer_app.sleep.electrodes.derivations import standard_derivations
from scorer_app.sleep.recording import Channel, ChannelKind, Recording
from scorer_app.staging.channel_choice import channel_uses

_COLUMNS = ("Channel", "Rate", "Type", "Use for staging", "Note")


class ChannelTable(QWidget):
    """One recording's tab of the dialog."""

    def __init__(
        self,
        recording: Recording,
        kinds: Mapping[str, ChannelKind],
        staging: Sequence[str] | None,
        used: Sequence[Channel],
    ) -> None:
        """`staging` is what a person named, if anything; `used` is what staging makes of that."""
        super().__init__()
        self._channels = recording.channels
        self._rows: list[Channel] = []
        self.kind_boxes: dict[str, QComboBox] = {}
        self.staging_boxes: dict[str, QCheckBox] = {}
        self.automatic = QCheckBox("Choose the staging channels automatically")
        self._table = QTableWidget(0, len(_COLUMNS))
        self._table.setHorizontalHeaderLabels(_COLUMNS)
        self._table.horizontalHeader().setStretchLastSection(True)
        self._table.verticalHeader().hide()
        self._table.setShowGrid(False)
        self._table.setWordWrap(False)

        assigned = recording.with_kinds(kinds)
        uses = channel_uses(assigned, used)
        offered = {c.label: c for c in (*used, *standard_derivations(assigned))}
        for label, channel in offered.items():
            if label not in recording.labels:
                self._add_row(channel, f"derived from {' and '.join(channel.derived_from)}")
        for channel in assigned.channels:
            kind = self.kind_boxes[channel.label] = QComboBox()
            kind.addItems([each.value for each in ChannelKind])
            kind.setCurrentText(channel.kind.value)
            self._add_row(channel, uses.get(channel.label) or _what_it_is(channel), kind)
        for label in _ticked(staging, used, self.staging_boxes):
            self.staging_boxes[label].setChecked(True)
        self._table.resizeColumnsToContents()
        self.automatic.setChecked(staging is None)
        layout = QVBoxLayout(self)
        layout.addWidget(self._table)
        layout.addWidget(self.automatic)

    def kinds(self) -> dict[str, ChannelKind]:
        """The channels' chosen kinds. Only those that differ from what the label suggests."""
        chosen = {label: ChannelKind(box.currentText()) for label, box in self.kind_boxes.items()}
        return {c.label: chosen[c.label] for c in self._channels if chosen[c.label] is not c.kind}

    def staging(self) -> list[str] | None:
        if self.automatic.isChecked():
            return None
        return [label for label, box in self.staging_boxes.items() if box.isChecked()]

    def list_only(self, query: str, device: Device) -> None:
        """Hide the channels that a search does not find. What is set for them still counts."""
        for row, channel in enumerate(self._rows):
            self._table.setRowHidden(row, not is_found(query, channel, device))

    def _add_row(self, channel: Channel, note: str, kind: QComboBox | None = None) -> None:
        self._rows.append(channel)
        row = self._table.rowCount()
        self._table.insertRow(row)
        texts = (channel.label, f"{channel.rate_hz:g} Hz", "" if kind else channel.kind, "", note)
        for column, text in enumerate(texts):
            self._table.setItem(row, column, item := QTableWidgetItem(text))
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        if kind:
            self._table.setCellWidget(row, _COLUMNS.index("Type"), kind)
        box = self.staging_boxes[channel.label] = QCheckBox()
        self.automatic.toggled.connect(box.setDisabled)
        self._table.setCellWidget(row, _COLUMNS.index("Use for staging"), box)


def _ticked(
    named: Sequence[str] | None, used: Sequence[Channel], offered: Container[str]
) -> Sequence[str]:
    """A person's own names where there is a row for each, so that applying changes nothing."""
    if named and all(label in offered for label in named):
        return named
    return [channel.label for channel in used]


def _what_it_is(channel: Channel) -> str:
    if channel.unusable:
        return f"unusable, because {channel.unusable}"
    return "" if channel.role.value == channel.kind.value else channel.role.value


class ChannelsDialog(FormDialog):
    """Asks what each channel is and which to stage from, with a tab for each device."""

    def __init__(self, parent: QWidget, tables: Mapping[Device, ChannelTable]) -> None:
        intro = (
            "A channel's type determines its filters, its artefact checks and whether the model "
            "may use it."
        )
        super().__init__(parent, "Assign Channels", "Apply", intro)
        self.tables = tables
        tabs = QTabWidget()
        for device, table in tables.items():
            tabs.addTab(table, device.label)
        self.search = search_field()
        self.search.textChanged.connect(self._narrow)
        self.add_body(self.search, 0)
        self.add_body(tabs)
        self.search.setFocus()
        self.resize(760, 520)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter at the end of a search is a habit, and no wish to apply.
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (is_enter and self.focusWidget() is self.search):
            super().keyPressEvent(event)

    def _narrow(self, query: str) -> None:
        for device, table in self.tables.items():
            table.list_only(query, device)

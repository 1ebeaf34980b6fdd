"""Choosing among the many channels of a recording."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.widgets.controls import plain_label, plain_tool_tip, push_button, row_of
from scorer_app.review.display.channel_search import is_found, is_named
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import Channel

DeviceChannel = tuple[Device, Channel]

_COLUMNS = ("Channel", "Type", "Rate", "Device")
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_MOVES = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def search_field() -> QLineEdit:
    field = QLineEdit(placeholderText="Search: a name, a type or a device", clearButtonEnabled=True)
    field.setAccessibleName("Search the channels")
    field.setToolTip("Such as “C3”, “headband EEG”, or “F3, C3, O1” for several")
    return field


class ChannelPicker(QWidget):
    """A list of channels to tick, under a search field. Ticks outlast a search.

    In the field, the arrows move through the list, and Enter ticks and clears the field for the
    next name. With nothing typed, Enter is the dialog's.
    """

    changed = Signal()
    """The ticks, or the channel that is highlighted."""

    def __init__(self, channels: Sequence[DeviceChannel]) -> None:
        super().__init__()
        self._channels = channels
        self._ticked: dict[int, None] = {}
        self._was_moved = False
        self.search = search_field()
        self.list = _TickList()
        self.list.setHeaderLabels(_COLUMNS)
        self._items = [self._add_item(*each) for each in channels]
        self.count = plain_label(muted=True)
        self.tick_all = push_button("Tick All Listed", lambda: self._tick(self._listed(), True))
        self.untick = push_button("Untick All", lambda: self._tick(list(self._ticked), False))
        self._arrange()
        self.search.textChanged.connect(self._narrow)
        self.search.installEventFilter(self)
        self.list.toggled.connect(self._toggle)
        self.list.currentItemChanged.connect(self.changed)
        self.setFocusProxy(self.search)
        self._narrow()

    @property
    def ticked(self) -> list[DeviceChannel]:
        """In the order in which they were ticked."""
        return [self._channels[row] for row in self._ticked]

    @property
    def highlighted(self) -> DeviceChannel | None:
        row = self.list.currentIndex().row()
        return self._channels[row] if row >= 0 else None

    @property
    def listed(self) -> list[DeviceChannel]:
        return [self._channels[row] for row in self._listed()]

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if event.key() in _MOVES:
            self._was_moved = True
            QApplication.sendEvent(self.list, event)
            return True
        if event.key() in _ENTER and (self.search.text() or self._was_moved):
            self._tick_from_the_field()
            return True
        return False

    def _add_item(self, device: Device, channel: Channel) -> QTreeWidgetItem:
        kind = "unusable" if channel.unusable else channel.role.value
        texts = [channel.label, kind, f"{channel.rate_hz:g} Hz", device.label]
        item = QTreeWidgetItem(self.list, texts)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
        item.setCheckState(0, Qt.CheckState.Unchecked)
        item.setToolTip(0, plain_tool_tip(f"{channel.label}\n{channel.unusable or ''}"))
        return item

    def _arrange(self) -> None:
        header = self.list.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for index in range(1, len(_COLUMNS)):
            self.list.resizeColumnToContents(index)
        self.list.setColumnHidden(_COLUMNS.index("Device"), len(dict(self._channels)) == 1)
        below = row_of(self.count, self.tick_all, self.untick)
        below.setStretch(0, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.search)
        column.addWidget(self.list, 1)
        column.addLayout(below)

    def _listed(self) -> list[int]:
        return [row for row, item in enumerate(self._items) if not item.isHidden()]

    def _narrow(self) -> None:
        query = self.search.text()
        for item, (device, channel) in zip(self._items, self._channels, strict=True):
            item.setHidden(not is_found(query, channel, device))
        best = next(self._best_matches(), None) if query else self.list.currentIndex().row()
        self.list.setCurrentIndex(self.list.model().index(-1 if best is None else best, 0))
        self.list.scrollTo(self.list.currentIndex())
        self._was_moved = False
        self._show_count()

    def _best_matches(self) -> Iterator[int]:
        """For each name between commas, the channel of that very name, or else the first found."""
        for name in filter(str.strip, self.search.text().split(",")):
            rows = [r for r, (d, c) in enumerate(self._channels) if is_found(name, c, d)]
            named = [row for row in rows if is_named(name, self._channels[row][1])]
            yield from (named or rows)[:1]

    def _tick_from_the_field(self) -> None:
        current = self.list.currentIndex().row()
        if current < 0:
            return
        if self._was_moved:
            self._toggle([current])
            self._was_moved = False
        else:
            self._tick(list(self._best_matches()), True)
            self.search.clear()

    def _toggle(self, rows: Sequence[int]) -> None:
        self._tick(rows, not all(row in self._ticked for row in rows))

    def _tick(self, rows: Sequence[int], ticked: bool) -> None:
        for row in rows:
            if ticked:
                self._ticked[row] = None
            else:
                self._ticked.pop(row, None)
            state = Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            self._items[row].setCheckState(0, state)
        self._show_count()
        self.changed.emit()

    def _show_count(self) -> None:
        listed, total = len(self._listed()), len(self._items)
        shown = f"{listed} of {total}" if listed < total else f"{total} listed"
        self.count.setText(f"{shown}, {len(self._ticked)} ticked")
        self.tick_all.setEnabled(listed > 0)
        self.untick.setEnabled(bool(self._ticked))


class _TickList(QTreeWidget):
    """A click anywhere on a row ticks it, as Space does. With Shift or a drag, a run of rows."""

    toggled = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSelectionMode(QTreeWidget.SelectionMode.ContiguousSelection)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._toggle_selected()
        else:
            super().keyPressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and self.itemAt(event.position().toPoint()):
            self._toggle_selected()

    def _toggle_selected(self) -> None:
        items = self.selectedItems() or filter(None, [self.currentItem()])
        rows = (self.indexOfTopLevelItem(item) for item in items if not item.isHidden())
        self.toggled.emit(sorted(rows))

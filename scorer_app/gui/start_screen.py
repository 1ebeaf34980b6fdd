"""The first screen: the workspace's nights, and how far each is scored."""

import datetime
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.nights import NightEntry

_COLUMNS = {
    "Night": 0,
    "Subject": 14,
    "Recorded": 17,
    "Hours": 6,
    "Recordings": 16,
    "Reviewed": 9,
    "State": 14,
    "Retraining": 10,
}
_NUMERIC = [list(_COLUMNS).index(heading) for heading in ("Hours", "Reviewed")]
_EMPTY = (
    "No nights yet.\n\nDrop a PSG, a headband recording or both here, with a hypnogram if there "
    "is one.\nOr try the demo night."
)


class StartScreen(QWidget):
    night_chosen = Signal(int, bool)
    """The night's id, and whether to score it blind."""
    selection_changed = Signal()

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._entries: list[NightEntry] = []
        self.search = QLineEdit(placeholderText="Search nights", clearButtonEnabled=True)
        self.search.setFixedWidth(260)
        self.search.textChanged.connect(self._list)
        self.table = TextTable(_COLUMNS, _cells, numeric=_NUMERIC)
        self.table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.horizontalHeader().setSortIndicatorShown(True)
        self.table.horizontalHeader().sortIndicatorChanged.connect(self._list)
        self.table.activated.connect(lambda: self._choose(blind=False))
        self.table.selectionModel().selectionChanged.connect(self._on_selection)
        self._empty = plain_label(_EMPTY, muted=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._where = plain_label(muted=True)
        self.open_button = push_button("Open", lambda: self._choose(blind=False))
        self.blind_button = push_button("Score Blind", lambda: self._choose(blind=True))
        self.blind_button.setToolTip("Start a second scoring without seeing the first")
        self._arrange(actions)

    def show_nights(self, entries: list[NightEntry], workspace_text: str) -> None:
        self._entries = entries
        self._where.setText(workspace_text)
        self._empty.setVisible(not entries)
        for widget in (self.table, self.search, self._tools):
            widget.setVisible(bool(entries))
        self._list()

    def selected(self) -> list[NightEntry]:
        return self.table.selected_items()

    def _arrange(self, actions: Actions) -> None:
        title = plain_label("Sleep Scorer")
        title.setFont(scaled_font(self, 1.9, bold=True))
        top = QHBoxLayout()
        top.addWidget(title, 1)
        top.addWidget(self.search)
        top.addWidget(actions.button(Command.OPEN))
        top.addWidget(actions.button(Command.OPEN_DEMO, "Demo Night"))
        self._tools = QWidget()
        tools = QHBoxLayout(self._tools)
        tools.setContentsMargins(0, 0, 0, 0)
        tools.addWidget(self.open_button)
        tools.addWidget(self.blind_button)
        tools.addWidget(actions.button(Command.NIGHT_DETAILS, "Details…"))
        tools.addStretch()
        tools.addWidget(actions.button(Command.STAGE_NIGHTS, "Auto-Stage"))
        tools.addWidget(actions.button(Command.EXPORT_STATISTICS, "Export Statistics…"))
        tools.addWidget(actions.button(Command.REMOVE_NIGHTS, "Remove…"))
        column = QVBoxLayout(self)
        column.setContentsMargins(32, 24, 32, 12)
        column.setSpacing(10)
        column.addLayout(top)
        column.addWidget(self._where)
        column.addWidget(self.table, 1)
        column.addWidget(self._empty, 1)
        column.addWidget(self._tools)

    def _list(self) -> None:
        words, was_selected = self.search.text().casefold().split(), {e.id for e in self.selected()}
        texts = ((entry, " ".join(_cells(entry)).casefold()) for entry in self._entries)
        entries = [entry for entry, text in texts if all(word in text for word in words)]
        header = self.table.horizontalHeader()
        if 0 <= (column := header.sortIndicatorSection()) < len(_COLUMNS):
            descending = header.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
            entries.sort(key=_sort_key(column), reverse=descending)
        self.table.set_items(entries)
        self.table.select_where(lambda entry: entry.id in was_selected)
        self._on_selection()

    def _on_selection(self) -> None:
        for button in (self.open_button, self.blind_button):
            button.setEnabled(len(self.selected()) == 1)
        self.selection_changed.emit()

    def _choose(self, *, blind: bool) -> None:
        if len(selected := self.selected()) == 1:
            self.night_chosen.emit(selected[0].id, blind)


def _cells(entry: NightEntry) -> list[str]:
    start_format = "%Y-%m-%d %H:%M" if isinstance(entry.start, datetime.datetime) else "%H:%M"
    return [
        entry.name,
        entry.subject,
        "" if entry.start is None else entry.start.strftime(start_format),
        f"{entry.epoch_count * EPOCH_S / 3600:.1f}",
        " + ".join(device.label for device in entry.devices),
        f"{100 * entry.labelled_epochs // entry.epoch_count}%",
        _state(entry),
        "left out" if not entry.in_training else "used" if entry.labelled_epochs else "",
    ]


def _state(entry: NightEntry) -> str:
    if entry.signed_off:
        return "Signed off"
    if entry.labelled_epochs:
        return "Scored" if entry.labelled_epochs == entry.epoch_count else "In progress"
    return "Auto-staged" if entry.auto_staged else "Not scored"


def _sort_key(column: int) -> Callable[[NightEntry], Any]:
    if column in _NUMERIC:
        return lambda entry: float(_cells(entry)[column].rstrip("%"))
    return lambda entry: _cells(entry)[column].casefold()

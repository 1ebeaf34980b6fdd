"""The first screen: the workspace's nights, how far each is scored, and which need a person."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.night_list.table import Group, NightTable, searchable_text
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets.choice_bar import ChoiceBar
from scorer_app.gui.widgets.controls import plain_label, plain_tool_tip, push_button, row_of
from scorer_app.review.home_study.triage import ListedNight, Need
from scorer_app.workspace.nights import NightEntry

_EMPTY = (
    "No nights yet.\n\nDrop a PSG, a headband recording or both here, with a hypnogram if there "
    "is one.\nDrop a study's folder to import all of its nights.\nOr try the demo night."
)
_REMARK_LINES = 3
_ERRORS_PCT = (2, 5, 10, 15, 20, 25, 30)


def _has(need: Need, night: ListedNight) -> bool:
    return need in night.needs


_FILTERS: dict[str, Callable[[ListedNight], bool]] = {
    "All nights": lambda _: True,
    "To review": lambda night: bool(night.needs),
    **{need.value.capitalize(): partial(_has, need) for need in Need},
    "Left out": lambda night: bool(night.summary and night.summary.left_out is not None),
    "Signed off": lambda night: night.entry.signed_off,
}


class StartScreen(QWidget):
    """The night list, with its search, its filter and its buttons."""

    night_chosen = Signal(int, bool)
    """The night's id, and whether to score it blind."""
    subject_chosen = Signal(str)
    errors_allowed = Signal(int)
    """The share of likely errors, in percent, above which a night is to need review."""
    selection_changed = Signal()

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._nights: Sequence[ListedNight] = ()
        self.search = QLineEdit(placeholderText="Search nights", clearButtonEnabled=True)
        self.search.setFixedWidth(220)
        self.search.textChanged.connect(self._list)
        self.filter = QComboBox(maxVisibleItems=len(_FILTERS), minimumContentsLength=18)
        self.filter.setAccessibleName("Show")
        self.filter.addItems(list(_FILTERS))
        self.filter.currentIndexChanged.connect(self._list)
        self.allowed = QComboBox()
        self.allowed.setToolTip(
            "A night needs review if more than this share of its epochs is expected to be "
            "wrongly staged"
        )
        self.allowed.addItems([f"Accept up to {percent}% errors" for percent in _ERRORS_PCT])
        self.allowed.activated.connect(lambda index: self.errors_allowed.emit(_ERRORS_PCT[index]))
        self.table = NightTable()
        self.table.activated.connect(self._activate)
        self.table.selectionModel().selectionChanged.connect(self._on_selection)
        self.intake_bar = ChoiceBar()
        self.remarks = plain_label(muted=True)
        self.remarks.setMinimumWidth(1)
        self.remarks.setFixedHeight(_REMARK_LINES * self.fontMetrics().lineSpacing() + 4)
        self.remarks.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._empty = plain_label(_EMPTY, muted=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._where = plain_label(muted=True)
        self._where.setMinimumWidth(1)
        self.open_button = push_button("Open", lambda: self._choose(blind=False))
        self.blind_button = push_button("Score Blind", lambda: self._choose(blind=True))
        self.blind_button.setToolTip("Start a second scoring without seeing the first")
        self._arrange(actions)

    def show_nights(self, nights: Sequence[ListedNight], workspace_text: str) -> None:
        self._nights = nights
        self._where.setText(workspace_text)
        self._empty.setVisible(not nights)
        for widget in (
            self.table,
            self.search,
            self.filter,
            self.allowed,
            self.remarks,
            self._tools,
        ):
            widget.setVisible(bool(nights))
        if nights:
            self.allowed.setCurrentText(f"Accept up to {nights[0].errors_allowed_pct}% errors")
        for index, (name, passes) in enumerate(_FILTERS.items()):
            self.filter.setItemText(index, f"{name} ({sum(map(passes, nights)):,})")
        self._list()

    def selected(self) -> list[NightEntry]:
        return [night.entry for night in self.table.selected_nights()]

    def _arrange(self, actions: Actions) -> None:
        title = plain_label("Sleep Scorer")
        title.setFont(scaled_font(self, 1.9, bold=True))
        top = QHBoxLayout()
        top.addWidget(title, 1)
        top.addWidget(actions.button(Command.OPEN))
        top.addWidget(actions.button(Command.IMPORT_FOLDER))
        top.addWidget(actions.button(Command.OPEN_DEMO, "Demo Night"))
        self._tools = QWidget()
        tools = QHBoxLayout(self._tools)
        tools.setContentsMargins(0, 0, 0, 0)
        tools.addWidget(self.open_button)
        tools.addWidget(actions.button(Command.NEXT_NIGHT, "Next to Review"))
        tools.addWidget(self.blind_button)
        tools.addWidget(actions.button(Command.SUBJECT_NIGHTS))
        tools.addWidget(actions.button(Command.NIGHT_DETAILS, "Details…"))
        tools.addWidget(actions.button(Command.LEAVE_OUT, "Leave Out…"))
        tools.addStretch()
        tools.addWidget(actions.button(Command.STAGE_NIGHTS, "Auto-Stage"))
        tools.addWidget(actions.button(Command.EXPORT_NIGHTS, "Export…"))
        tools.addWidget(actions.button(Command.REMOVE_NIGHTS, "Remove…"))
        column = QVBoxLayout(self)
        column.setContentsMargins(32, 24, 32, 12)
        column.setSpacing(10)
        column.addLayout(top)
        finding = row_of(self._where, self.allowed, self.filter, self.search)
        finding.setStretch(0, 1)
        column.addLayout(finding)
        column.addWidget(self.intake_bar)
        column.addWidget(self.table, 1)
        column.addWidget(self._empty, 1)
        column.addWidget(self.remarks)
        column.addWidget(self._tools)

    def _list(self) -> None:
        passes = list(_FILTERS.values())[self.filter.currentIndex()]
        nights = list(filter(passes, self._nights))
        for word in self.search.text().casefold().split():
            nights = [night for night in nights if word in searchable_text(night)]
        self.table.show_nights(nights)
        self._on_selection()

    def _on_selection(self) -> None:
        selected = self.table.selected_nights()
        for button in (self.open_button, self.blind_button):
            button.setEnabled(len(selected) == 1)
        summary = selected[0].summary if len(selected) == 1 else None
        lines = list(summary.warnings) if summary else []
        self.remarks.setToolTip(plain_tool_tip("\n".join(lines)))
        if len(lines) > _REMARK_LINES:
            lines[_REMARK_LINES - 1 :] = [f"… and {len(lines) - _REMARK_LINES + 1} more"]
        self.remarks.setText("\n".join(lines) if self.table.items else "No night matches.")
        self.selection_changed.emit()

    def _activate(self, index: QModelIndex) -> None:
        item = self.table.items[index.row()]
        if not isinstance(item, Group):
            self.night_chosen.emit(item.entry.id, False)
        elif item.subject:
            self.subject_chosen.emit(item.subject)

    def _choose(self, *, blind: bool) -> None:
        if len(selected := self.selected()) == 1:
            self.night_chosen.emit(selected[0].id, blind)

"""The table of the night list: a row a night, under a row for each subject."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPalette, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QStyledItemDelegate, QStyleOptionViewItem

from scorer_app.gui.widgets.tables import TextTable
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.home_study.summary import NightSummary
from scorer_app.review.home_study.triage import (
    ListedNight,
    natural_order,
    study_order,
)
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.wording import counted, usable_percent
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.subject_nights import person_key

_COLUMNS = {
    "Night": 25,
    "Subject": 10,
    "Recorded": 16,
    "Hours": 6,
    "Recordings": 15,
    "Reviewed": 9,
    "Status": 12,
    "Usable": 7,
    "Expected errors": 14,
    "To check": 0,
    "Retraining": 10,
}
_HEADINGS = list(_COLUMNS)
_NUMERIC = [_HEADINGS.index(name) for name in ("Hours", "Reviewed", "Usable", "Expected errors")]
_NEEDS = _HEADINGS.index("To check")
_LEAST_NEEDS_CHARACTERS = 16
_FIRST_TO_GO = ("Retraining", "Hours", "Recordings", "Usable", "Expected errors")
"""The columns that make room for “To check” in a narrow window."""


@dataclass(frozen=True)
class Group:
    """The row above a subject's nights."""

    subject: str
    nights: tuple[ListedNight, ...]


class NightTable(TextTable):
    """The table of the workspace's nights.

    Grouped by subject until a heading is clicked, and again at its third click.
    """

    def __init__(self) -> None:
        super().__init__(_COLUMNS, _cells, numeric=_NUMERIC)
        self._nights: Sequence[ListedNight] = ()
        self.setItemDelegate(_Emphasis(self, self.itemDelegate()))
        self.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        header = self.horizontalHeader()
        self._widths = {name: self.columnWidth(_HEADINGS.index(name)) for name in _COLUMNS}
        self._widths["To check"] = (
            self.fontMetrics().horizontalAdvance("0") * _LEAST_NEEDS_CHARACTERS
        )
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(lambda: self.show_nights(self._nights))

    @property
    def nights(self) -> list[ListedNight]:
        """In the order shown."""
        return [item for item in self.items if isinstance(item, ListedNight)]

    def show_nights(self, nights: Sequence[ListedNight]) -> None:
        self._nights, selected = nights, set(map(_identity, self.selected_items()))
        header = self.horizontalHeader()
        if 0 <= (column := header.sortIndicatorSection()) < len(_COLUMNS):
            descending = header.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
            self.set_items(sorted(nights, key=_sort_key(column), reverse=descending))
        else:
            self.set_items(_grouped(nights))
        self.select_where(lambda item: _identity(item) in selected)

    def selected_nights(self) -> list[ListedNight]:
        """The selected nights. A subject's row stands for the nights below it."""
        groups = (i.nights if isinstance(i, Group) else (i,) for i in self.selected_items())
        return list({night.entry.id: night for group in groups for night in group}.values())

    def resizeEvent(self, event: QResizeEvent) -> None:
        lacking = sum(self._widths.values()) - self.viewport().width()
        for name in _FIRST_TO_GO:
            self.setColumnHidden(_HEADINGS.index(name), lacking > 0)
            lacking -= self._widths[name]
        super().resizeEvent(event)

    def go_to(self, night_id: int) -> None:
        for row, item in enumerate(self.items):
            if _identity(item) == night_id:
                self.setCurrentIndex(self.model().index(row, 0))


def searchable_text(night: ListedNight) -> str:
    return " ".join(_cells(night)).casefold()


class _Emphasis(QStyledItemDelegate):
    """Sets a subject's row apart, colours what needs a person, and dims a night left out."""

    def __init__(self, table: NightTable, plain: QAbstractItemDelegate) -> None:
        super().__init__(table)
        self._table, self._plain = table, plain

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        item, theme, styled = (
            self._table.items[index.row()],
            current_theme(),
            QStyleOptionViewItem(option),
        )
        font, colour = QFont(option.font), theme.text
        if isinstance(item, Group):
            painter.fillRect(option.rect, QColor(theme.raised))
            font.setBold(index.column() == 0)
        elif item.summary and item.summary.left_out is not None:
            colour = theme.muted
        elif index.column() == _NEEDS:
            colour = theme.warning
        palette = QPalette(option.palette)
        palette.setColor(QPalette.ColorRole.Text, QColor(colour))
        styled.palette = palette
        painter.setFont(font)
        self._plain.paint(painter, styled, index)


def _identity(item: ListedNight | Group) -> int | str:
    return person_key(item.subject) if isinstance(item, Group) else item.entry.id


def _grouped(nights: Sequence[ListedNight]) -> list[ListedNight | Group]:
    """Nights with no subject come first, as they were given: the last one opened at the top."""
    loose = tuple(night for night in nights if not person_key(night.entry.subject))
    named = [night for night in nights if person_key(night.entry.subject)]
    rows: list[ListedNight | Group] = [Group("", loose)] if loose and named else []
    rows += loose
    named.sort(key=lambda night: study_order(night.entry))
    for _, group in groupby(named, lambda night: person_key(night.entry.subject)):
        own = tuple(group)
        rows += (Group(own[0].entry.subject, own), *own)
    return rows


def _cells(item: ListedNight | Group) -> list[str]:
    if isinstance(item, Group):
        waiting = sum(bool(night.needs) for night in item.nights)
        cells = {
            "Night": item.subject or "No subject",
            "Recorded": counted(len(item.nights), "night"),
            "To check": f"{waiting:,} to review" if waiting else "",
        }
        return [cells.get(heading, "") for heading in _HEADINGS]
    entry, summary = item.entry, item.summary or NightSummary()
    start_format = "%Y-%m-%d %H:%M" if isinstance(entry.start, datetime.datetime) else "%H:%M"
    needs, errors = ", ".join(need.value for need in item.needs), summary.errors_left
    return [
        entry.name,
        entry.subject,
        "" if entry.start is None else entry.start.strftime(start_format),
        f"{entry.epoch_count * EPOCH_S / 3600:.1f}",
        " + ".join(device.label for device in entry.devices),
        f"{100 * entry.labelled_epochs // entry.epoch_count}%",
        _state(entry),
        "" if summary.usable_share is None else usable_percent(summary.usable_share),
        "" if errors is None else f"{errors:.0f} ({errors / entry.epoch_count:.0%})",
        needs if summary.left_out is None else f"left out: {summary.left_out}",
        "excluded" if not entry.in_training else "included" if entry.labelled_epochs else "",
    ]


def _state(entry: NightEntry) -> str:
    if entry.signed_off:
        return "Signed off"
    if entry.labelled_epochs:
        return "Scored" if entry.labelled_epochs == entry.epoch_count else "In progress"
    return "Auto-staged" if entry.auto_staged else "Not scored"


def _sort_key(column: int) -> Callable[[ListedNight], Any]:
    if column in _NUMERIC:
        return lambda night: float(_cells(night)[column].split(" ")[0].rstrip("%") or "-1")
    return lambda night: natural_order(_cells(night)[column])

"""The nights that were found in a folder, as a table to correct."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.controls import plain_tool_tip
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.folders.corrections import with_recording, with_scoring
from scorer_app.review.folders.found import FoundNight, ScoringFile, shown_within
from scorer_app.review.folders.plan import Plan
from scorer_app.review.home_study.triage import natural_order
from scorer_app.sleep.device import Device

_Index = QModelIndex | QPersistentModelIndex
_Flag = Qt.ItemFlag

NAME, SUBJECT, PSG, HEADBAND, SCORING, WRIST, NOTE = range(7)
_HEADINGS = ("Night", "Subject", "PSG", "Headband", "Hypnogram", "Actigraphy", "Note")
_DEVICES = {PSG: Device.PSG, HEADBAND: Device.HEADBAND}
_OTHER_FILE = "Another file…"
_WIDEST_COLUMN = 30


class FoundTable(QTableWidget):
    """The table of the nights found in a folder.

    A tick takes a night in. Its name, subject and files can be changed.
    """

    corrected = Signal()

    def __init__(self, plan: Plan) -> None:
        super().__init__(0, len(_HEADINGS))
        self._plan = plan
        self.nights = sorted(plan.nights, key=lambda n: natural_order(f"{n.subject} {n.name}"))
        self._done = {night for night in plan.nights if night.primary in plan.finished}
        self._unticked: set[Path] = set()
        self._scorings = {each.path: each for night in plan.nights for each in night.scorings}
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        for column in (PSG, HEADBAND, SCORING):
            self.setItemDelegateForColumn(column, _FileChooser(self))
        self._fill()
        self._size_columns()
        self.itemChanged.connect(self._on_edit)

    def chosen(self) -> list[FoundNight]:
        return [n for n in self.nights if n.primary not in self._unticked and not self._is_done(n)]

    def set_subject(self, rows: list[int], subject: str) -> None:
        for row in rows:
            if self.nights[row].primary not in self._plan.known:
                self.nights[row] = replace(self.nights[row], subject=subject)
        self._fill()

    def tick(self, rows: list[int], ticked: bool) -> None:
        paths = {self.nights[row].primary for row in rows}
        self._unticked = self._unticked - paths if ticked else self._unticked | paths
        self._fill()

    def selected_rows(self) -> list[int]:
        return [index.row() for index in self.selectionModel().selectedRows()]

    def choices(self, row: int, column: int) -> dict[str, Path | None]:
        """The files of the night's person that could stand in a cell, by their text."""
        own = [night for night in self.nights if night.subject == self.nights[row].subject]
        if column == SCORING:
            paths = [scoring.path for night in own for scoring in night.scorings]
        else:
            paths = [path for night in own for path in night.recordings.values()]
        return {"None": None} | {shown_within(self._plan.folder, path): path for path in paths}

    def set_file(self, row: int, column: int, path: Path | None) -> None:
        if column == SCORING:
            scoring = self._scorings.get(path, ScoringFile(path)) if path else None
            self.nights = with_scoring(self.nights, row, scoring)
        else:
            device = _DEVICES[column]
            self.nights = with_recording(self._plan.folder, self.nights, row, device, path)
        self._fill()

    def _is_done(self, night: FoundNight) -> bool:
        return night in self._done

    def _fill(self) -> None:
        self.blockSignals(True)
        self.setRowCount(len(self.nights))
        for row, night in enumerate(self.nights):
            for column, text in enumerate(self._texts(night)):
                self._show(row, column, text, night)
        self.blockSignals(False)
        self.corrected.emit()

    def _show(self, row: int, column: int, text: str, night: FoundNight) -> None:
        if (item := self.item(row, column)) is None:
            self.setItem(row, column, item := QTableWidgetItem())
        is_done, theme = self._is_done(night), current_theme()
        is_ticked = not is_done and night.primary not in self._unticked
        is_fixed = column >= WRIST or (column <= SUBJECT and night.primary in self._plan.known)
        flags = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable
        flags |= _Flag.NoItemFlags if is_fixed else _Flag.ItemIsEditable
        if column == NAME:
            flags |= _Flag.NoItemFlags if is_done else _Flag.ItemIsUserCheckable
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        item.setFlags(flags)
        item.setText(text)
        item.setToolTip(plain_tool_tip(text))
        ink = theme.warning if column == NOTE else theme.text
        item.setForeground(QColor(ink if is_ticked else theme.muted))

    def _texts(self, night: FoundNight) -> list[str]:
        def listed(*paths: Path | None) -> str:
            return ", ".join(shown_within(self._plan.folder, path) for path in paths)

        note = night.note or ("" if night.subject else "No subject ID.")
        if night.primary in self._plan.known:
            note = (
                "Already imported."
                if self._is_done(night)
                else "Already imported. New files will be added."
            )
        return [
            night.name,
            night.subject,
            listed(night.psg),
            listed(night.headband),
            listed(*(scoring.path for scoring in night.scorings)),
            listed(*night.wrist_files),
            note,
        ]

    def _size_columns(self) -> None:
        header, digit = self.horizontalHeader(), self.fontMetrics().horizontalAdvance("0")
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        self.resizeColumnsToContents()
        for column in range(NOTE):
            header.resizeSection(
                column, min(header.sectionSize(column) + 12, _WIDEST_COLUMN * digit)
            )
        header.setSectionResizeMode(NOTE, QHeaderView.ResizeMode.Stretch)

    def _on_edit(self, item: QTableWidgetItem) -> None:
        row, text = item.row(), item.text().strip()
        if item.column() == SUBJECT:
            self.set_subject([row], text)
        elif item.column() == NAME:
            self.nights[row] = replace(self.nights[row], name=text or self.nights[row].name)
            self.tick([row], item.checkState() is Qt.CheckState.Checked)


class _FileChooser(QStyledItemDelegate):
    """A list of the person's files in the cell. A choice takes effect at once."""

    def __init__(self, table: FoundTable) -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        row, column = index.row(), index.column()
        box, choices = QComboBox(parent), self._table.choices(row, column)
        box.addItems([*choices, _OTHER_FILE])
        box.setCurrentText(index.data() or "None")
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)

        def choose(text: str) -> None:
            self.closeEditor.emit(box)
            if text in choices:
                self._table.set_file(row, column, choices[text])
            elif path := file_dialogs.ask_open(self._table, _HEADINGS[column]):
                self._table.set_file(row, column, path)

        box.textActivated.connect(choose)
        return box

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        """The list is filled when it is made."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        """Leaving the list without a choice changes nothing."""

"""Read-only tables of plain text, which stay quick with many thousands of rows."""

import html
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QHeaderView, QTableView

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
Cells = Callable[[Any], Sequence[str]]


class _Model(QAbstractTableModel):
    def __init__(self, headings: Sequence[str], cells: Cells, numeric: Sequence[int]) -> None:
        super().__init__()
        self.headings, self.cells, self.numeric = headings, cells, numeric
        self.items: Sequence[Any] = ()
        self.texts: dict[int, Sequence[str]] = {}

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.headings)

    def row_texts(self, row: int) -> Sequence[str]:
        if row not in self.texts:
            self.texts[row] = self.cells(self.items[row])
        return self.texts[row]

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == _DISPLAY:
            return self._spaced(self.row_texts(index.row())[index.column()], index.column())
        if role == _ALIGNMENT:
            return self._alignment(index.column())
        if role == _TOOL_TIP:
            return f"<p>{html.escape(self.row_texts(index.row())[index.column()])}</p>"
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is not Qt.Orientation.Horizontal:
            return None
        if role == _ALIGNMENT:
            return self._alignment(section)
        return self._spaced(self.headings[section], section) if role == _DISPLAY else None

    def _spaced(self, text: str, column: int) -> str:
        """Keeps text from running into the numbers on its left."""
        return f"  {text}" if column - 1 in self.numeric and column not in self.numeric else text

    def _alignment(self, column: int) -> int:
        return _RIGHT if column in self.numeric else _LEFT


# Plain numbers, because `data` runs for every role of every visible cell.
_DISPLAY = int(Qt.ItemDataRole.DisplayRole)
_ALIGNMENT = int(Qt.ItemDataRole.TextAlignmentRole)
_TOOL_TIP = int(Qt.ItemDataRole.ToolTipRole)
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)


class TextTable(QTableView):
    """A row for each item. `cells(item)` is asked only for the rows that come into view."""

    def __init__(
        self, columns: dict[str, int], cells: Cells, *, numeric: Sequence[int] = ()
    ) -> None:
        """`columns` gives each heading's width in characters; 0 takes the room that is left."""
        super().__init__()
        self._model = _Model(list(columns), cells, numeric)
        self._model.setParent(self)
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setFrameShape(QTableView.Shape.NoFrame)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        for column, characters in enumerate(columns.values()):
            if characters:
                header.resizeSection(
                    column, self.fontMetrics().horizontalAdvance("0") * characters + 10
                )
            else:
                header.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    @property
    def items(self) -> Sequence[Any]:
        return self._model.items

    def set_items(self, items: Sequence[Any]) -> None:
        self._model.beginResetModel()
        self._model.items, self._model.texts = items, {}
        self._model.endResetModel()

    def row_texts(self, row: int) -> Sequence[str]:
        return self._model.row_texts(row)

    def selected_items(self) -> list[Any]:
        return [self.items[index.row()] for index in self.selectionModel().selectedRows()]

    def select_where(self, wanted: Callable[[Any], bool]) -> None:
        selection = QItemSelection()
        for row, item in enumerate(self.items):
            if wanted(item):
                selection.select(self._model.index(row, 0), self._model.index(row, 0))
        flag = QItemSelectionModel.SelectionFlag
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)

    def on_click(self, handler: Callable[[Any], object]) -> None:
        self.clicked.connect(lambda index: handler(self.items[index.row()]))

"""Read-only tables of plain text, which stay quick with many thousands of rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from scorer_app.gui.widgets.controls import plain_tool_tip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
Cells = Callable[[Any], Sequence[str]]

# Plain numbers, because they are used for every visible cell.
_DISPLAY = int(Qt.ItemDataRole.DisplayRole)
_ALIGNMENT = int(Qt.ItemDataRole.TextAlignmentRole)
_TOOL_TIP = int(Qt.ItemDataRole.ToolTipRole)
_SELECTED = QStyle.StateFlag.State_Selected.value
_ELIDE = Qt.TextElideMode.ElideRight
_ONE_LINE = int(Qt.TextFlag.TextSingleLine)
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)


class _Model(QAbstractTableModel):
    def __init__(self, headings: Sequence[str], cells: Cells, numeric: Sequence[int]) -> None:
        super().__init__()
        self.headings, self.cells, self.numeric = headings, cells, numeric
        self.items: Sequence[Any] = ()
        self.texts: dict[int, Sequence[str]] = {}

    def replace(self, items: Sequence[Any]) -> None:
        """Not by a reset, after which the view would paint twice and lose its place."""
        before, after = len(self.items), len(items)
        if after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
        elif after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
        self.items, self.texts = items, {}
        if after < before:
            self.endRemoveRows()
        elif after > before:
            self.endInsertRows()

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
            return self.spaced(self.row_texts(index.row())[index.column()], index.column())
        if role == _TOOL_TIP:
            return plain_tool_tip(self.row_texts(index.row())[index.column()])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is not Qt.Orientation.Horizontal:
            return None
        if role == _ALIGNMENT:
            return self.alignment(section)
        return self.spaced(self.headings[section], section) if role == _DISPLAY else None

    def spaced(self, text: str, column: int) -> str:
        """Keeps text from running into the numbers on its left."""
        return f"  {text}" if column - 1 in self.numeric and column not in self.numeric else text

    def alignment(self, column: int) -> int:
        return _RIGHT if column in self.numeric else _LEFT


class _Painter(QStyledItemDelegate):
    """Qt's own would ask the model, in Python, for seven roles of every cell that it paints."""

    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        column, box, palette = index.column(), option.rect, option.palette
        if selected := option.state.value & _SELECTED:
            painter.fillRect(box, palette.highlight())
        painter.setPen((palette.highlightedText() if selected else palette.text()).color())
        box = box.adjusted(3, 0, -3, 0)
        text = self._model.spaced(self._model.row_texts(index.row())[column], column)
        fitting = option.fontMetrics.elidedText(text, _ELIDE, box.width())
        painter.drawText(box, self._model.alignment(column) | _ONE_LINE, fitting)


class TextTable(QTableView):
    """A read-only table of texts.

    A row for each item. `cells(item)` is asked only for the rows that come into view.
    """

    def __init__(
        self, columns: dict[str, int], cells: Cells, *, numeric: Sequence[int] = ()
    ) -> None:
        """`columns` gives each heading's width in characters; 0 takes the room that is left."""
        super().__init__()
        self._model = _Model(list(columns), cells, numeric)
        self._model.setParent(self)
        self.setModel(self._model)
        self.setItemDelegate(_Painter(self._model))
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
        self.clearSelection()
        self._model.replace(items)
        self.viewport().update()

    def row_texts(self, row: int) -> Sequence[str]:
        return self._model.row_texts(row)

    def selected_items(self) -> list[Any]:
        return [self.items[index.row()] for index in self.selectionModel().selectedRows()]

    def select_where(self, wanted: Callable[[Any], bool]) -> None:
        self.select_rows(row for row, item in enumerate(self.items) if wanted(item))

    def select_rows(self, rows: Iterable[int]) -> None:
        selection = QItemSelection()
        for row in rows:
            selection.select(self._model.index(row, 0), self._model.index(row, 0))
        flag = QItemSelectionModel.SelectionFlag
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)

    def on_click(self, handler: Callable[[Any], object]) -> None:
        self.clicked.connect(lambda index: handler(self.items[index.row()]))

"""The tabs above a panel, in as many rows as their names need."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from scorer_app.gui.views.painting import CENTRE
from scorer_app.gui.widgets.theme import current_theme

_PADDING_PX = 8


class PanelTabs(QWidget):
    """A dock's title bar: the names of the panels that share its place, and a cross to close it.

    Qt's own tabs stand in one row. A drag from the panel's own name, or from beside the names,
    is left to the dock, which it moves.
    """

    chosen = Signal(str)
    closed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.names: Sequence[str] = (name,)
        self._pointer = QPoint(-1, -1)
        self._hint: QSize | None = None
        """Kept, since Qt asks every dock many times whenever a label in one changes."""
        self.setMouseTracking(True)
        self.setAccessibleName(name)

    def show_names(self, names: Sequence[str]) -> None:
        if names != self.names:
            self.names, self._hint = names, None
            self.updateGeometry()
            self.update()

    def boxes(self) -> dict[str, QRect]:
        """Where each name stands."""
        boxes, left, top = {}, 0, 0
        for name in self.names:
            width = self.fontMetrics().horizontalAdvance(name) + 2 * _PADDING_PX
            if left and left + width > self.width() - (0 if top else self._row_px):
                left, top = 0, top + self._row_px
            boxes[name] = QRect(left, top, width, self._row_px)
            left += width
        return boxes

    @property
    def cross(self) -> QRect:
        return QRect(self.width() - self._row_px, 0, self._row_px, self._row_px)

    def sizeHint(self) -> QSize:
        if self._hint is None:
            boxes = self.boxes().values()
            widest = max(box.width() for box in boxes)
            self._hint = QSize(widest + self._row_px, max(box.bottom() for box in boxes) + 2)
        return self._hint

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def changeEvent(self, event: QEvent) -> None:
        self._hint = None

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._hint = None
        if self.sizeHint().height() != self.height():
            self.updateGeometry()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(0, self.height() - 1, self.width(), 1, theme.raised)
            for name, box in (*self.boxes().items(), ("×", self.cross)):
                is_lit = name == self._name or box.contains(self._pointer)
                if is_lit:
                    painter.fillRect(box, theme.raised)
                if name == self._name:
                    painter.fillRect(box.adjusted(0, box.height() - 2, 0, 0), theme.accent)
                painter.setPen(theme.text if is_lit else theme.muted)
                painter.drawText(box, CENTRE, name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        name = next((name for name, box in self.boxes().items() if box.contains(point)), self._name)
        if event.button() != Qt.MouseButton.LeftButton:
            event.ignore()
        elif self.cross.contains(point):
            self.closed.emit()
        elif name != self._name:
            self.chosen.emit(name)
        else:
            event.ignore()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first half may have closed another panel, whose place this one took."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position().toPoint()
        self.update()
        event.ignore()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = QPoint(-1, -1)
        self.update()

    @property
    def _row_px(self) -> int:
        return self.fontMetrics().height() + 9

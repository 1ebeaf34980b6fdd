"""A divider that can be seen to be one, in either theme."""

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSplitter, QSplitterHandle

from scorer_app.gui.widgets.theme import current_theme

_HANDLE_PX = 7
_GRIP_PX = 36


class Divided(QSplitter):
    """Widgets one above another, with a grip between them to drag."""

    grip_double_clicked = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=_HANDLE_PX)

    def createHandle(self) -> QSplitterHandle:
        return _Grip(self)


class _Grip(QSplitterHandle):
    def __init__(self, divided: Divided) -> None:
        super().__init__(divided.orientation(), divided)
        self._double_clicked = divided.grip_double_clicked

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        grip = QRectF((self.width() - _GRIP_PX) / 2, self.height() // 2 - 1, _GRIP_PX, 2)
        with QPainter(self) as painter:
            painter.fillRect(grip, theme.accent if self.underMouse() else theme.muted)

    def enterEvent(self, event: QEvent) -> None:
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._double_clicked.emit()

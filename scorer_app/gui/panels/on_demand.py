"""A panel that is built when it is first seen."""

from collections.abc import Callable
from functools import cached_property

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

_ROOM_FOR_PLOTS = QSize(380, 400)


class OnDemand(QWidget):
    """Stands in for a panel of plots, since pyqtgraph takes longer to load than a night."""

    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    @cached_property
    def panel(self) -> QWidget:
        panel = self._build()
        self._column.addWidget(panel)
        panel.show()
        return panel

    def sizeHint(self) -> QSize:
        return _ROOM_FOR_PLOTS

    def paintEvent(self, event: QPaintEvent) -> None:
        # Not when shown: to Qt a tab behind another is shown too.
        if self._column.isEmpty():
            QTimer.singleShot(0, self, lambda: self.panel)

"""What the panels have in common: they never hold up a page turn."""

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QPaintEvent, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import row_of

SETTLE_MS = 250
"""How long the keys must rest before slower things follow them."""

_WIDTH_CHARACTERS = 36


class Panel(QWidget):
    """The base of the side panels.

    Refreshes a moment after the night changes, and only while it can be seen.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(8, 8, 8, 8)
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._timer.timeout.connect(self._refresh_if_seen)
        self._is_stale = False
        session.changed.connect(self.refresh_soon)

    def refresh(self) -> None:
        raise NotImplementedError

    def refresh_soon(self) -> None:
        if self.isVisible():
            self._timer.start()

    def _refresh_if_seen(self) -> None:
        # To Qt a tab behind another is visible, though none of it shows.
        self._is_stale = self.visibleRegion().isEmpty()
        if not self._is_stale:
            self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._is_stale:
            self._is_stale = False
            QTimer.singleShot(0, self, self.refresh)

    def add_row(self, *widgets: QWidget) -> None:
        self.column.addLayout(row_of(*widgets))

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0") * _WIDTH_CHARACTERS, 400)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

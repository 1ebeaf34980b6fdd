"""Opening the guide from the Help menu."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command


class GuideOpener(QObject):
    """Builds the guide's window when it is first asked for, and keeps the reader's place in it."""

    def __init__(self, host: QWidget) -> None:
        super().__init__(host)
        self._host = host
        self.window: QWidget | None = None

    def handlers(self) -> Handlers:
        return {Command.GUIDE: self.open}

    def open(self) -> None:
        from scorer_app.gui.guide.window import GuideWindow
        from scorer_app.review.manual import Manual

        if self.window is None:
            self.window = GuideWindow(Manual(), self._host)
        self.window.setWindowState(self.window.windowState() & ~Qt.WindowState.WindowMinimized)
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()

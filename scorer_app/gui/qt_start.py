"""Starting Qt, and the dialog for a window that cannot open.

Nothing else of the product is imported here, so this works when that import is what failed.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from scorer_app.errors import ScorerError

_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_UNSEEN_PLATFORMS = ("offscreen", "minimal")
_ROLE = QMessageBox.ButtonRole


def start_qt(give_up: Callable[[ScorerError], object] | None = None) -> QApplication:
    """The process's application.

    Qt aborts if it cannot use the display. `give_up` gets the reason first, and may exit.
    """
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAY_VARIABLES)):
        raise ScorerError(
            "There is no display to open the window on.",
            "Run it on a desktop, or use the commands that --help lists.",
        )
    said: list[str] = []

    def listen(kind: QtMsgType, _context: object, message: str) -> None:
        if kind is not QtMsgType.QtFatalMsg:
            said.append(message)
        elif give_up:
            cause = f"The window cannot be opened on this display ({' '.join(said or [message])})."
            give_up(ScorerError(cause, "Check the display, and install any library named here."))

    earlier = qInstallMessageHandler(listen if give_up else None)
    try:
        return QApplication(["sleep-scorer"])
    finally:
        qInstallMessageHandler(earlier if callable(earlier) else None)
        for message in said:
            print(message, file=sys.stderr)


class StartFailureBox(QMessageBox):
    """Says why the window cannot open. If the workspace is why, offers it again, or another."""

    def __init__(self, text: str, *, is_about_workspace: bool, patience_s: float) -> None:
        super().__init__()
        self.setWindowTitle("Sleep Scorer")
        self.setIcon(QMessageBox.Icon.Critical)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.workspace: Path | None = None
        """Another one, if the user has chosen it."""
        self._again = self._other = None
        if is_about_workspace:
            self._again = self.addButton("Try Again", _ROLE.ActionRole)
            self._other = self.addButton("Open Another Workspace…", _ROLE.ActionRole)
        self.setDefaultButton(quit_button := self.addButton("Quit", _ROLE.RejectRole))
        self._unattended = QTimer(self, singleShot=True, interval=round(patience_s * 1000))
        self._unattended.timeout.connect(quit_button.click)

    def ask(self) -> bool:
        """Show it, and wait. True if the program is to start again."""
        if QApplication.platformName() in _UNSEEN_PLATFORMS:
            return False
        while True:
            self._unattended.start()
            self.exec()
            self._unattended.stop()
            if self._other is None or self.clickedButton() is not self._other:
                return self._again is not None and self.clickedButton() is self._again
            title = "Choose a Workspace, or an Empty Folder"
            if folder := QFileDialog.getExistingDirectory(None, title, str(Path.home())):
                self.workspace = Path(folder)
                return True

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


def show_start_failure(
    text: str, *, is_about_workspace: bool, patience_s: float
) -> tuple[bool, Path | None]:
    """Say why the window cannot open. If the workspace is why, offer it again, or another.

    Gives whether to start again, and any other workspace to do so in.
    """
    if QApplication.platformName() in _UNSEEN_PLATFORMS:
        return False, None
    box = QMessageBox(QMessageBox.Icon.Critical, "Sleep Scorer", "")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    again = other = None
    if is_about_workspace:
        again = box.addButton("Try Again", _ROLE.ActionRole)
        other = box.addButton("Open Another Workspace…", _ROLE.ActionRole)
    box.setDefaultButton(leave := box.addButton("Quit", _ROLE.RejectRole))
    unattended = QTimer(box, singleShot=True, interval=round(patience_s * 1000))
    unattended.timeout.connect(leave.click)
    while True:
        unattended.start()
        box.exec()
        unattended.stop()
        if not is_about_workspace or box.clickedButton() is not other:
            return is_about_workspace and box.clickedButton() is again, None
        title = "Choose a Workspace, or an Empty Folder"
        if folder := QFileDialog.getExistingDirectory(None, title, str(Path.home())):
            return True, Path(folder)

"""Starting the window."""

import gc
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from scorer_app.bundled import resource_path
from scorer_app.gui import crash_handler
from scorer_app.gui.qt_start import start_qt
from scorer_app.gui.settings import user_settings


def run_window(root: Path | None, files: Sequence[Path] = (), *, demo: bool = False) -> int:
    # The imports make no garbage, and looking for it would take a tenth of their time.
    gc.disable()
    try:
        from scorer_app.gui.main_window import MainWindow
        from scorer_app.workspace.workspace import Workspace

        gc.freeze()
    finally:
        gc.enable()
    workspace = Workspace(root)
    application = make_application()
    crash_handler.install()
    # Every edit is already on disk, so Ctrl+C may end the process at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    windows: list[MainWindow] = []

    def show_window(workspace: Workspace) -> MainWindow:
        windows.append(window := MainWindow(workspace, user_settings()))
        window.workspace_chosen.connect(lambda other: show_window(Workspace(other)))
        window.show()
        window.scorer.insist_if_blind()
        return window

    window = show_window(workspace)
    if demo:
        window.opening.open_demo()
    elif files:
        window.opening.open_paths(files, in_order=True)
    return application.exec()


def make_application() -> QApplication:
    application = start_qt()
    application.setApplicationName("Sleep Scorer")
    application.setDesktopFileName("sleep-scorer")
    application.setWindowIcon(QIcon(str(resource_path("icons", "sleep-scorer.png"))))
    # A key's sums are small: sharing them out only makes it wait for a core that is busy.
    threadpool_limits(1, "blas")
    # A full collection of all that the imports made would stall a page turn.
    gc.freeze()
    # The GUI thread waits this long for its turn whenever a background step is running.
    sys.setswitchinterval(0.0003)
    return application

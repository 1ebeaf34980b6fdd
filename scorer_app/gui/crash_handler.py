"""An unexpected error becomes a dialog and a log entry, and the window carries on."""

import sys
from types import TracebackType

from PySide6.QtWidgets import QApplication, QMessageBox

from scorer_app.errors import ScorerError
from scorer_app.gui.error_log import log_error
from scorer_app.gui.widgets.messages import open_messages, show_error, show_message

_PREAMBLE = "Something went wrong in Sleep Scorer."


def install() -> None:
    sys.excepthook = handle


def handle(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
    parent = QApplication.activeWindow()
    if isinstance(error, ScorerError):
        show_error(parent, error)
        return
    where = log_error(error)
    # An error in painting recurs at every repaint: one dialog is enough.
    if not any(text.startswith(_PREAMBLE) for text in open_messages()):
        text = f"{_PREAMBLE} Edits shown as saved are safe.\n\n{kind.__name__}: {error}\n\n{where}"
        show_message(parent, text, QMessageBox.Icon.Critical)

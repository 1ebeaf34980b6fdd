"""An unexpected error becomes a dialog and a log entry, and the window carries on."""

import datetime
import platform
import sys
import traceback
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6.QtWidgets import QApplication, QMessageBox

from scorer_app import __version__
from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.messages import open_messages, show_error, show_message

_PREAMBLE = "Something went wrong in Sleep Scorer."


def install() -> None:
    sys.excepthook = handle


def log_path() -> Path:
    return platformdirs.user_log_path("sleep-scorer", appauthor=False) / "errors.log"


def handle(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
    parent = QApplication.activeWindow()
    if isinstance(error, ScorerError):
        show_error(parent, error)
        return
    try:
        _append_to_log(error)
        where = f"The details are in {log_path()}, which holds no patient data."
    except OSError as unwritable:
        where = f"The log could not be written ({unwritable.strerror})."
    # An error in painting recurs at every repaint: one dialog is enough.
    if not any(text.startswith(_PREAMBLE) for text in open_messages()):
        text = f"{_PREAMBLE} Edits shown as saved are safe.\n\n{kind.__name__}: {error}\n\n{where}"
        show_message(parent, text, QMessageBox.Icon.Critical)


def _append_to_log(error: BaseException) -> None:
    """Only where it happened: an error's message may quote a patient's name or file."""
    moment = datetime.datetime.now().isoformat(timespec="seconds")
    lines = [f"{moment} Sleep Scorer {__version__} on {platform.platform()}"]
    link: BaseException | None = error
    while link is not None:
        lines.append(type(link).__qualname__)
        for frame in traceback.extract_tb(link.__traceback__):
            source = "/".join(Path(frame.filename).parts[-3:])
            lines.append(f"  {source}:{frame.lineno} in {frame.name}")
        link = link.__cause__ or link.__context__
    path = log_path()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as log:
        log.write("\n".join(lines) + "\n\n")

"""Opening a file of wrist activity in its own window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.formats.dates import DateOrder
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets.messages import show_error
from scorer_app.review.wrist.recording import WristRecording
from scorer_app.workspace.documents import Documents

_ORDER_NAMES = {
    DateOrder.DAY_FIRST: "Day first",
    DateOrder.MONTH_FIRST: "Month first",
    DateOrder.YEAR_FIRST: "Year first",
}


class ActogramOpener(QObject):
    """Reads and scores in the background, then shows an `ActogramWindow` or what is wrong."""

    opened = Signal(object)

    def __init__(self, documents: Documents, parent: QWidget) -> None:
        super().__init__(parent)
        self._documents = documents
        self._owner = parent

    def open(self, path: Path, date_order: DateOrder | None = None) -> None:
        documents = self._documents
        task = Task(lambda _: WristRecording(path, documents, date_order), self)
        task.succeeded.connect(self._show)
        task.failed.connect(lambda error: self._explain(path, error))
        task.ended.connect(task.deleteLater)
        task.start()

    def _show(self, wrist: WristRecording) -> None:
        from scorer_app.gui.actigraphy.actogram_window import ActogramWindow

        window = ActogramWindow(wrist, self._owner)
        window.show()
        self.opened.emit(window)

    def _explain(self, path: Path, error: Exception) -> None:
        if isinstance(error, AmbiguousDates):
            ask_date_order(self._owner, error, lambda order: self.open(path, order))
        else:
            show_error(self._owner, error)


def ask_date_order(
    parent: QWidget, error: AmbiguousDates, answered: Callable[[DateOrder], None]
) -> None:
    box = QMessageBox(QMessageBox.Icon.Question, "Sleep Scorer", "", parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{error.path}\n\n{error.cause}\n\nIn which order does this file write its dates?")
    for order in error.orders:
        button = box.addButton(_ORDER_NAMES[order], QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, chosen=order: answered(chosen))
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.open()

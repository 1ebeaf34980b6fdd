"""The kind of event that a drag marks."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from scorer_app.gui.dialogs.form import ask_text
from scorer_app.sleep.event import AROUSAL, ARTEFACT
from scorer_app.workspace.documents import Documents

_DOCUMENT = ("setting", "event_kinds")


class EventKindBox(QComboBox):
    """The standard kinds, the lab's own, and an entry that adds one."""

    def __init__(self, documents: Documents) -> None:
        super().__init__()
        self._documents = documents
        self.addItems([AROUSAL, ARTEFACT, *self._own_kinds(), "New Kind…"])
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMaximumWidth(140)
        self.setToolTip("The event that Shift-dragging marks")
        self.activated.connect(self._add_if_asked)

    def _own_kinds(self) -> list[str]:
        return list(self._documents.get(*_DOCUMENT) or [])

    def _add_if_asked(self, index: int) -> None:
        if index < self.count() - 1:
            return
        self.setCurrentIndex(0)
        if name := ask_text(self, "New Kind of Event", "Name"):
            if self.findText(name) < 0:
                self._documents.put(*_DOCUMENT, [*self._own_kinds(), name])
                self.insertItem(index, name)
            self.setCurrentText(name)

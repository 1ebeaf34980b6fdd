"""The kind of event that a drag marks."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QComboBox

from scorer_app.gui.dialogs.form import ask_text
from scorer_app.sleep.event_kind import LIGHTS, EventKind, EventSignal
from scorer_app.sleep.event_labels import kind_named
from scorer_app.workspace.documents import Documents

_DOCUMENT = ("setting", "event_kinds")
_NOT_BY_HAND = {
    *LIGHTS,
    *(EventKind.DESATURATION, EventKind.REJECTED_DESATURATION, EventKind.APNOEA, EventKind.OTHER),
}
_AT_FIRST = {
    EventSignal.EEG: EventKind.AROUSAL,
    EventSignal.FLOW: EventKind.OBSTRUCTIVE_APNOEA,
    EventSignal.SPO2: EventKind.ARTEFACT,
    EventSignal.LEG: EventKind.LEG_MOVEMENT,
    EventSignal.SNORE: EventKind.SNORE,
}


class EventKindBox(QComboBox):
    """A list of event kinds: the standard kinds, the lab's own, and an entry that adds one.

    Each sort of trace remembers its own kind, so that arousals and apnoeas can be marked in turn.
    """

    def __init__(self, documents: Documents) -> None:
        super().__init__()
        self._documents = documents
        self._last = {signal: kind.label for signal, kind in _AT_FIRST.items()}
        standard = (kind.label for kind in EventKind if kind not in _NOT_BY_HAND)
        for label in dict.fromkeys((*standard, *self._own_kinds())):
            self.addItem(swatch(label), label)
        self.addItem("New Type…")
        self.setMaxVisibleItems(20)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMaximumWidth(170)
        self.setToolTip(
            "The type of event to mark. Drag on a breathing trace, or Shift-drag on any trace."
        )
        self.activated.connect(self._add_if_asked)
        self.currentTextChanged.connect(self._remember)

    @property
    def labels(self) -> list[str]:
        return [self.itemText(index) for index in range(self.count() - 1)]

    def label_for(self, signal: EventSignal | None, *, any_kind: bool = True) -> str:
        """What to mark on such a trace. `any_kind` allows an artefact or a lab's own kind."""
        chosen = self.currentText()
        suits_all = any_kind and kind_named(chosen).signal is None
        return chosen if signal is None or suits_all else self._last[signal]

    def follow(self, label: str) -> None:
        """Go on with a kind that was just used, unless one that suits every trace is chosen."""
        self._remember(label)
        if kind_named(label).signal and kind_named(self.currentText()).signal:
            self.setCurrentText(label)

    def _remember(self, label: str) -> None:
        if signal := kind_named(label).signal:
            self._last[signal] = label

    def _own_kinds(self) -> list[str]:
        return list(self._documents.get(*_DOCUMENT) or [])

    def _add_if_asked(self, index: int) -> None:
        if index < self.count() - 1:
            return
        self.setCurrentIndex(0)
        if name := ask_text(self, "New Event Type", "Name"):
            if self.findText(name) < 0:
                self._documents.put(*_DOCUMENT, [*self._own_kinds(), name])
                self.insertItem(index, swatch(name), name)
            if name in self.labels:
                self.setCurrentText(name)


def swatch(label: str) -> QIcon:
    """A square of the colour that events with this label are drawn in."""
    square = QPixmap(10, 10)
    square.fill(QColor(kind_named(label).colour))
    return QIcon(square)

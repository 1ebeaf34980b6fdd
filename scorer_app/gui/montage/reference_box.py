"""Choosing the channel that is subtracted from a trace."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QComboBox, QCompleter

from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Channel

_AS_RECORDED = "As recorded"


class ReferenceBox(QComboBox):
    """A list of references, the mastoids first, that typing narrows.

    An entry's data is its channel's label, or `None` for no reference.
    """

    def __init__(self) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(13)
        self.setToolTip("The channel to subtract. Type a part of its name to find it.")
        completer = QCompleter(self.model(), self)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(completer)

    def offer(self, channels: Iterable[Channel], chosen: str | None = None) -> None:
        self.clear()
        self.addItem(_AS_RECORDED, None)
        ordered = sorted(channels, key=lambda channel: channel.role is not Role.MASTOID)
        for label in dict.fromkeys(channel.label for channel in ordered):
            self.addItem(label, label)
        self.setCurrentIndex(max(self.findData(chosen), 0) if chosen else 0)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if field := self.lineEdit():
            field.selectAll()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._settle()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and self.currentText() != self.itemText(self.currentIndex()):
            self._settle()
            event.accept()
        else:
            super().keyPressEvent(event)

    def _settle(self) -> None:
        """Take the entry that was typed, so that the box never shows what is not in force."""
        typed = self.currentText().strip()
        if typed != self.itemText(self.currentIndex()).strip():
            flags = (Qt.MatchFlag.MatchFixedString, Qt.MatchFlag.MatchContains)
            found = (self.findText(typed, flag) for flag in flags)
            index = next((each for each in found if each >= 0), self.currentIndex())
            self.setCurrentIndex(index)
            self.setEditText(self.itemText(index))
            self.activated.emit(index)
        if (completer := self.completer()) and (matches := completer.popup()):
            matches.hide()

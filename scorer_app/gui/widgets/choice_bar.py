"""A line of text with buttons, across the top of what it is about."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QHBoxLayout, QWidget

from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.theme import current_theme, translucent


class ChoiceBar(QWidget):
    """A bar that tells or asks something.

    Never a dialog: it may appear while someone is pressing stage keys.
    """

    def __init__(self, *, takes_keyboard: bool = True) -> None:
        super().__init__()
        self._takes_keyboard = takes_keyboard
        self.label = plain_label(wrap=True)
        self.buttons: dict[str, QAbstractButton] = {}
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 4, 6, 4)
        self._row.addWidget(self.label, 1)
        self.hide()

    def say(self, text: str, choices: Mapping[str, Callable[[], object]]) -> None:
        """Show a text, with a button for each choice. No text hides the bar."""
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {
            name: push_button(name, handler, takes_keyboard=self._takes_keyboard)
            for name, handler in choices.items()
        }
        for button in self.buttons.values():
            self._row.addWidget(button)
        self.label.setText(text)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), translucent(current_theme().accent, 0.16))
            painter.fillRect(0, 0, 3, self.height(), current_theme().accent)

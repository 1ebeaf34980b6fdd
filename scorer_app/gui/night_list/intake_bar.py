"""A line above the night list on the folder that is, or was last, being taken in."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QHBoxLayout, QWidget

from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.theme import current_theme, translucent


class IntakeBar(QWidget):
    """A bar that tells how an intake went.

    Never a dialog: an intake may end while someone is pressing stage keys.
    """

    def __init__(self) -> None:
        super().__init__()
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
        self.buttons = {name: push_button(name, handler) for name, handler in choices.items()}
        for button in self.buttons.values():
            self._row.addWidget(button)
        self.label.setText(text)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), translucent(current_theme().accent, 0.16))
            painter.fillRect(0, 0, 3, self.height(), current_theme().accent)

"""Labels, buttons and tool tips in which text is only ever text."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QToolButton, QVBoxLayout, QWidget


def plain_label(text: str = "", *, wrap: bool = False, muted: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    if muted:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def colour_label(label: QLabel, colour: str) -> None:
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
    label.setPalette(palette)


def plain_tool_tip(text: str) -> str:
    """A tool tip that shows the text as it is.

    Qt guesses whether a tool tip is HTML, so it is always made so.
    """
    return "".join(f"<p>{html.escape(line)}</p>" for line in text.splitlines())


def without_mnemonics(text: str) -> str:
    """Escape the text for a menu, tab or button, where `&` would underline the next letter."""
    return text.replace("&", "&&")


def push_button(
    text: str, on_click: Callable[[], object], *, takes_keyboard: bool = True
) -> QPushButton:
    """Make a button.

    Never a dialog's default. In a panel, it should leave the keyboard with the traces.
    """
    button = QPushButton(text, autoDefault=False)
    if not takes_keyboard:
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.clicked.connect(lambda: on_click())
    return button


def flat_button(text: str, on_click: Callable[[], object]) -> QToolButton:
    """Make a flat button for a bar around the traces, which keep the keyboard."""
    button = QToolButton(autoRaise=True)
    button.setText(text)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.clicked.connect(on_click)
    return button


def stacked(bar: QWidget, body: QWidget) -> QWidget:
    """A bar above a body that takes the rest of the room, with no margins."""
    column = QVBoxLayout(both := QWidget())
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    column.addWidget(bar)
    column.addWidget(body, 1)
    return both


def row_of(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row

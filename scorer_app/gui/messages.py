"""Labels and message boxes in which text is only ever text."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QMessageBox, QToolButton, QWidget

from scorer_app.errors import ScorerError


def plain_label(text: str = "", *, wrap: bool = False, muted: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    if muted:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def flat_button(text: str, on_click: Callable[[], object]) -> QToolButton:
    """For a bar around the traces, which keep the keyboard."""
    button = QToolButton(autoRaise=True)
    button.setText(text)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.clicked.connect(on_click)
    return button


def show_error(parent: QWidget | None, error: BaseException) -> None:
    """Show a `ScorerError`. Anything else is a bug, and is raised for the crash handler."""
    if not isinstance(error, ScorerError):
        raise error
    where = f"{error.path}\n\n" if error.path else ""
    show_message(parent, f"{where}{error.cause}\n\n{error.way_out}", QMessageBox.Icon.Warning)


def show_message(
    parent: QWidget | None, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Information
) -> None:
    box = _box(parent, text, icon)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def confirm(parent: QWidget | None, question: str, verb: str) -> bool:
    box = _box(parent, question, QMessageBox.Icon.Question)
    yes = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is yes


def _box(parent: QWidget | None, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Sleep Scorer")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box

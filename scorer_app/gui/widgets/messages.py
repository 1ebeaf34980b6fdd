"""Message boxes in which text is only ever text."""

from bisect import bisect_left

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.button_icons import drop_button_icons
from scorer_app.gui.widgets.fitting import room_for

_MOST_LISTED = 10
_TEXT_WIDTH_PX = 380
_AROUND_THE_TEXT_PX = 180
"""A message box's margins and buttons, and its details once they are shown."""


def show_error(parent: QWidget | None, error: BaseException) -> None:
    """Show a `ScorerError`. Anything else is a bug, and is raised for the crash handler."""
    if not isinstance(error, ScorerError):
        raise error
    where = f"{error.path}\n\n" if error.path else ""
    show_message(parent, f"{where}{error.cause}\n\n{error.way_out}", QMessageBox.Icon.Warning)


def show_message(
    parent: QWidget | None, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Information
) -> None:
    # A drive that goes away fails the page and every waiting step in the same words.
    if text in open_messages():
        return
    box = _box(parent, text, icon)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.addButton(QMessageBox.StandardButton.Ok)
    drop_button_icons(box)
    box.open()


def at_most(lines: list[str]) -> list[str]:
    """As many of the lines as fit a message box."""
    rest = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"… and {rest} more"] if rest > 0 else lines


def open_messages() -> list[str]:
    windows = QApplication.topLevelWidgets()
    boxes = (box for box in windows if isinstance(box, QMessageBox) and box.isVisible())
    return [box.detailedText() or box.text() for box in boxes]


def confirm(parent: QWidget | None, question: str, verb: str) -> bool:
    return choose(parent, question, verb) is not None


def choose(parent: QWidget | None, question: str, *answers: str) -> str | None:
    """Ask a question, and return the answer that was clicked, or `None` for Cancel."""
    box = _box(parent, question, QMessageBox.Icon.Question)
    buttons = {text: box.addButton(text, QMessageBox.ButtonRole.AcceptRole) for text in answers}
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    drop_button_icons(box)
    box.exec()
    box.deleteLater()
    return next((text for text, button in buttons.items() if button is box.clickedButton()), None)


def _box(parent: QWidget | None, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Sleep Scorer")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(fitting := _as_much_as_fits(text, box))
    if fitting != text:
        box.setDetailedText(text)
    return box


def _as_much_as_fits(text: str, box: QMessageBox) -> str:
    """A message box cannot scroll. The last paragraph stays: it is the question or the way out."""
    height = room_for(box).height() - _AROUND_THE_TEXT_PX

    def fits(text: str) -> bool:
        bounds = box.fontMetrics().boundingRect(
            0, 0, _TEXT_WIDTH_PX, 0, Qt.TextFlag.TextWordWrap, text
        )
        return bounds.height() <= height

    if fits(text):
        return text
    start, _, end = text.rpartition("\n\n")
    start, end = (start, f" …\n\n{end}") if start and fits(f"\n\n{end}") else (text, " …")
    length = bisect_left(range(len(start)), True, key=lambda n: not fits(start[: n + 1] + end))
    return start[:length].rstrip() + end

"""A box for seconds, or another number, in a panel."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QSizePolicy

_MOST_SECONDS = 9_999_999


class NumberBox(QDoubleSpinBox):
    """A spin box for a panel.

    It reports only a finished number, and a passing wheel does not change it.
    """

    def __init__(self, name: str, on_change: Callable[[], None]) -> None:
        super().__init__(decimals=3, singleStep=0.01, suffix=" s")
        self.setKeyboardTracking(False)
        self.setAccessibleName(name)
        self.setRange(-_MOST_SECONDS, _MOST_SECONDS)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(100)
        self.valueChanged.connect(lambda _: on_change())

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(value)

    def finish_typing(self) -> None:
        """Take the number that is being typed.

        For a panel's button, whose click does not take the keyboard from the box.
        """
        if self.cleanText() != self.textFromValue(self.value()):
            self.interpretText()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

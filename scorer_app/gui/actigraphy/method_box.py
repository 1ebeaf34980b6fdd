"""The choice of scoring method."""

from PySide6.QtWidgets import QComboBox

from scorer_app.actigraphy.scoring import Method


class MethodBox(QComboBox):
    """A drop-down list of the methods that score wrist activity."""

    def __init__(self, method: Method) -> None:
        super().__init__()
        self.addItems([each.label for each in Method])
        self.setAccessibleName("Scoring method")
        self.set_method(method)

    def method(self) -> Method:
        return list(Method)[self.currentIndex()]

    def set_method(self, method: Method) -> None:
        self.setCurrentIndex(list(Method).index(method))

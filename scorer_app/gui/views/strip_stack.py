"""The overview's optional strips, which give way where the traces would be too small."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QScrollBar, QVBoxLayout, QWidget

from scorer_app.gui.views.night_axis import MARGIN_PX

_NOT_WORTH_SCROLLING_PX = 40


class StripStack(QScrollArea):
    """Stacks the whole-night strips.

    Given less height than they ask for, the strips first shrink and then scroll.
    """

    def __init__(self, strips: Iterable[QWidget]) -> None:
        super().__init__(widgetResizable=True)
        self._strips = list(strips)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for strip in self._strips:
            column.addWidget(strip)
        self.setWidget(body)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        # Qt's own bar would narrow the strips, and put them out of line with the hypnogram.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._bar = QScrollBar(self)
        self._bar.hide()
        self._bar.valueChanged.connect(self.verticalScrollBar().setValue)
        self.verticalScrollBar().valueChanged.connect(self._bar.setValue)
        self.verticalScrollBar().rangeChanged.connect(self._set_range)

    def fit_into(self, height: int) -> None:
        shown = [strip for strip in self._strips if not strip.isHidden()]
        least = sum(strip.minimumHeight() for strip in shown)
        if height < least <= height + _NOT_WORTH_SCROLLING_PX:
            height = least
        height = min(height, sum(strip.maximumHeight() for strip in shown))
        if height != self.maximumHeight():
            self.setFixedHeight(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._bar.setGeometry(self.width() - MARGIN_PX, 0, MARGIN_PX, self.height())
        self._bar.setPageStep(self.height())

    def _set_range(self, least: int, most: int) -> None:
        self._bar.setRange(least, most)
        self._bar.setVisible(most > least)

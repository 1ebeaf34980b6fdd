"""The whole night under the traces: the hypnogram, the other strips and the clock."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QScrollBar, QVBoxLayout, QWidget

from scorer_app.gui.views.night_axis import MARGIN_PX
from scorer_app.gui.views.strip import Strip
from scorer_app.gui.views.strip_heights import StripHeight, share_height

_LEAST_TO_SCROLL_PX = 16


class Overview(QWidget):
    """Shares its height among the strips.

    Given too little, the strips first shrink, and then those under the hypnogram scroll.
    """

    def __init__(
        self, hypnogram: Strip, compared: Sequence[QWidget], strips: Sequence[Strip], clock: Strip
    ) -> None:
        """`compared` are the strips that are there to be read against the hypnogram."""
        super().__init__()
        self._hypnogram, self._clock = hypnogram, clock
        self._compared, self._strips = compared, (*compared, *strips)
        self.stack = _StripStack(self._strips)
        for part in (hypnogram, self.stack, clock):
            part.setParent(self)
        self.setMinimumHeight(hypnogram.heights.least + _LEAST_TO_SCROLL_PX + clock.heights.least)

    @property
    def height_to_compare(self) -> int:
        """The least that shows the hypnogram with all that is compared with it."""
        parts = (self._hypnogram, *self._compared, self._clock)
        return sum(_heights_of(part).least for part in parts)

    def heights(self) -> list[StripHeight]:
        """Of the hypnogram, each strip and the clock. A hidden strip has none."""
        return [_heights_of(each) for each in (self._hypnogram, *self._strips, self._clock)]

    def arrange(self) -> None:
        width, height = self.width(), self.height()
        top, *middle, foot = share_height(height, self.heights())
        for strip, its_height in zip(self._strips, middle, strict=True):
            if not strip.isHidden():
                strip.setFixedHeight(its_height)
        self._hypnogram.setGeometry(0, 0, width, top)
        self.stack.setGeometry(0, top, width, height - top - foot)
        self._clock.setGeometry(0, height - foot, width, foot)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()


def _heights_of(strip: QWidget) -> StripHeight:
    if strip.isHidden() and strip.testAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide):
        return StripHeight.fixed(0)
    return strip.heights if isinstance(strip, Strip) else StripHeight.fixed(strip.minimumHeight())


class _StripStack(QScrollArea):
    def __init__(self, strips: Sequence[QWidget]) -> None:
        super().__init__(widgetResizable=True)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for strip in strips:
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

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._bar.setGeometry(self.width() - MARGIN_PX, 0, MARGIN_PX, self.height())
        self._bar.setPageStep(self.height())

    def _set_range(self, least: int, most: int) -> None:
        self._bar.setRange(least, most)
        self._bar.setVisible(most > least)

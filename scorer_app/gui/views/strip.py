"""What the whole-night strips have in common: a cached drawing, the cursor, and clicking."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from scorer_app.gui.state.session import Session
from scorer_app.gui.views.night_axis import GUTTER_PX, NightAxis
from scorer_app.gui.views.painting import RIGHT, blank_canvas, draw_text, scaled_font
from scorer_app.gui.views.strip_heights import StripHeight
from scorer_app.gui.widgets.theme import current_theme, translucent

_AFTER_THE_PAGE_MS = 40


class Strip(QWidget):
    """The base of the whole-night strips.

    A click goes to an epoch, and with Shift selects up to it.
    """

    def __init__(self, session: Session, heights: StripHeight) -> None:
        super().__init__()
        self._session = session
        self._drawn: tuple[Hashable, Hashable, QPixmap] | None = None
        """Its shape and theme, its content, and the drawing."""
        self._after_the_page = QTimer(self, singleShot=True, interval=_AFTER_THE_PAGE_MS)
        self._after_the_page.timeout.connect(self.update)
        self.heights = heights
        """The `Overview` gives it its height, by these."""
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        session.changed.connect(self.update)
        session.cursor.moved.connect(self._let_the_page_go_first)

    @property
    def axis(self) -> NightAxis:
        return NightAxis(self.width(), self._session.night.epoch_count)

    def content(self) -> Hashable:
        """Whatever `draw` depends on; it runs again only when this differs."""
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def column_epochs(self) -> NDArray[np.int64]:
        return self.axis.column_epochs(self.devicePixelRatioF())

    def lane(self, top: float, height: float) -> QRectF:
        return QRectF(GUTTER_PX, top, self.axis.width, height)

    def draw_label(self, painter: QPainter, lane: QRectF, text: str) -> None:
        box = QRectF(0, lane.top(), GUTTER_PX - 6, lane.height())
        draw_text(painter, box, text, current_theme().muted, RIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, cursor, axis = current_theme(), self._session.cursor, self.axis
        shape = (self.width(), self.height(), self.devicePixelRatioF(), theme.name)
        if (
            self._drawn is None
            or self._drawn[0] != shape
            or (not self._after_the_page.isActive() and self._drawn[1] != self.content())
        ):
            canvas = blank_canvas(self)
            with QPainter(canvas) as painter:
                painter.setFont(scaled_font(self, 0.85))
                self.draw(painter)
            self._drawn = (shape, self.content(), canvas)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawn[2])
            if len(selection := cursor.selection) > 1:
                left, right = axis.x_of(selection.start), axis.x_of(selection.stop)
                box = QRectF(left, 0, right - left, self.height())
                painter.fillRect(box, translucent(theme.accent, 0.25))
            line = QRectF(round(axis.x_of(cursor.epoch + 0.5)), 0, 1, self.height())
            painter.fillRect(line, QColor(theme.text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._point(event, jump=True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._point(event, jump=False)

    def _let_the_page_go_first(self) -> None:
        """The cursor moves at once. What the key changed is drawn just after the new page."""
        self._after_the_page.start()
        self.update()

    def _point(self, event: QMouseEvent, *, jump: bool) -> None:
        cursor, epoch = self._session.cursor, self.axis.epoch_at(event.position().x())
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            cursor.extend_to(epoch)
        else:
            (cursor.jump if jump else cursor.go)(epoch)

"""The page of traces."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from scorer_app.gui.state.session import Session
from scorer_app.gui.views import page_overlays
from scorer_app.gui.views.page_layout import PageLayout
from scorer_app.gui.views.page_pictures import PagePicture, PagePictures
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.page import Row, Stretch, rows_of
from scorer_app.review.display.ruler import Measurement, measure, slow_wave_seconds
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import EPOCH_S

_READ_AHEAD_MS = 30
_DRAG_PX = 4
_WHEEL_NOTCH = 120


class TraceView(QWidget):
    """A drag measures. With Shift, or in marking mode, it marks an event."""

    marked = Signal(float, float)
    """The onset and duration of an event."""
    measured = Signal()
    magnified = Signal(object, int)
    """A `Trace`, and by how many steps."""
    menu_requested = Signal(object, float, QPoint)
    """The `Row`, the second and the point on the screen."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.guides = False
        self.marks_events = False
        self.rows: list[Row] = []
        self.stretches: list[Stretch] = []
        self.measurements: list[Measurement] = []
        self._rows_key: Hashable = None
        self._pictures = PagePictures(self, [], None)
        # While the scorer reads this page, the next is drawn.
        self._ahead = QTimer(self, singleShot=True, interval=_READ_AHEAD_MS)
        self._ahead.timeout.connect(self._draw_next_page)
        self._drag: tuple[QPointF, QPointF, bool] | None = None
        self._wheel = 0
        self._unreadable = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setMinimumSize(420, 200)
        session.changed.connect(self._on_changed)
        session.cursor.moved.connect(self.clear_ruler)
        self._on_changed()

    @property
    def page(self) -> PageLayout:
        cursor = self._session.cursor
        size = (self.width(), self.height())
        return PageLayout(*size, cursor.page_start_s, cursor.page_s, len(self.rows))

    def clear_ruler(self) -> None:
        self._drag = None
        if self.measurements:
            self.measurements = []
            self.measured.emit()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        page, session = self.page, self._session
        picture = self._pictures.of(page, self.guides)
        self._show_picture(picture)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, picture.pixmap)
            painter.setFont(scaled_font(self, 0.9, bold=True))
            hypnogram = session.scoring.hypnogram
            page_overlays.draw_stages(painter, page, hypnogram, session.cursor.selection)
            painter.setFont(scaled_font(self, 0.9))
            page_overlays.draw_events(painter, page, self._events())
            self._draw_tools(painter, page)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.rows:
            shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._drag = (event.position(), event.position(), shifted or self.marks_events)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag = (self._drag[0], event.position(), self._drag[2])
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            return
        origin, _, marking = self._drag
        self._drag = (origin, event.position(), marking)
        if abs(event.position().x() - origin.x()) < _DRAG_PX:
            self.clear_ruler()
        elif marking:
            start_s, stop_s = self._dragged_seconds()
            if stop_s > start_s:
                self.marked.emit(round(start_s, 2), round(stop_s - start_s, 2))
        elif measurement := self._dragged_measurement():
            self.measurements.append(measurement)
            self.measured.emit()
        self._drag = None
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel += event.angleDelta().y()
        notches = int(self._wheel / _WHEEL_NOTCH)
        self._wheel -= notches * _WHEEL_NOTCH
        if notches and event.modifiers() & Qt.KeyboardModifier.ControlModifier and self.rows:
            self.magnified.emit(self.rows[self.page.row_at(event.position().y())].trace, notches)
        elif notches:
            self._session.cursor.step(-notches)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.rows:
            row = self.rows[self.page.row_at(event.pos().y())]
            self.menu_requested.emit(row, self.page.second_at(event.pos().x()), event.globalPos())

    def _on_changed(self) -> None:
        night, montage = self._session.night, self._session.montage
        signals = ((night.on_epochs(d), night.flags(d), night.is_trusted(d)) for d in night.devices)
        if (key := (montage, *signals)) != self._rows_key:
            self._rows_key, self.rows = key, rows_of(night, montage)
            self._pictures = PagePictures(self, self.rows, night.primary.start)
            self.clear_ruler()
        self.update()

    def _draw_next_page(self) -> None:
        if not self._unreadable and self.isVisible():
            start_s = self._session.cursor.page_start_s + min(self.page.page_s, EPOCH_S)
            self._pictures.of(replace(self.page, page_start_s=start_s), self.guides)

    def _show_picture(self, picture: PagePicture) -> None:
        if picture.stretches is not self.stretches:
            self.stretches = picture.stretches
            self._ahead.start()
        if picture.error and not self._unreadable:
            self._session.failed.emit(picture.error)
        self._unreadable = picture.error is not None

    def _events(self) -> Iterator[tuple[Event, str, bool]]:
        theme, session = current_theme(), self._session
        marked = session.scoring.hypnogram.events
        yield from ((event, theme.accent, True) for event in marked)
        yield from ((event, theme.warning, True) for event in session.suggestions)
        yield from ((event, theme.muted, False) for event in session.annotations)

    def _draw_tools(self, painter: QPainter, page: PageLayout) -> None:
        shown = list(self.measurements)
        if self._drag and self._drag[2]:
            box = page.span_box(*self._dragged_seconds())
            painter.fillRect(box, translucent(current_theme().accent, 0.25))
        elif measurement := self._dragged_measurement():
            shown.append(measurement)
        for each in shown:
            total = slow_wave_seconds(shown, self._session.cursor.epoch)
            text = f"{each} · slow waves {total:.1f} s" if total else str(each)
            page_overlays.draw_measurement(painter, page, each, text if each is shown[-1] else "")

    def _dragged_seconds(self) -> tuple[float, float]:
        end_s = self._session.night.primary.duration_s
        ends = self._drag[:2] if self._drag else (QPointF(), QPointF())
        first, second = (min(max(self.page.second_at(end.x()), 0), end_s) for end in ends)
        return min(first, second), max(first, second)

    def _dragged_measurement(self) -> Measurement | None:
        if self._drag is None or len(self.stretches) != len(self.rows):
            return None
        row = self.page.row_at(self._drag[0].y())
        return measure(row, self.rows[row].channel, self.stretches[row], *self._dragged_seconds())

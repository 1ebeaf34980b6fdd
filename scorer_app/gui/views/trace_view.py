"""A pane of traces."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from scorer_app.gui.event_kinds import EventKindBox
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.shown_events import ShownEvents
from scorer_app.gui.views import page_overlays
from scorer_app.gui.views.event_marks import EventMarks, Mark, draw_marks, mark_at
from scorer_app.gui.views.page_drags import Drag, Tool, tool_on
from scorer_app.gui.views.page_layout import PageLayout
from scorer_app.gui.views.page_pictures import PagePicture, PagePictures
from scorer_app.gui.views.painting import scaled_font, scaled_metrics
from scorer_app.review.display.events import ListedEvent, Origin, channel_name, signal_of
from scorer_app.review.display.page import Row, Stretch
from scorer_app.review.display.ruler import Measurement, measure, slow_wave_seconds
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventSignal
from scorer_app.sleep.stage import EPOCH_S

_CONTEXT = 1 / 15
"""The share of a page that shows on either side of it."""
_READ_AHEAD_MS = 30
_DRAG_PX = 4
_WHEEL_NOTCH = 120


class TraceView(QWidget):
    """One pane of traces.

    A click selects an event. A drag measures, or marks, moves or resizes an event.
    """

    reshaped = Signal(object)
    """A `ListedEvent` as a drag left it. A new one has no key."""
    measured = Signal(object)
    """The pane's `Measurement`s."""
    magnified = Signal(object, int)
    """A `Trace`, and by how many steps."""
    menu_requested = Signal(object, float, QPoint)
    """The `Row`, the second and the point on the screen."""

    def __init__(
        self, session: Session, events: ShownEvents, kinds: EventKindBox, long_s: int | None = None
    ) -> None:
        """With `long_s`, it shows that many seconds around the epoch, and not the cursor's page."""
        super().__init__()
        self._session, self._events, self._kinds = session, events, kinds
        self.long_s = long_s
        self.guides = False
        self.marks_events = False
        self.rows: tuple[Row, ...] = ()
        self.stretches: list[Stretch] = []
        self.measurements: list[Measurement] = []
        self._placing = EventMarks((), is_long=False)
        self._pictures = PagePictures(self, session.night.primary.start)
        # While the scorer reads this page, the next is drawn.
        self._ahead = QTimer(self, singleShot=True, interval=_READ_AHEAD_MS)
        self._ahead.timeout.connect(self._draw_next_page)
        self._drag: Drag | None = None
        self._wheel = 0
        self._unreadable = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setMinimumSize(420, 64)
        session.changed.connect(self.update)
        events.changed.connect(self.update)
        session.cursor.moved.connect(self.clear_ruler)

    @property
    def page(self) -> PageLayout:
        cursor, size = self._session.cursor, (self.width(), self.height())
        if self.long_s is None:
            context_s = cursor.page_s * _CONTEXT
            return PageLayout(*size, cursor.page_start_s, cursor.page_s, self.rows, context_s)
        start_s = cursor.epoch * EPOCH_S - (self.long_s - EPOCH_S) // 2
        return PageLayout(*size, start_s, self.long_s, self.rows)

    def show_rows(self, rows: Sequence[Row], all_rows: Sequence[Row]) -> None:
        """Show these rows. `all_rows` includes those of the other pane."""
        self.rows = tuple(rows)
        self._placing = EventMarks(all_rows, is_long=self.long_s is not None)
        self.clear_ruler()

    def marks(self, page: PageLayout) -> list[Mark]:
        """The events in view, with one that is being dragged as it now is."""
        items = self._events.all.between(page.start_s, page.stop_s)
        if self._drag and (dragged := self._drag.outcome(self._night_s)):
            items = [*(item for item in items if item != self._drag.item), dragged]
        return self._placing.placed(page, items, scaled_metrics(self, 0.85))

    def clear_ruler(self) -> None:
        self._drag = None
        if self.measurements:
            self.measurements = []
            self.measured.emit([])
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
            painter.setFont(scaled_font(self, 0.85))
            draw_marks(painter, self.marks(page), self._events.is_selected)
            self._draw_tools(painter, page)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.rows:
            self._drag = self._drag_from(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._follow(self._drag, event.position())
        elif self.rows:
            self.setCursor(self._drag_from(event).tool.pointer)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (drag := self._drag) is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self._follow(drag, event.position())
        measurement, self._drag = self._dragged_measurement(), None
        if not drag.has_moved:
            self.clear_ruler()
            self._select_at(event.position())
        elif outcome := drag.outcome(self._night_s):
            self.reshaped.emit(outcome)
        elif measurement:
            self.measurements.append(measurement)
            self.measured.emit(self.measurements)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.page.page_s > EPOCH_S:
            selected = self._events.selected
            self._session.cursor.jump_to_second(self._second_at(event.position()))
            self._events.select(selected)
        else:
            self.mousePressEvent(event)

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
            point = QPointF(event.pos())
            self._select_at(point)
            row = self.rows[self.page.row_at(point.y())]
            self.menu_requested.emit(row, self._second_at(point), event.globalPos())

    @property
    def _night_s(self) -> float:
        return self._session.night.as_read(self._session.night.stored.primary).duration_s

    def _second_at(self, point: QPointF) -> float:
        return min(max(self.page.second_at(point.x()), 0), self._night_s)

    def _select_at(self, point: QPointF) -> None:
        mark = mark_at(self.marks(self.page), point)
        self._events.select([mark.item] if mark else [])

    def _drag_from(self, event: QMouseEvent) -> Drag:
        """Shift always marks and Ctrl always measures. Else it depends on what is under it."""
        page, point, keys = self.page, event.position(), event.modifiers()
        row, second = page.row_at(point.y()), self._second_at(point)
        signal = signal_of(self.rows[row])
        if keys & Qt.KeyboardModifier.ControlModifier:
            return Drag(Tool.MEASURE, row, None, second, second)
        shifted = bool(keys & Qt.KeyboardModifier.ShiftModifier)
        on_breathing = signal is EventSignal.FLOW
        # Elsewhere an event is selected first, so that the ruler can be used within it.
        movable = [
            mark
            for mark in self.marks(page)
            if mark.item.key
            and (self._events.is_selected(mark.item) or (on_breathing and mark.row == row))
        ]
        if not shifted and (mark := mark_at(movable, point)):
            return Drag(tool_on(mark, page, point), row, mark.item, second, second)
        if not (shifted or self.marks_events or on_breathing):
            return Drag(Tool.MEASURE, row, None, second, second)
        label = self._kinds.label_for(signal, any_kind=shifted or self.marks_events)
        new = ListedEvent(Event(second, 0, label, channel_name(self.rows[row])), Origin.MARKED)
        return Drag(Tool.MARK, row, new, second, second)

    def _follow(self, drag: Drag, point: QPointF) -> None:
        drag.second = self._second_at(point)
        drag.has_moved |= abs(drag.second - drag.origin_s) * self.page.pixels_per_second >= _DRAG_PX
        self.update()

    def _draw_next_page(self) -> None:
        """One at a time, so that a key never waits long: where the queue leads, then the next."""
        if self._unreadable or not self.isVisible():
            return
        page, cursor = self.page, self._session.cursor
        leaps_s = [(epoch - cursor.epoch) * EPOCH_S for epoch in cursor.likely_next]
        if self.long_s is None:
            leaps_s = [leap_s - cursor.second % EPOCH_S for leap_s in leaps_s]
        starts_s = (page.page_start_s + s for s in (*leaps_s, min(page.page_s, EPOCH_S)))
        if missing := [start_s for start_s in starts_s if not self._pictures.holds(start_s)]:
            self._pictures.of(replace(page, page_start_s=missing[0]), self.guides)
            self._ahead.start()

    def _show_picture(self, picture: PagePicture) -> None:
        if picture.stretches is not self.stretches:
            self.stretches = picture.stretches
            self._ahead.start()
        if picture.error and not self._unreadable:
            self._session.failed.emit(picture.error)
        self._unreadable = picture.error is not None

    def _draw_tools(self, painter: QPainter, page: PageLayout) -> None:
        shown = list(self.measurements)
        if self._drag and (dragged := self._drag.outcome(self._night_s)):
            box = page.span_box(dragged.event.onset_s, dragged.event.end_s, self._drag.row)
            text = f"{dragged.group} · {dragged.event.duration_s:.1f} s"
            page_overlays.draw_callout(painter, page, box, text)
        elif measurement := self._dragged_measurement():
            shown.append(measurement)
        for each in shown:
            total = slow_wave_seconds(shown, self._session.cursor.epoch)
            text = f"{each} · slow waves {total:.1f} s" if total else str(each)
            page_overlays.draw_measurement(painter, page, each, text if each is shown[-1] else "")

    def _dragged_measurement(self) -> Measurement | None:
        drag = self._drag
        if drag is None or drag.tool is not Tool.MEASURE or len(self.stretches) != len(self.rows):
            return None
        row = drag.row
        return measure(row, self.rows[row].channel, self.stretches[row], *drag.seconds)

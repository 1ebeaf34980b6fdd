"""Every day of a wrist recording, one a row, with rest intervals that can be edited."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from scorer_app.actigraphy.day_rows import DayRows
from scorer_app.actigraphy.resampling import counts_at
from scorer_app.actigraphy.rest import RestIntervals, tidied
from scorer_app.gui.actigraphy.painting import full_scale, paint_counts, paint_states
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.sleep.activity import RestInterval, ScoredActivity
from scorer_app.sleep.clock import DAY_S
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S

_GUTTER_PX = 92
_MARGIN_PX = 20
_HEADER_PX = 22
_ROW_PX = (40, 96)
_STATES_PX = 6
_GAP_PX = 5
_GRIP_PX = 5
_SNAP_S = 60


@dataclass(frozen=True)
class _Drag:
    """A new interval has no index, and moves its end only."""

    index: int | None
    interval: RestInterval
    grabbed_s: float
    moves_start: bool
    moves_stop: bool

    def moved_to(self, seconds: float) -> RestInterval:
        step = round((seconds - self.grabbed_s) / _SNAP_S) * _SNAP_S
        start_s = self.interval.start_s + step * self.moves_start
        stop_s = self.interval.stop_s + step * self.moves_stop
        return RestInterval(min(start_s, stop_s), max(start_s, stop_s))


class Actogram(QWidget):
    """Draws wrist activity a day to a row, with rest intervals that can be edited.

    Shows what it is given. An edit is only a signal until `set_intervals` brings it back.
    """

    edited = Signal(object)
    selected = Signal(int)
    pointed_at = Signal(str)

    def __init__(self, scored: ScoredActivity, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._scored = scored
        self._days = DayRows.of(scored.activity)
        self._intervals: RestIntervals = ()
        self._selection: int | None = None
        self._drag: _Drag | None = None
        self._pointer_s = 0.0
        self._pressed_at = QPointF()
        self._counts = counts_at(scored.activity, EPOCH_S)
        self._top = full_scale(self._counts)
        self.setMinimumSize(560, _HEADER_PX + self._days.count * _ROW_PX[0])
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Actogram")

    def set_scored(self, scored: ScoredActivity) -> None:
        """Show the same activity by another method."""
        self._scored = scored
        self.update()

    def set_intervals(self, intervals: RestIntervals) -> None:
        self._intervals, self._drag = intervals, None
        self.update()

    def set_selection(self, index: int | None) -> None:
        self._selection = index
        self.update()

    def point_at(self, seconds: float) -> QPointF:
        """Where one of the activity's seconds is drawn."""
        row, into_s = self._days.position_of(seconds)
        area = self._row_area(row)
        return QPointF(area.left() + into_s / DAY_S * area.width(), area.center().y())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(current_theme().canvas))
            self._paint_hours(painter)
            for row in range(self._days.count):
                if self._row_area(row).intersects(QRectF(event.rect()).adjusted(-999, 0, 999, 0)):
                    self._paint_day(painter, row)
                    self._paint_intervals(painter, row)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        inside = any(self._row_area(r).contains(event.position()) for r in range(self._days.count))
        if event.button() == Qt.MouseButton.LeftButton and inside:
            self._pressed_at = event.position()
            self._pointer_s = self._seconds_at(event.position())
            self._drag = self._drag_from(self._pointer_s)
            self.selected.emit(-1 if self._drag.index is None else self._drag.index)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        seconds = self._seconds_at(event.position())
        if self._drag is None:
            self.setCursor(_cursor_for(self._drag_from(seconds)))
            self.pointed_at.emit(self._days.describe(seconds))
            return
        has_moved = self._pointer_s != self._drag.grabbed_s
        if has_moved or (event.position() - self._pressed_at).manhattanLength() >= _GRIP_PX - 1:
            self._pointer_s = seconds
            moved = self._drag.moved_to(seconds)
            ends = (self._days.describe(end) for end in (moved.start_s, moved.stop_s))
            self.pointed_at.emit(" to ".join(ends))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is not None and event.button() == Qt.MouseButton.LeftButton:
            intervals = tidied(self._shown_intervals(), self._scored.activity)
            self._drag = None
            self.update()
            if intervals != self._intervals:
                self.edited.emit(intervals)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.set_intervals(self._intervals)
        else:
            super().keyPressEvent(event)

    def _shown_intervals(self) -> list[RestInterval]:
        shown = list(self._intervals)
        if self._drag is not None:
            moved = self._drag.moved_to(self._pointer_s)
            if self._drag.index is None:
                shown.append(moved)
            else:
                shown[self._drag.index] = moved
        return shown

    def _drag_from(self, seconds: float) -> _Drag:
        grip_s = _GRIP_PX / self._row_area(0).width() * DAY_S
        for index, each in enumerate(self._intervals):
            if each.start_s - grip_s <= seconds <= each.stop_s + grip_s:
                to_start, to_stop = abs(seconds - each.start_s), abs(seconds - each.stop_s)
                whole = min(to_start, to_stop) > grip_s
                nearer_start = to_start < to_stop
                return _Drag(index, each, seconds, whole or nearer_start, whole or not nearer_start)
        start_s = self._days.on_the_minute(seconds)
        return _Drag(None, RestInterval(start_s, start_s), seconds, False, True)

    def _row_px(self) -> int:
        return min(max((self.height() - _HEADER_PX) // self._days.count, _ROW_PX[0]), _ROW_PX[1])

    def _row_area(self, row: int) -> QRectF:
        width = self.width() - _GUTTER_PX - _MARGIN_PX
        return QRectF(
            _GUTTER_PX, _HEADER_PX + row * self._row_px(), width, self._row_px() - _GAP_PX
        )

    def _seconds_at(self, point: QPointF) -> float:
        row = min(max(int((point.y() - _HEADER_PX) // self._row_px()), 0), self._days.count - 1)
        area = self._row_area(row)
        return self._days.seconds_at(row, (point.x() - area.left()) / area.width() * DAY_S)

    def _paint_hours(self, painter: QPainter) -> None:
        theme, area = current_theme(), self._row_area(self._days.count - 1)
        for hour in range(0, 25, 2 if area.width() > 700 else 4):
            x = area.left() + hour / 24 * area.width()
            painter.fillRect(
                QRectF(x, _HEADER_PX, 1, area.bottom() - _HEADER_PX), QColor(theme.grid)
            )
            painter.setPen(QColor(theme.muted))
            label = QRectF(x - 30, 0, 60, _HEADER_PX)
            painter.drawText(label, Qt.AlignmentFlag.AlignCenter, self._days.hour_label(hour))

    def _paint_day(self, painter: QPainter, row: int) -> None:
        area = self._row_area(row)
        painter.setPen(QColor(current_theme().text))
        gutter = QRectF(0, area.top(), _GUTTER_PX - 8, area.height())
        align = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(gutter, align, self._days.label(row))
        in_row = self._days.epochs_in(row)
        step = area.width() * EPOCH_S / DAY_S
        for first, stop in spans_of(in_row >= 0):
            epochs = in_row[first:stop]
            left, width = area.left() + first * step, len(epochs) * step
            bars = QRectF(left, area.top() + 2, width, area.height() - _STATES_PX - 3)
            paint_counts(painter, bars, self._counts[epochs], self._top)
            band = QRectF(left, area.bottom() - _STATES_PX, width, _STATES_PX)
            paint_states(painter, band, self._scored.states[epochs])

    def _paint_intervals(self, painter: QPainter, row: int) -> None:
        area, accent = self._row_area(row), current_theme().accent
        for index, interval in enumerate(self._shown_intervals()):
            ends = [self._days.position_of(end) for end in (interval.start_s, interval.stop_s)]
            if not ends[0][0] <= row <= ends[1][0] or interval.start_s == interval.stop_s:
                continue
            left, right = (
                area.left() + min(max(at - row + into_s / DAY_S, 0), 1) * area.width()
                for at, into_s in ends
            )
            fill = translucent(accent, 0.36 if index == self._selection else 0.15)
            painter.fillRect(
                QRectF(left, area.top(), right - left, area.height() - _STATES_PX), fill
            )
            for x, (at, _) in zip((left, right), ends, strict=True):
                if at == row:
                    painter.fillRect(QRectF(x - 1, area.top(), 2, area.height()), QColor(accent))


def _cursor_for(drag: _Drag) -> Qt.CursorShape:
    if drag.index is None:
        return Qt.CursorShape.CrossCursor
    whole = drag.moves_start and drag.moves_stop
    return Qt.CursorShape.OpenHandCursor if whole else Qt.CursorShape.SizeHorCursor

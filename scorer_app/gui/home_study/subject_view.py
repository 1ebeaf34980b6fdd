"""A person's trends, above their hypnograms stacked by clock time."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from scorer_app.gui.home_study.canvas import PIXELS_A_MM, PainterCanvas, theme_inks
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.home_study.charts import AXIS_HEIGHT, TREND_HEIGHT, SubjectCharts
from scorer_app.review.home_study.subject import TRENDS, Subject, SubjectNight

_MARGIN_MM = 3
_HEAD_MM = _MARGIN_MM + TREND_HEIGHT + AXIS_HEIGHT
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


class SubjectView(QAbstractScrollArea):
    """Draws a subject's nights.

    The nights scroll under the trends and the clock. Only those in view are drawn.
    """

    selected = Signal()
    activated = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.subject = Subject("", ())
        self._night_id: int | None = None
        self._charts = self._lay_out()
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setMinimumSize(900, 300)

    @property
    def night(self) -> SubjectNight | None:
        return next((n for n in self.subject.nights if n.entry.id == self._night_id), None)

    def show_subject(self, subject: Subject) -> None:
        self.subject = subject
        self._charts = self._lay_out()
        self.viewport().update()
        self.selected.emit()

    def select(self, row: int) -> None:
        if 0 <= row < len(self.subject.nights):
            self._night_id, bar = self.subject.nights[row].entry.id, self.verticalScrollBar()
            top, bottom = round(row * self._row_px), round((row + 1) * self._row_px)
            bar.setValue(max(min(bar.value(), top), bottom - bar.pageStep()))
            self.viewport().update()
            self.selected.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        charts, head_px = self._charts, round(_HEAD_MM * PIXELS_A_MM)
        charts.inks = theme_inks()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), current_theme().canvas)
            if not self.subject.nights:
                return
            canvas = PainterCanvas(painter)
            charts.draw_trends(canvas, _MARGIN_MM, columns=len(TRENDS))
            charts.draw_axis(canvas, _HEAD_MM - AXIS_HEIGHT)
            painter.setClipRect(self.viewport().rect().adjusted(0, head_px, 0, 0))
            rows = slice(self._row_at(head_px), self._row_at(self.viewport().height()) + 1)
            for row, night in list(enumerate(self.subject.nights))[rows]:
                top = head_px + round(row * self._row_px) - self.verticalScrollBar().value()
                if night.entry.id == self._night_id:
                    box = QRect(0, top, self.viewport().width(), round(self._row_px))
                    painter.fillRect(box, translucent(current_theme().accent, 0.14))
                charts.draw_night(canvas, night, night.entry.name, top / PIXELS_A_MM)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._charts = self._lay_out()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.position().y() >= _HEAD_MM * PIXELS_A_MM:
            self.select(self._row_at(event.position().y()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        y = event.position().y()
        if y >= _HEAD_MM * PIXELS_A_MM and self._row_at(y) < len(self.subject.nights):
            self.activated.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, night = Qt.Key(event.key()), self.night
        if key in _STEPS:
            self.select(self.subject.nights.index(night) + _STEPS[key] if night else 0)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and night:
            self.activated.emit()
        else:
            super().keyPressEvent(event)

    @property
    def _row_px(self) -> float:
        return self._charts.night_height * PIXELS_A_MM

    def _row_at(self, y: float) -> int:
        below = y - _HEAD_MM * PIXELS_A_MM + self.verticalScrollBar().value()
        return max(int(below // self._row_px), 0)

    def _lay_out(self) -> SubjectCharts:
        right = self.viewport().width() / PIXELS_A_MM - _MARGIN_MM
        charts = SubjectCharts(self.subject, theme_inks(), _MARGIN_MM, right)
        bar, row_px = self.verticalScrollBar(), charts.night_height * PIXELS_A_MM
        bar.setPageStep(max(self.viewport().height() - round(_HEAD_MM * PIXELS_A_MM), 1))
        bar.setSingleStep(round(row_px / 3))
        bar.setMaximum(max(round(len(self.subject.nights) * row_px) - bar.pageStep(), 0))
        return charts

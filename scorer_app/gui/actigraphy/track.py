"""The wrist's sleep and wake as a strip under the hypnogram."""

import math

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QApplication, QWidget

from scorer_app.actigraphy.placement import (
    agreement_with,
    counts_on_recording,
    describe_agreement,
    overlap_s,
    states_on_recording,
)
from scorer_app.actigraphy.scoring import Method
from scorer_app.gui.actigraphy.painting import full_scale, paint_counts, paint_states
from scorer_app.gui.views.night_axis import GUTTER_PX, MARGIN_PX
from scorer_app.gui.views.painting import blank_canvas, canvas_size
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.sleep.activity import ScoredActivity
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S

HEIGHT_PX = 48
_CAPTION_PX = 15
_STATES_PX = 7


class ActigraphyTrack(QWidget):
    """The wrist's counts and states along the night.

    Dragging it sideways moves it by whole epochs; a double click asks for the dialog.
    """

    offset_changed = Signal(float)
    adjust_requested = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._scored: ScoredActivity | None = None
        self._hypnogram: Hypnogram | None = None
        self._offset_s = 0.0
        self._duration_s = 1.0
        self._grabbed_x: float | None = None
        self._dragged_s = 0.0
        self._picture: QPixmap | None = None
        self.setFixedHeight(HEIGHT_PX)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setAccessibleName("Wrist actigraphy")
        self.setToolTip(
            "Top: wrist activity. Bottom: wake in orange, sleep in blue.\n"
            "Drag to move it in time. Double-click to type the offset or pick the method."
        )

    def set_activity(self, scored: ScoredActivity, offset_s: float, duration_s: float) -> None:
        """Show this activity.

        `offset_s` is the recording's second at which the activity's second 0 lies.
        """
        if (scored, offset_s, duration_s) != (self._scored, self._offset_s, self._duration_s):
            self._scored, self._offset_s, self._duration_s = scored, offset_s, duration_s
            self._redraw()

    def set_hypnogram(self, hypnogram: Hypnogram) -> None:
        """Compare the activity with this hypnogram.

        Only the caption is painted again, so this may follow every edit.
        """
        self._hypnogram = hypnogram
        self.update(0, 0, self.width(), _CAPTION_PX)

    def caption(self) -> str:
        if self._scored is None:
            return ""
        offset_s = self._offset_s + self._dragged_s
        parts = [Method(self._scored.method).label]
        if not overlap_s(self._scored.activity, offset_s, self._duration_s):
            parts.append("no activity data during this recording")
        elif self._hypnogram is not None:
            parts.append(
                describe_agreement(agreement_with(self._scored, offset_s, self._hypnogram))
            )
        if self._dragged_s:
            parts.append(f"moved {self._dragged_s / 60:+g} min")
        return " · ".join(parts)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture is None or self._picture.size() != canvas_size(self):
            self._picture = self._painted()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            font = self.font()
            font.setPixelSize(_CAPTION_PX - 4)
            painter.setFont(font)
            painter.setPen(QColor(current_theme().muted))
            area = QRectF(GUTTER_PX, 0, self._axis_px(), _CAPTION_PX)
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.caption())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._redraw()
        super().changeEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._scored is not None:
            self._grabbed_x = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grabbed_x is None:
            return
        moved_px = event.position().x() - self._grabbed_x
        # A pixel is about an epoch, so a click that wobbles must not count as a drag.
        if self._dragged_s or abs(moved_px) >= QApplication.startDragDistance() / 2:
            epochs = round(moved_px / self._axis_px() * self._duration_s / EPOCH_S)
            self._dragged_s = float(epochs * EPOCH_S)
            self._redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged_s, self._dragged_s, self._grabbed_x = self._dragged_s, 0.0, None
        if dragged_s:
            self._offset_s += dragged_s
            self._redraw()
            self.offset_changed.emit(self._offset_s)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.adjust_requested.emit()

    def _axis_px(self) -> int:
        return max(self.width() - GUTTER_PX - MARGIN_PX, 1)

    def _redraw(self) -> None:
        self._picture = None
        self.update()

    def _painted(self) -> QPixmap:
        theme, picture = current_theme(), blank_canvas(self)
        if self._scored is None:
            return picture
        epochs = math.ceil(self._duration_s / EPOCH_S)
        offset_s = self._offset_s + self._dragged_s
        counts = counts_on_recording(self._scored.activity, offset_s, epochs)
        width = self._axis_px() * epochs * EPOCH_S / self._duration_s
        band = QRectF(GUTTER_PX, HEIGHT_PX - _STATES_PX - 2, width, _STATES_PX)
        bars = QRectF(GUTTER_PX, _CAPTION_PX, width, band.top() - _CAPTION_PX - 1)
        with QPainter(picture) as painter:
            paint_counts(painter, bars, counts, full_scale(counts))
            paint_states(painter, band, states_on_recording(self._scored, offset_s, epochs))
            painter.setFont(self.font())
            painter.setPen(QColor(theme.muted))
            gutter = QRectF(0, _CAPTION_PX, GUTTER_PX - 8, HEIGHT_PX - _CAPTION_PX)
            align = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(gutter, align, "Wrist")
        return picture

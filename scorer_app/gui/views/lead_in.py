"""The epochs before this one, in small, so that an epoch that the queue leapt to can be judged."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from scorer_app.gui.state.session import Session
from scorer_app.gui.views.night_axis import GUTTER_PX
from scorer_app.gui.views.page_frame import draw_name
from scorer_app.gui.views.painting import RIGHT, draw_polyline, draw_text, hairline, scaled_font
from scorer_app.gui.views.trace_drawing import colour_of, thinned
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.page import Row, read_stretches
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S, Stage

EPOCHS = 4

_KINDS = (ChannelKind.EOG, ChannelKind.EEG, ChannelKind.EMG)
_TITLE_PX = 15
_TRACES_PX = 78
_AFTER_THE_PAGE_MS = 10


class LeadIn(QWidget):
    """Shows the epochs just before the current one.

    One trace each of the eyes, the EEG and the chin, under each stage. A click goes there.
    """

    def __init__(self, session: Session, page_rows: Callable[[], Sequence[Row]]) -> None:
        super().__init__()
        self._session, self._page_rows = session, page_rows
        self._style: Hashable = None
        self._pictures: dict[int, QPixmap] = {}
        # It follows once the page itself is on the screen.
        self._soon = QTimer(self, singleShot=True, interval=_AFTER_THE_PAGE_MS)
        self._soon.timeout.connect(self._draw_missing)
        self.setFixedHeight(_TITLE_PX + _TRACES_PX + 3)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("The epochs just before this one. Click one to see it in full.")
        session.changed.connect(self._soon.start)
        session.cursor.moved.connect(self._soon.start)

    @property
    def epochs(self) -> range:
        return range(max(self._session.cursor.epoch - EPOCHS, 0), self._session.cursor.epoch)

    def box(self, epoch: int) -> QRectF:
        width = (self.width() - GUTTER_PX) // EPOCHS
        left = GUTTER_PX + (epoch - self._session.cursor.epoch + EPOCHS) * width
        return QRectF(left, 0, width - 2, _TITLE_PX + _TRACES_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, rows = current_theme(), self._rows()
        self._drop_outdated()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.raised))
            painter.setFont(scaled_font(self, 0.85))
            draw_text(painter, QRectF(0, 0, GUTTER_PX - 6, _TITLE_PX), "Before", theme.text, RIGHT)
            for index, row in enumerate(rows):
                height = _TRACES_PX / len(rows)
                box = QRectF(0, _TITLE_PX + index * height, GUTTER_PX - 6, height)
                draw_name(painter, box, row, theme.muted, painter.font())
            for epoch in self.epochs:
                self._paint_epoch(painter, epoch)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for epoch in self.epochs:
            if self.box(epoch).contains(event.position()):
                self._session.cursor.jump(epoch)
                return

    def _paint_epoch(self, painter: QPainter, epoch: int) -> None:
        theme, hypnogram, box = current_theme(), self._session.scoring.hypnogram, self.box(epoch)
        stage, solid = Stage(hypnogram.stages[epoch]), hypnogram.by_person[epoch]
        title = QRectF(box.left(), 0, box.width(), _TITLE_PX)
        painter.fillRect(box, QColor(theme.canvas))
        painter.fillRect(title, translucent(theme.stages[stage], 1 if solid else 0.3))
        ink = theme.canvas if solid else theme.text
        draw_text(painter, title.adjusted(6, 0, 0, 0), f"{stage.label} · epoch {epoch + 1}", ink)
        if epoch in self._pictures:
            painter.drawPixmap(title.bottomLeft(), self._pictures[epoch])
        else:
            self._soon.start()

    def _drop_outdated(self) -> None:
        style = (*self._rows(), self.width(), self.devicePixelRatioF(), current_theme().name)
        if style != self._style:
            self._style, self._pictures = style, {}

    def _rows(self) -> list[Row]:
        rows = self._page_rows()
        firsts = (next((r for r in rows if r.channel.kind is kind), None) for kind in _KINDS)
        return [row for row in firsts if row is not None]

    def _draw_missing(self) -> None:
        if not self.isVisible():
            return
        self._drop_outdated()
        self._pictures = {e: self._pictures.get(e) or self._picture(e) for e in self.epochs}
        self.update()

    def _picture(self, epoch: int) -> QPixmap:
        rows, ratio, width = self._rows(), self.devicePixelRatioF(), self.box(epoch).width()
        canvas = QPixmap(round(width * ratio), round(_TRACES_PX * ratio))
        canvas.setDevicePixelRatio(ratio)
        canvas.fill(QColor(current_theme().canvas))
        stretches = read_stretches(rows, epoch * EPOCH_S, (epoch + 1) * EPOCH_S)
        with QPainter(canvas) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, (row, stretch) in enumerate(zip(rows, stretches, strict=True)):
                per_pixel, height = stretch.rate_hz * EPOCH_S / width, _TRACES_PX / len(rows)
                positions, values = thinned(stretch.samples, per_pixel / ratio)
                centre = row.scale.centre or 0
                downwards = np.clip((values - centre) / row.scale.span, -1, 1)
                painter.setPen(hairline(colour_of(row)))
                if len(values):
                    draw_polyline(
                        painter, positions / per_pixel, (index + 0.5 + downwards) * height
                    )
        return canvas

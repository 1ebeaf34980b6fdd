"""The real signal of a few traces, as the page would draw them."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from scorer_app.gui.views.page_layout import HEADING_PX, LABELS_PX, PageLayout
from scorer_app.gui.views.page_pictures import PagePictures
from scorer_app.gui.views.painting import CENTRE, draw_text, scaled_font
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.display.montage import Montage, Trace
from scorer_app.review.display.page import Row, rows_of
from scorer_app.review.display.scales import Scales
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.stage import EPOCH_S

_LEAST_ROW_PX = 36


class TracePreview(QWidget):
    """Draws one epoch of some traces: the last of them, if there is no room for all."""

    def __init__(self, night: OpenNight, epoch: int) -> None:
        super().__init__()
        self._night, self._epoch = night, epoch
        self._scales = Scales()
        self._pictures = PagePictures(self, night.primary.start)
        self._montage = Montage("", ())
        self._drawn: Montage | None = None
        self.rows: tuple[Row, ...] = ()
        self.setMinimumSize(360, 100)
        self.setAccessibleName("Preview")

    def show_traces(self, traces: Sequence[Trace], notch_hz: float | None) -> None:
        """Nothing is read until it is painted, so a held arrow key does not fall behind."""
        self._montage = Montage("", tuple(traces), notch_hz)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, traces = current_theme(), self._montage.traces
        most = max(self.height() // _LEAST_ROW_PX - 1, 1)
        if (fitting := Montage("", traces[-most:], self._montage.notch_hz)) != self._drawn:
            self._drawn, self.rows = fitting, tuple(rows_of(self._night, fitting, self._scales))
        with QPainter(self) as painter:
            if not self.rows:
                painter.fillRect(self.rect(), QColor(theme.canvas))
                text = "Choose a channel to see its signal."
                draw_text(painter, QRectF(self.rect()), text, theme.muted, CENTRE)
                return
            page = PageLayout(
                self.width(), self.height(), self._epoch * EPOCH_S, EPOCH_S, self.rows
            )
            painter.drawPixmap(0, 0, self._pictures.of(page, guides=False).pixmap)
            part = f", the last {most} of {len(traces)} traces" if len(traces) > most else ""
            heading = QRectF(LABELS_PX, 0, self.width() - LABELS_PX, HEADING_PX)
            painter.setFont(scaled_font(self, 0.85))
            draw_text(painter, heading, f"Preview of epoch {self._epoch + 1}{part}", theme.muted)

"""Pages of signal as pictures, kept so that the next can be drawn before it is asked for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.views import page_overlays, trace_drawing
from scorer_app.gui.views.page_layout import PageLayout
from scorer_app.gui.views.painting import CENTRE, blank_canvas, draw_text, scaled_font
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.display.page import Row, Stretch, read_stretches
from scorer_app.sleep.clock import Start

_MOST_KEPT = 3


@dataclass(frozen=True)
class PagePicture:
    pixmap: QPixmap
    stretches: list[Stretch]

    @property
    def error(self) -> ScorerError | None:
        return next((stretch.error for stretch in self.stretches if stretch.error), None)


class PagePictures:
    """Of one set of rows. `surface` gives only the size, the font and the pixel ratio."""

    def __init__(self, surface: QWidget, rows: Sequence[Row], start: Start) -> None:
        self._surface, self._rows, self._start = surface, rows, start
        self._style: Hashable = None
        self._frame = QPixmap()
        self._kept: dict[int, PagePicture] = {}

    def of(self, page: PageLayout, guides: bool) -> PagePicture:
        ratio = self._surface.devicePixelRatioF()
        style = (page.width, page.height, page.page_s, guides, ratio, current_theme().name)
        if style != self._style:
            self._style, self._frame, self._kept = style, self._draw_frame(page, guides), {}
        picture = self._kept.pop(page.page_start_s, None)
        if picture is None or picture.error:
            picture = self._draw(page)
        self._kept[page.page_start_s] = picture
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return picture

    def _draw_frame(self, page: PageLayout, guides: bool) -> QPixmap:
        """What is the same on every page: labels, fixed scales and guides."""
        canvas = blank_canvas(self._surface)
        font, small = self._surface.font(), scaled_font(self._surface, 0.85)
        with QPainter(canvas) as painter:
            for index, row in enumerate(self._rows):
                trace_drawing.draw_label(painter, page.row_box(index), row, font, small)
                if row.trace.span is not None:
                    trace_drawing.draw_scale_bar(painter, page.row_box(index), row, row.trace.span)
                    if guides:
                        trace_drawing.draw_guides(painter, page.row_box(index), row, row.trace.span)
            trace_drawing.draw_device_lines(painter, page, self._rows)
        return canvas

    def _draw(self, page: PageLayout) -> PagePicture:
        stretches = read_stretches(self._rows, page.start_s, page.stop_s)
        rows = list(enumerate(zip(self._rows, stretches, strict=True)))
        canvas = self._frame.copy()
        with QPainter(canvas) as painter:
            painter.setFont(scaled_font(self._surface, 0.85))
            trace_drawing.draw_grid(painter, page, self._start)
            for index, (row, stretch) in rows:
                trace_drawing.draw_row(painter, page, index, row, stretch)
            for index, (row, stretch) in rows:
                trace_drawing.draw_flags(painter, page, index, row)
                if stretch.error:
                    box = page.row_box(index)
                    draw_text(painter, box, stretch.error.cause, current_theme().flag, CENTRE)
            page_overlays.dim_context(painter, page)
        return PagePicture(canvas, stretches)

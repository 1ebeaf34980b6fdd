"""Pages of signal as pictures, kept so that the next can be drawn before it is asked for."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.views import page_overlays, trace_drawing
from scorer_app.gui.views.page_frame import draw_frame
from scorer_app.gui.views.page_layout import PageLayout
from scorer_app.gui.views.painting import CENTRE, blank_canvas, draw_text, scaled_font
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.display.page import Stretch, read_stretches
from scorer_app.sleep.clock import Start
from scorer_app.sleep.stage import EPOCH_S

_MOST_KEPT = 6
"""This page, the one before, and up to four that are drawn ahead."""


@dataclass(frozen=True)
class PagePicture:
    """A drawn page, and the signal of each of its rows."""

    pixmap: QPixmap
    stretches: list[Stretch]

    @property
    def error(self) -> ScorerError | None:
        return next((stretch.error for stretch in self.stretches if stretch.error), None)


class PagePictures:
    """The last few pages of a pane. `surface` gives only the size, the font and the pixel ratio."""

    def __init__(self, surface: QWidget, start: Start) -> None:
        self._surface, self._start = surface, start
        self._style: Hashable = None
        self._frame: tuple[int, QPixmap] | None = None
        self._kept: dict[int, PagePicture] = {}

    def of(self, page: PageLayout, guides: bool) -> PagePicture:
        ratio = self._surface.devicePixelRatioF()
        style = (replace(page, page_start_s=0), guides, ratio, current_theme().name)
        if style != self._style:
            self._style, self._frame, self._kept = style, None, {}
        picture = self._kept.pop(page.page_start_s, None)
        if picture is None or picture.error:
            picture = self._draw(page, self._frame_of(page, guides).copy())
        self._kept[page.page_start_s] = picture
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return picture

    def holds(self, page_start_s: int) -> bool:
        return page_start_s in self._kept

    def _frame_of(self, page: PageLayout, guides: bool) -> QPixmap:
        phase = page.page_start_s % EPOCH_S
        if self._frame is None or self._frame[0] != phase:
            canvas, surface = blank_canvas(self._surface), self._surface
            with QPainter(canvas) as painter:
                draw_frame(painter, page, surface.font(), scaled_font(surface, 0.85), guides)
            self._frame = (phase, canvas)
        return self._frame[1]

    def _draw(self, page: PageLayout, canvas: QPixmap) -> PagePicture:
        stretches = read_stretches(page.rows, page.start_s, page.stop_s)
        with QPainter(canvas) as painter:
            painter.setFont(scaled_font(self._surface, 0.85))
            trace_drawing.draw_clock(painter, page, self._start)
            trace_drawing.draw_traces(painter, page, stretches)
            for index, stretch in enumerate(stretches):
                trace_drawing.draw_flags(painter, page, index)
                if stretch.error:
                    box = page.row_box(index)
                    draw_text(painter, box, stretch.error.cause, current_theme().flag, CENTRE)
            if page.context_s:
                page_overlays.dim_context(painter, page)
        return PagePicture(canvas, stretches)

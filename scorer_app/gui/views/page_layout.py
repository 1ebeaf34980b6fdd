"""Where seconds and rows fall on the page of traces."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from PySide6.QtCore import QRectF

from scorer_app.review.display.page import Row
from scorer_app.sleep.stage import EPOCH_S

LABELS_PX = 116
SCALES_PX = 72
HEADING_PX = 20
CLOCK_PX = 18

_WIDEST_MARGIN = 1 / 6
_TALLEST_ROW = 1 / 2
"""Both as shares of the plot's height."""


@dataclass(frozen=True)
class PageLayout:
    """A page of some rows, in a widget of some size."""

    width: int
    height: int
    page_start_s: int
    page_s: int
    rows: tuple[Row, ...]
    context_s: float = 0.0
    """How much shows, dimmed, on either side of the page."""

    @cached_property
    def start_s(self) -> float:
        return self.page_start_s - self.context_s

    @cached_property
    def stop_s(self) -> float:
        return self.page_start_s + self.page_s + self.context_s

    @cached_property
    def plot(self) -> QRectF:
        width, height = self.width - LABELS_PX - SCALES_PX, self.height - HEADING_PX - CLOCK_PX
        return QRectF(LABELS_PX, HEADING_PX, max(width, 1), max(height, 1))

    @cached_property
    def pixels_per_second(self) -> float:
        return self.plot.width() / (self.page_s + 2 * self.context_s)

    @cached_property
    def _row_edges(self) -> list[float]:
        """Margins give the outer traces room to swing, yet leave a few traces spread out."""
        plot, heights = self.plot, [row.height for row in self.rows]
        if not heights:
            return [plot.top()]
        above, below = ((row.reach - 0.5) * row.height for row in (self.rows[0], self.rows[-1]))
        unit = plot.height() / (above + sum(heights) + below)
        above, below = (min(m * unit, _WIDEST_MARGIN * plot.height()) for m in (above, below))
        room = plot.height() - above - below
        unit = min(room / sum(heights), _TALLEST_ROW * plot.height())
        top = plot.top() + above + (room - unit * sum(heights)) / 2
        return list(accumulate((unit * height for height in heights), initial=top))

    @cached_property
    def _filled(self) -> float:
        """How much of its place a row takes, so that the outer traces reach as far as any."""
        edges, plot = self._row_edges, self.plot
        outer = (
            (self.rows[0], edges[1] - edges[0], edges[0] - plot.top()),
            (self.rows[-1], edges[-1] - edges[-2], plot.bottom() - edges[-1]),
        )
        return min(1, *((0.5 + margin / height) / row.reach for row, height, margin in outer))

    def epochs(self, epoch_count: int) -> range:
        """Those that are at least partly in view."""
        last = min(int(self.stop_s // EPOCH_S), epoch_count - 1)
        return range(max(int(self.start_s // EPOCH_S), 0), last + 1)

    def x_of(self, second: float) -> float:
        return LABELS_PX + (second - self.start_s) * self.pixels_per_second

    def second_at(self, x: float) -> float:
        second = self.start_s + (x - LABELS_PX) / self.pixels_per_second
        return min(max(second, self.start_s), self.stop_s)

    def row_at(self, y: float) -> int:
        return min(max(bisect_right(self._row_edges, y) - 1, 0), len(self.rows) - 1)

    def row_box(self, row: int) -> QRectF:
        top, bottom = self._row_edges[row : row + 2]
        height = (bottom - top) * self._filled
        return QRectF(LABELS_PX, (top + bottom - height) / 2, self.plot.width(), height)

    def span_box(self, start_s: float, stop_s: float, row: int | None = None) -> QRectF:
        """The visible part of a stretch of time, over one row or all."""
        box = self.plot if row is None else self.row_box(row)
        first_s, last_s = self.start_s, self.stop_s
        left = self.x_of(min(max(start_s, first_s), last_s))
        right = self.x_of(min(max(stop_s, first_s), last_s))
        return QRectF(left, box.top(), right - left, box.height())

    def epoch_box(self, epoch: int, row: int | None = None) -> QRectF:
        return self.span_box(epoch * EPOCH_S, (epoch + 1) * EPOCH_S, row)

"""Where seconds and rows fall on the page of traces."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QRectF

from scorer_app.sleep.stage import EPOCH_S

LABELS_PX = 116
SCALES_PX = 58
HEADING_PX = 20
CLOCK_PX = 18

_TALLEST_ROW_PX = 150
_CONTEXT = 1 / 15
"""The share of a page that shows on either side of it."""


@dataclass(frozen=True)
class PageLayout:
    width: int
    height: int
    page_start_s: int
    page_s: int
    row_count: int

    @cached_property
    def start_s(self) -> float:
        return self.page_start_s - self.page_s * _CONTEXT

    @cached_property
    def stop_s(self) -> float:
        return self.page_start_s + self.page_s * (1 + _CONTEXT)

    @cached_property
    def plot(self) -> QRectF:
        width, height = self.width - LABELS_PX - SCALES_PX, self.height - HEADING_PX - CLOCK_PX
        return QRectF(LABELS_PX, HEADING_PX, max(width, 1), max(height, 1))

    @cached_property
    def pixels_per_second(self) -> float:
        return self.plot.width() / (self.page_s * (1 + 2 * _CONTEXT))

    @cached_property
    def row_height(self) -> float:
        return min(self.plot.height() / max(self.row_count, 1), _TALLEST_ROW_PX)

    @cached_property
    def rows_top(self) -> float:
        return self.plot.center().y() - self.row_count * self.row_height / 2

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
        return min(max(int((y - self.rows_top) // self.row_height), 0), self.row_count - 1)

    def row_box(self, row: int) -> QRectF:
        plot = self.plot
        return QRectF(
            plot.left(), self.rows_top + row * self.row_height, plot.width(), self.row_height
        )

    def span_box(self, start_s: float, stop_s: float, row: int | None = None) -> QRectF:
        """The visible part of a stretch of time, over one row or all."""
        box = self.plot if row is None else self.row_box(row)
        left, right = (self.x_of(min(max(s, self.start_s), self.stop_s)) for s in (start_s, stop_s))
        return QRectF(left, box.top(), right - left, box.height())

    def epoch_box(self, epoch: int, row: int | None = None) -> QRectF:
        return self.span_box(epoch * EPOCH_S, (epoch + 1) * EPOCH_S, row)

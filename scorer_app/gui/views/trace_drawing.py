"""Drawing a page's signals, with their grid, labels, scales and flags."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFont, QPainter

from scorer_app.gui.views.page_layout import CLOCK_PX, LABELS_PX, SCALES_PX, PageLayout
from scorer_app.gui.views.painting import CENTRE, RIGHT, draw_polyline, draw_text, hairline
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.page import Row, Stretch
from scorer_app.review.display.ruler import SLOW_WAVE_UV
from scorer_app.sleep.clock import Start, clock_text
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import STAGING_KINDS, ChannelKind, Samples
from scorer_app.sleep.stage import EPOCH_S

_NEGATIVE_UP = (*STAGING_KINDS, ChannelKind.ECG)
_REACH_ROWS = 1.5
"""How far from its baseline a trace is drawn. A flagged one stays within its own row."""
_SCALE_BARS = (1, 2, 5)


def draw_grid(painter: QPainter, layout: PageLayout, start: Start) -> None:
    theme, plot = current_theme(), layout.plot
    step = 1 if layout.page_s <= 60 else 5
    label_step = {5: 1, 10: 2, 15: 5, 30: 5, 60: 10}.get(layout.page_s, EPOCH_S)
    faint, strong = hairline(theme.grid), hairline(translucent(theme.muted, 0.7))
    for second in range(math.ceil(layout.start_s / step) * step, int(layout.stop_s) + 1, step):
        x = round(layout.x_of(second))
        painter.setPen(faint if second % EPOCH_S else strong)
        painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
        if second % label_step == 0 and second >= 0:
            box = QRectF(x - 40, plot.bottom(), 80, CLOCK_PX)
            draw_text(painter, box, clock_text(start, second), theme.muted, CENTRE)


def draw_row(painter: QPainter, layout: PageLayout, index: int, row: Row, stretch: Stretch) -> None:
    if not len(stretch.samples):
        return
    box, ratio = layout.row_box(index), painter.device().devicePixelRatioF()
    samples_per_pixel = stretch.rate_hz / layout.pixels_per_second
    positions, values = thinned(stretch.samples, samples_per_pixel / ratio)
    centre, span = _scale(row, values)
    down = box.height() / span * (1 if row.channel.kind in _NEGATIVE_UP else -1)
    x = layout.x_of(stretch.start_s) + positions / samples_per_pixel
    reach = box.height() * _reach(row, layout, stretch.start_s, positions / stretch.rate_hz)
    y = box.center().y() + np.minimum(np.maximum((values - centre) * down, -reach), reach)
    painter.save()
    painter.setClipRect(layout.plot)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(hairline(colour_of(row)))
    # Hairlines side by side, where one would be too thin.
    for _ in range(max(round(ratio), 1)):
        draw_polyline(painter, x, y)
        painter.translate(0.5 / ratio, 1 / ratio)
    painter.restore()
    if row.trace.span is None:
        draw_scale_bar(painter, box, row, span)


def draw_guides(painter: QPainter, box: QRectF, row: Row, span: float) -> None:
    if row.channel.kind is ChannelKind.EEG and row.channel.unit == "uV":
        painter.setPen(hairline(translucent(current_theme().muted, 0.55), Qt.PenStyle.DashLine))
        for side in (-0.5, 0.5):
            y = round(box.center().y() + side * SLOW_WAVE_UV / span * box.height())
            painter.drawLine(QLineF(box.left(), y, box.right(), y))


def draw_label(painter: QPainter, box: QRectF, row: Row, font: QFont, small: QFont) -> None:
    theme = current_theme()
    share = 1.0 if row.flags is None else float(np.mean(row.flags == FlagReason.NONE))
    remark = "not aligned" if row.placed and not row.trusted else ""
    if not remark and row.flags is not None:
        remark = f"{math.floor(share * 100)}% usable"
    two_lines = bool(remark) and box.height() >= 34
    line = QRectF(4, box.center().y() - (15 if two_lines else 8), LABELS_PX - 12, 16)
    painter.setFont(font)
    draw_text(painter, line, row.channel.label, colour_of(row), RIGHT)
    painter.setFont(small)
    if two_lines:
        alarming = share < 0.8 or not row.trusted
        draw_text(
            painter, line.translated(0, 15), remark, theme.flag if alarming else theme.muted, RIGHT
        )


def draw_flags(painter: QPainter, layout: PageLayout, index: int, row: Row) -> None:
    theme = current_theme()
    if not row.placed:
        draw_text(painter, layout.row_box(index), "Waiting for the alignment", theme.muted, CENTRE)
    if row.flags is None:
        return
    for epoch in layout.epochs(len(row.flags)):
        if reason := FlagReason(row.flags[epoch]):
            colour = theme.muted if reason is FlagReason.NO_DATA else theme.flag
            box = layout.epoch_box(epoch, index)
            painter.fillRect(box, translucent(colour, 0.16))
            text = reason.label.capitalize()
            tag = QRectF(
                box.left(), box.top(), painter.fontMetrics().horizontalAdvance(text) + 12, 15
            )
            if tag.width() < box.width():
                painter.fillRect(tag, colour)
                draw_text(painter, tag, text, theme.canvas, CENTRE)


def draw_device_lines(painter: QPainter, layout: PageLayout, rows: Sequence[Row]) -> None:
    theme = current_theme()
    for index in range(1, len(rows)):
        if (device := rows[index].trace.device) is not rows[index - 1].trace.device:
            y = round(layout.row_box(index).top())
            painter.setPen(hairline(translucent(theme.muted, 0.7)))
            painter.drawLine(QLineF(0, y, layout.width, y))
            if layout.row_height >= 56:
                draw_text(painter, QRectF(6, y + 1, LABELS_PX, 14), device.label, theme.muted)


def colour_of(row: Row) -> str:
    theme = current_theme()
    return row.trace.colour or (theme.psg if row.trace.device is Device.PSG else theme.headband)


def thinned(samples: Samples, per_pixel: float) -> tuple[NDArray[np.float64], Samples]:
    """Positions and values, with each pixel's lowest and highest sample so that peaks survive."""
    if per_pixel <= 2 or not len(samples):
        return np.arange(len(samples), dtype=np.float64), samples
    firsts, lasts, positions = _pixel_bins(len(samples), per_pixel)
    low, high = np.fmin.reduceat(samples, firsts), np.fmax.reduceat(samples, firsts)
    # In the order that the signal takes them, which halves the length of line to draw.
    rising = samples[firsts] <= samples[lasts]
    values = np.empty(len(positions), np.float32)
    values[0::2], values[1::2] = np.where(rising, low, high), np.where(rising, high, low)
    return positions, values


@lru_cache(maxsize=32)
def _pixel_bins(
    count: int, per_pixel: float
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
    firsts = np.arange(0, count, per_pixel).astype(np.intp)
    positions = (firsts[:, None] + np.array([0.25, 0.75]) * per_pixel).ravel()
    return firsts, np.r_[firsts[1:], count] - 1, positions


def _scale(row: Row, samples: Samples) -> tuple[float, float]:
    """The value on the baseline, and the span of the row."""
    if row.trace.span is not None and row.band.low_hz:
        return 0.0, row.trace.span
    if np.isnan(samples).all():
        return 0.0, 1.0
    low, high = float(np.nanmin(samples)), float(np.nanmax(samples))
    if row.trace.span is not None:
        return float(np.nanmean(samples)), row.trace.span
    return (low + high) / 2, 1.15 * (high - low) or 1.0


def _reach(
    row: Row, layout: PageLayout, start_s: float, seconds: NDArray[np.float64]
) -> float | NDArray[np.float64]:
    """In rows, for each moment after `start_s`."""
    if row.flags is None or not row.flags[layout.epochs(len(row.flags))].any():
        return _REACH_ROWS
    epochs = ((start_s + seconds) / EPOCH_S).astype(np.intp)
    return np.where(row.flags.take(epochs, mode="clip"), 0.5, _REACH_ROWS)


def draw_scale_bar(painter: QPainter, box: QRectF, row: Row, span: float) -> None:
    theme, most = current_theme(), span * 0.5
    decade = 10 ** math.floor(math.log10(most))
    size = max((step * decade for step in _SCALE_BARS if step * decade <= most), default=decade)
    height = size / span * box.height()
    painter.fillRect(QRectF(box.right() + 5, box.center().y() - height / 2, 1, height), theme.muted)
    unit = "µV" if row.channel.unit == "uV" else row.channel.unit
    text_box = QRectF(box.right() + 10, box.top(), SCALES_PX - 10, box.height())
    draw_text(painter, text_box, f"{size:g} {unit}", theme.muted)

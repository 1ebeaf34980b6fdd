"""Drawing what changes from page to page: the signals, their values and flags, and the clock."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from scorer_app.gui.views.page_layout import CLOCK_PX, PageLayout
from scorer_app.gui.views.painting import CENTRE, draw_polyline, draw_text, hairline
from scorer_app.gui.views.positions import draw_positions
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.page import Row, Stretch
from scorer_app.review.display.readings import readings_of
from scorer_app.sleep.clock import Start, clock_text
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import STAGING_KINDS, ChannelKind, Samples
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S

_NEGATIVE_UP = (*STAGING_KINDS, ChannelKind.ECG)
_CLOCK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300)
_CLOCK_GAP_PX = 72
_READING_GAP_PX = 38
_READING_PX = 12


def draw_clock(painter: QPainter, page: PageLayout, start: Start) -> None:
    least_s = max(_CLOCK_GAP_PX / page.pixels_per_second, page.page_s / 10)
    step = next((step for step in _CLOCK_STEPS_S if step >= least_s), _CLOCK_STEPS_S[-1])
    painter.setPen(QColor(current_theme().muted))
    for second in range(max(math.ceil(page.start_s / step), 0) * step, int(page.stop_s) + 1, step):
        box = QRectF(page.x_of(second) - 40, page.plot.bottom(), 80, CLOCK_PX)
        painter.drawText(box, CENTRE, clock_text(start, second))


def draw_traces(painter: QPainter, page: PageLayout, stretches: Sequence[Stretch]) -> None:
    """Draw the traces.

    Each row's signal as a line, with its values if it is a level; or a position in words.
    """
    read = [
        i for i, row in enumerate(page.rows) if row.positions is None and len(stretches[i].samples)
    ]
    ratio = painter.device().devicePixelRatioF()
    lines = [(colour_of(page.rows[i]), *_line(page, i, stretches[i], ratio)) for i in read]
    painter.save()
    painter.setClipRect(page.plot)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    # Hairlines side by side, where one would be too thin.
    for _ in range(max(round(ratio), 1)):
        for colour, x, y in lines:
            painter.setPen(hairline(colour))
            draw_polyline(painter, x, y)
        painter.translate(0.5 / ratio, 1 / ratio)
    painter.restore()
    for index, row in enumerate(page.rows):
        if row.positions is not None:
            box = page.row_box(index).adjusted(0, 1, 0, -1)
            draw_positions(painter, box, row.positions, page.start_s, page.stop_s)
        elif row.scale.is_level and index in read:
            _draw_readings(painter, page, index, stretches[index])


def _line(
    page: PageLayout, index: int, stretch: Stretch, pixel_ratio: float
) -> tuple[NDArray[np.float64], Samples]:
    """The x and y of a trace's points."""
    row, box, plot = page.rows[index], page.row_box(index), page.plot
    samples_per_pixel = stretch.rate_hz / page.pixels_per_second
    positions, values = thinned(stretch.samples, samples_per_pixel / pixel_ratio)
    negative_up = row.channel.kind in _NEGATIVE_UP and not row.scale.is_level
    down = box.height() / row.scale.span * (1 if negative_up else -1)
    middle, reach = box.center().y(), box.height() * _reach(row, page, stretch, positions)
    y = values * down
    y += middle - _centre(row, values) * down
    np.maximum(y, np.maximum(middle - reach, plot.top() + 1, dtype=np.float32), out=y)
    np.minimum(y, np.minimum(middle + reach, plot.bottom() - 1, dtype=np.float32), out=y)
    return page.x_of(stretch.start_s) + positions / samples_per_pixel, y


def _draw_readings(painter: QPainter, page: PageLayout, index: int, stretch: Stretch) -> None:
    """A level's values, beside its line, and where an oximeter gave none."""
    theme, row, box = current_theme(), page.rows[index], page.row_box(index)
    metrics, veil = painter.fontMetrics(), translucent(theme.canvas, 0.7)
    painter.setPen(hairline(theme.text))
    for reading in readings_of(stretch, row.scale, _READING_GAP_PX / page.pixels_per_second):
        share = min(max((reading.value - row.scale.ends[0]) / row.scale.span, 0), 1)
        y = box.bottom() - share * box.height()
        above, below = y - _READING_PX - 2, y + 2
        fits_below = below + _READING_PX <= box.bottom()
        top = below if fits_below and (reading.is_trough or above < box.top()) else above
        top = max(min(top, box.bottom() - _READING_PX), box.top())
        x = min(max(page.x_of(reading.second), box.left() + 10), box.right() - 10)
        width = metrics.horizontalAdvance(reading.text) + 4
        tag = QRectF(x - width / 2, top, width, _READING_PX)
        painter.fillRect(tag, veil)
        painter.drawText(tag, CENTRE, reading.text)
    if row.scale.valid:
        end_s = row.channel.sample_count / stretch.rate_hz
        for span in spans_of(np.isnan(stretch.samples)):
            seconds = (min(max(stretch.start_s + i / stretch.rate_hz, 0), end_s) for i in span)
            gap = page.span_box(next(seconds), next(seconds), index)
            painter.fillRect(gap, translucent(theme.muted, 0.16))
            if gap.width() > 70:
                draw_text(painter, gap, "No reading", theme.muted, CENTRE)


def draw_flags(painter: QPainter, page: PageLayout, index: int) -> None:
    theme, row = current_theme(), page.rows[index]
    if not row.placed:
        draw_text(painter, page.row_box(index), "Waiting for the alignment", theme.muted, CENTRE)
    if row.flags is None:
        return
    for epoch in page.epochs(len(row.flags)):
        if row.flags[epoch]:
            reason = FlagReason(row.flags[epoch])
            colour = theme.muted if reason is FlagReason.NO_DATA else theme.flag
            box = page.epoch_box(epoch, index)
            painter.fillRect(box, translucent(colour, 0.16))
            _draw_tag(painter, box, reason.label.capitalize(), colour)


def _draw_tag(painter: QPainter, box: QRectF, text: str, colour: str) -> None:
    """In the box's corner. It shrinks with a low row, so as not to cover the next one's."""
    tag = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 12, 15)
    scale = min(box.height() / tag.height(), 1)
    if scale * tag.width() < box.width():
        painter.save()
        painter.translate(box.topLeft())
        painter.scale(scale, scale)
        painter.fillRect(tag, colour)
        draw_text(painter, tag, text, current_theme().canvas, CENTRE)
        painter.restore()


def colour_of(row: Row) -> str:
    theme = current_theme()
    return row.trace.colour or (theme.psg if row.trace.device is Device.PSG else theme.headband)


def thinned(samples: Samples, per_pixel: float) -> tuple[NDArray[np.float64], Samples]:
    """Positions and values, with each pixel's lowest and highest sample so that peaks survive."""
    if per_pixel <= 2 or not len(samples):
        return np.arange(len(samples), dtype=np.float64), samples
    members, positions = _pixel_bins(len(samples), per_pixel)
    bins = samples.take(members)
    low, high = np.fmin.reduce(bins), np.fmax.reduce(bins)
    # In the order that the signal takes them, which halves the length of line to draw.
    rising = bins[0] <= bins[-1]
    values = np.empty(len(positions), np.float32)
    values[0::2], values[1::2] = np.where(rising, low, high), np.where(rising, high, low)
    return positions, values


@lru_cache(maxsize=16)
def _pixel_bins(count: int, per_pixel: float) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """A column of indices for each pixel: NumPy compares whole rows far faster than short runs."""
    firsts = np.arange(0, count, per_pixel).astype(np.intp)
    lasts = np.r_[firsts[1:], count] - 1
    members = np.minimum(firsts + np.arange(math.ceil(per_pixel))[:, None], lasts)
    return members, (firsts[:, None] + np.array([0.25, 0.75]) * per_pixel).ravel()


def _centre(row: Row, values: Samples) -> float:
    if row.scale.centre is not None:
        return row.scale.centre
    return 0.0 if np.isnan(values).all() else float(np.nanmean(values))


def _reach(
    row: Row, page: PageLayout, stretch: Stretch, positions: NDArray[np.float64]
) -> float | NDArray[np.float64]:
    """At each position. A flagged trace stays within its own row."""
    epochs = page.epochs(0 if row.flags is None else len(row.flags))
    if row.flags is None or not row.flags[epochs.start : epochs.stop].any():
        return row.reach
    within = ((stretch.start_s + positions / stretch.rate_hz) / EPOCH_S).astype(np.intp)
    return np.where(row.flags.take(within, mode="clip"), 0.5, row.reach)

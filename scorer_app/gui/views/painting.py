"""Drawing arrays and small text with a `QPainter`."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontInfo,
    QFontMetrics,
    QImage,
    QPainter,
    QPen,
    QPixmap,
    QPolygonF,
)
from PySide6.QtWidgets import QWidget
from shiboken6 import VoidPtr

from scorer_app.gui.widgets.theme import current_theme, translucent

# Plain numbers: combining Qt's flags at each call costs as much as drawing the text.
_ONE_LINE = int(
    Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip
)
LEFT = _ONE_LINE | int(Qt.AlignmentFlag.AlignLeft)
RIGHT = _ONE_LINE | int(Qt.AlignmentFlag.AlignRight)
CENTRE = _ONE_LINE | int(Qt.AlignmentFlag.AlignHCenter)


def canvas_size(widget: QWidget) -> QSize:
    """The size of a widget's canvas.

    In device pixels, so that a cached drawing is sharp at any scaling.
    """
    # At a scaling such as 125%, a widget can cover one more row of pixels than its size gives.
    return widget.size() * widget.devicePixelRatioF() + QSize(1, 1)


def blank_canvas(widget: QWidget) -> QPixmap:
    canvas = QPixmap(canvas_size(widget))
    canvas.setDevicePixelRatio(widget.devicePixelRatioF())
    canvas.fill(QColor(current_theme().canvas))
    return canvas


def hairline(colour: QColor | str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """A pen one device pixel wide, which Qt draws many times faster than any other width."""
    return QPen(QColor(colour), 0, style)


def scaled_font(widget: QWidget, scale: float, *, bold: bool = False) -> QFont:
    return QFont(_scaled_font(widget.font().toString(), scale, bold))


@lru_cache(maxsize=32)
def _scaled_font(description: str, scale: float, bold: bool) -> QFont:
    """Kept, since Qt looks a new font up when it is first used."""
    font = _font_of(description)
    font.setPointSizeF(QFontInfo(font).pointSizeF() * scale)
    font.setBold(bold)
    return font


def _font_of(description: str) -> QFont:
    font = QFont()
    font.fromString(description)
    return font


def scaled_metrics(widget: QWidget, scale: float) -> QFontMetrics:
    return QFontMetrics(scaled_font(widget, scale))


def draw_text(
    painter: QPainter, box: QRectF, text: str, colour: QColor | str, align: int = LEFT
) -> None:
    painter.setPen(QColor(colour))
    painter.drawText(box, align, _elided(painter.font().toString(), text, int(box.width())))


@lru_cache(maxsize=1024)
def _elided(font_description: str, text: str, width: int) -> str:
    """Kept, since measuring text takes as long as drawing it."""
    return QFontMetrics(_font_of(font_description)).elidedText(
        text, Qt.TextElideMode.ElideRight, width
    )


def draw_polyline(painter: QPainter, x: NDArray[np.floating], y: NDArray[np.floating]) -> None:
    """Draw a line through the points, broken wherever `y` is NaN."""
    known = np.isfinite(y)
    edges = [0, len(y)] if known.all() else np.flatnonzero(np.diff(known, prepend=0, append=0))
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        painter.drawPolyline(_polygon(x[first:last], y[first:last]))


def _polygon(x: NDArray[np.floating], y: NDArray[np.floating]) -> QPolygonF:
    """Written straight into Qt's memory, where a point is two doubles."""
    polygon = QPolygonF()
    polygon.resize(len(x))
    if len(x):
        memory: Any = VoidPtr(polygon.data(), 16 * len(x), True)  # type: ignore[call-arg, arg-type]
        numbers = np.frombuffer(memory, np.float64)
        numbers[0::2], numbers[1::2] = x, y
    return polygon


def argb(colour: str, opacity: float = 1.0) -> np.uint32:
    return np.uint32(translucent(colour, opacity).rgba())


def draw_pixels(painter: QPainter, box: QRectF, pixels: NDArray[np.uint32]) -> None:
    """Stretch rows of `argb` values over the box."""
    rows = np.ascontiguousarray(np.atleast_2d(pixels), np.uint32)
    image = QImage(rows.data, rows.shape[1], rows.shape[0], QImage.Format.Format_ARGB32)
    painter.drawImage(box, image)

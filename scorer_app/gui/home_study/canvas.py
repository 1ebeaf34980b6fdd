"""Drawing a subject's charts, which are laid out in millimetres, in a widget."""

from collections.abc import Iterable, Sequence
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPolygonF

from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.home_study.charts import Box, Inks, Point

PIXELS_A_MM = 4.6

_PIXELS_A_POINT = PIXELS_A_MM * 25.4 / 72
_ALIGNED = {"left": 0.0, "center": 0.5, "right": 1.0}


def theme_inks() -> Inks:
    theme = current_theme()
    return Inks(theme.text, theme.muted, theme.raised, theme.accent, theme.warning, theme.stages)


class PainterCanvas:
    """A `Canvas` on a `QPainter`."""

    def __init__(self, painter: QPainter) -> None:
        self._painter, self._font = painter, painter.font()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float,
        colour: str,
        *,
        bold: bool = False,
        align: Literal["left", "center", "right"] = "left",
        room: float = 1000,
    ) -> None:
        font = QFont(self._font)
        font.setPixelSize(round(size * _PIXELS_A_POINT))
        font.setBold(bold)
        metrics = QFontMetricsF(font)
        line = metrics.elidedText(
            " ".join(text.split()), Qt.TextElideMode.ElideRight, room * PIXELS_A_MM
        )
        left = x * PIXELS_A_MM - _ALIGNED[align] * metrics.horizontalAdvance(line)
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour))
        self._painter.drawText(QPointF(left, baseline * PIXELS_A_MM), line)

    def lines(
        self, paths: Iterable[Sequence[Point]], colour: str, points: float = 0.5, style: str = "-"
    ) -> None:
        dashes = Qt.PenStyle.SolidLine if style == "-" else Qt.PenStyle.DashLine
        self._painter.setPen(QPen(QColor(colour), max(points * _PIXELS_A_POINT, 1), dashes))
        for path in paths:
            self._painter.drawPolyline(QPolygonF([QPointF(x, y) * PIXELS_A_MM for x, y in path]))

    def boxes(self, boxes: Iterable[Box], colour: str) -> None:
        ink, scale = QColor(colour), PIXELS_A_MM
        for left, top, right, bottom in boxes:
            width = max((right - left) * scale, 1)
            self._painter.fillRect(
                QRectF(left * scale, top * scale, width, (bottom - top) * scale), ink
            )

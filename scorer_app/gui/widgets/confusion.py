"""A confusion matrix that says whose stages are its rows, and whose its columns."""

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from scorer_app.gui.widgets.controls import plain_tool_tip
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.stage import STAGES

_STRONGEST_TINT = 0.55
_HEADINGS = 2
"""Lines above the counts, and beside them: whose stages they are, and which."""


class ConfusionMatrix(QWidget):
    """Shows the epochs of each pair of stages, tinted by their share of the row."""

    def __init__(self) -> None:
        super().__init__()
        self.counts = np.zeros((len(STAGES), len(STAGES)), np.int64)
        self.rows_are = self.columns_are = ""

    def show_agreement(self, agreement: Agreement, rows_are: str, columns_are: str) -> None:
        """`rows_are` names the agreement's reference, and `columns_are` the other scoring."""
        self.counts, self.rows_are, self.columns_are = agreement.confusion, rows_are, columns_are
        self.setToolTip(plain_tool_tip(f"Rows: {rows_are}\nColumns: {columns_are}"))
        self.update()

    def minimumSizeHint(self) -> QSize:
        cell_px = self.fontMetrics().horizontalAdvance("0,000") + 4
        width = self._left_px + len(STAGES) * cell_px
        return QSize(width, (_HEADINGS + len(STAGES)) * self._line_px)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, line, left = current_theme(), self._line_px, self._left_px
        grid = QRectF(self.rect()).adjusted(left, _HEADINGS * line, 0, 0)
        width, height = grid.width() / len(STAGES), grid.height() / len(STAGES)
        shares = self.counts / np.maximum(self.counts.sum(axis=1, keepdims=True), 1)
        with QPainter(self) as painter:
            painter.fillRect(grid, theme.canvas)
            for (row, column), count in np.ndenumerate(self.counts):
                cell = QRectF(left + column * width, grid.top() + row * height, width, height)
                tint = translucent(theme.accent, _STRONGEST_TINT * shares[row, column])
                painter.fillRect(cell, tint)
                _centre(painter, cell, f"{count:,}", theme.text if count else theme.muted)
            for index, stage in enumerate(STAGES):
                above = QRectF(left + index * width, line, width, line)
                beside = QRectF(line, grid.top() + index * height, left - line, height)
                for box in (above, beside):
                    _centre(painter, box, stage.label, theme.muted)
            above = QRectF(left, 0, grid.width(), line)
            _centre(painter, above, self.columns_are, theme.text)
            # Beside the rows, and on into the corner if the name is long.
            name_px = self.fontMetrics().horizontalAdvance(self.rows_are) + 2
            length = min(max(grid.height(), name_px), self.height())
            painter.translate(0, self.height())
            painter.rotate(-90)
            _centre(painter, QRectF(0, 0, length, line), self.rows_are, theme.text)

    @property
    def _line_px(self) -> int:
        return self.fontMetrics().height() + 4

    @property
    def _left_px(self) -> int:
        return self._line_px + self.fontMetrics().horizontalAdvance("N3") + 10


def _centre(painter: QPainter, box: QRectF, text: str, colour: str) -> None:
    fitting = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()))
    painter.setPen(colour)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, fitting)

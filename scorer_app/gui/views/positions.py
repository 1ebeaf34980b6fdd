"""Drawing how the sleeper lies, in words."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from scorer_app.gui.views.painting import CENTRE, draw_text
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.sleep.breathing.position import BodyPosition, Positions
from scorer_app.sleep.runs import runs_of

_COLOURS = {
    BodyPosition.SUPINE: "#d98a1f",
    BodyPosition.LEFT: "#3d8be0",
    BodyPosition.RIGHT: "#1fa888",
    BodyPosition.SIDE: "#2f9cb8",
    BodyPosition.PRONE: "#9a62d9",
    BodyPosition.UPRIGHT: "#8a8f98",
}


def draw_positions(
    painter: QPainter, box: QRectF, positions: Positions, start_s: float, stop_s: float
) -> None:
    """Draw the body positions in a box.

    The box spans these seconds. A stretch too short for its word has only its colour.
    """
    first, per_second = max(math.floor(start_s), 0), box.width() / (stop_s - start_s)
    for offset, length, code in runs_of(positions[first : max(math.ceil(stop_s), 0)]):
        position = BodyPosition(code)
        left = box.left() + (first + offset - start_s) * per_second
        part = QRectF(left, box.top(), length * per_second, box.height()) & box
        if position in _COLOURS:
            painter.fillRect(part, translucent(_COLOURS[position], 0.3))
        if (
            part.width() > 16
            and part.width() > painter.fontMetrics().horizontalAdvance(position.label) + 4
        ):
            draw_text(painter, part, position.label, current_theme().text, CENTRE)

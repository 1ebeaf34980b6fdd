"""Drawing what is the same on every page: the grid, and each row's label, scale and guides."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFont, QFontInfo, QPainter

from scorer_app.gui.views.page_layout import LABELS_PX, SCALES_PX, PageLayout
from scorer_app.gui.views.painting import RIGHT, draw_text, hairline
from scorer_app.gui.views.trace_drawing import colour_of
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.page import Row
from scorer_app.review.display.ruler import SLOW_WAVE_UV
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.wording import usable_percent

_SCALE_BARS = (1, 2, 5)
_LINE_PX = 12
_LEAST_FONT_PX = 7
_LOW_SPO2 = 90
_INVERTED = "inv"


def draw_frame(
    painter: QPainter, page: PageLayout, font: QFont, small: QFont, guides: bool
) -> None:
    """Draw the page's grid and labels.

    It fits every page that begins at the same second of an epoch.
    """
    _draw_grid(painter, page)
    for index, row in enumerate(page.rows):
        box = page.row_box(index)
        _draw_label(painter, box, row, font, _no_taller_than(box, small))
        if row.positions is not None:
            continue
        if row.scale.is_level:
            _draw_axis(painter, box, row)
        else:
            _draw_scale_bar(painter, box, row)
            if guides and row.channel.kind is ChannelKind.EEG and row.channel.unit == "uV":
                for side in (-0.5, 0.5):
                    _draw_guide(painter, box, side * SLOW_WAVE_UV / row.scale.span)
    _draw_device_lines(painter, page)


def _no_taller_than(box: QRectF, font: QFont) -> QFont:
    """So that the labels of many traces in a low window do not run into one another."""
    if box.height() >= _LINE_PX:
        return font
    smaller = QFont(font)
    smaller.setPixelSize(max(int(box.height()), _LEAST_FONT_PX))
    return smaller if QFontInfo(smaller).pixelSize() < QFontInfo(font).pixelSize() else font


def _draw_grid(painter: QPainter, page: PageLayout) -> None:
    theme, plot = current_theme(), page.plot
    step = 1 if page.page_s <= 60 else 5 if page.page_s <= 180 else 10
    faint, strong = (
        hairline(theme.grid),
        hairline(translucent(theme.muted, 0.7 if step == 1 else 0.35)),
    )
    for second in range(math.ceil(page.start_s / step) * step, int(page.stop_s) + 1, step):
        x = round(page.x_of(second))
        painter.setPen(faint if second % EPOCH_S else strong)
        painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))


def _draw_label(painter: QPainter, box: QRectF, row: Row, font: QFont, small: QFont) -> None:
    theme = current_theme()
    share = 1.0 if row.flags is None else float(np.mean(row.flags == FlagReason.NONE))
    remark = "not aligned" if row.placed and not row.trusted else ""
    if not remark and row.flags is not None:
        remark = f"{usable_percent(share)} usable"
    two_lines = bool(remark) and box.height() >= 34
    line = QRectF(4, box.center().y() - (15 if two_lines else 8), LABELS_PX - 12, 16)
    draw_name(painter, line, row, colour_of(row), font if box.height() >= 16 else small)
    painter.setFont(small)
    if two_lines:
        alarming = share < 0.8 or not row.trusted
        draw_text(
            painter, line.translated(0, 15), remark, theme.flag if alarming else theme.muted, RIGHT
        )


def draw_name(painter: QPainter, box: QRectF, row: Row, colour: str, font: QFont) -> None:
    """Draw a trace's name. A long one is cut short, but never its mark of inversion."""
    painter.setFont(font)
    if row.is_inverted:
        draw_text(painter, box, _INVERTED, current_theme().warning, RIGHT)
        box = box.adjusted(0, 0, -painter.fontMetrics().horizontalAdvance(f" {_INVERTED}"), 0)
    draw_text(painter, box, row.channel.label, colour, RIGHT)


def _draw_scale_bar(painter: QPainter, box: QRectF, row: Row) -> None:
    theme, most = current_theme(), row.scale.span * 0.5
    decade = 10 ** math.floor(math.log10(most))
    size = max((step * decade for step in _SCALE_BARS if step * decade <= most), default=decade)
    height = size / row.scale.span * box.height()
    painter.fillRect(QRectF(box.right() + 5, box.center().y() - height / 2, 1, height), theme.muted)
    draw_text(painter, _margin(box, box.center().y()), f"{size:g} {_unit(row)}", theme.muted)


def _draw_axis(painter: QPainter, box: QRectF, row: Row) -> None:
    theme, (low, high) = current_theme(), row.scale.ends
    painter.fillRect(QRectF(box.left(), round(box.top()), box.width(), 1), theme.grid)
    painter.fillRect(QRectF(box.right() + 5, box.top() + 1, 1, box.height() - 2), theme.muted)
    texts = {box.center().y(): f"{low:g}–{high:g} {_unit(row)}"}
    if box.height() >= 2 * _LINE_PX:
        top, bottom = box.top() + _LINE_PX / 2, box.bottom() - _LINE_PX / 2
        texts = {top: f"{high:g} {_unit(row)}", bottom: f"{low:g}"}
    if row.role is Role.SPO2 and row.scale.valid and low < _LOW_SPO2 < high:
        y = _draw_guide(painter, box, 0.5 - (_LOW_SPO2 - low) / row.scale.span)
        if all(abs(y - other) >= _LINE_PX - 2 for other in texts):
            texts[y] = str(_LOW_SPO2)
    for y, text in texts.items():
        draw_text(painter, _margin(box, y), text, theme.muted)


def _draw_guide(painter: QPainter, box: QRectF, rows_down: float) -> float:
    y = round(box.center().y() + rows_down * box.height())
    painter.setPen(hairline(translucent(current_theme().muted, 0.55), Qt.PenStyle.DashLine))
    painter.drawLine(QLineF(box.left(), y, box.right(), y))
    return y


def _draw_device_lines(painter: QPainter, page: PageLayout) -> None:
    theme, rows = current_theme(), page.rows
    for index in range(1, len(rows)):
        if (device := rows[index].trace.device) is not rows[index - 1].trace.device:
            box = page.row_box(index)
            y = round(box.top())
            painter.setPen(hairline(translucent(theme.muted, 0.7)))
            painter.drawLine(QLineF(0, y, page.width, y))
            if box.height() >= 56:
                draw_text(painter, QRectF(6, y + 1, LABELS_PX, 14), device.label, theme.muted)


def _margin(box: QRectF, y: float) -> QRectF:
    return QRectF(box.right() + 9, y - _LINE_PX / 2, SCALES_PX - 9, _LINE_PX)


def _unit(row: Row) -> str:
    if row.scale.factor != 1:
        return "%"
    return "µV" if row.channel.unit == "uV" else row.channel.unit

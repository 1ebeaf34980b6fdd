"""What is drawn over the traces: stages and the ruler."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from scorer_app.gui.views.page_layout import HEADING_PX, PageLayout
from scorer_app.gui.views.painting import CENTRE, draw_text, hairline
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.ruler import Measurement
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Stage

_TAG_PX = 16


def dim_context(painter: QPainter, layout: PageLayout) -> None:
    veil = translucent(current_theme().canvas, 0.55)
    page_stop_s = layout.page_start_s + layout.page_s
    painter.fillRect(layout.span_box(layout.start_s, layout.page_start_s), veil)
    painter.fillRect(layout.span_box(page_stop_s, layout.stop_s).adjusted(1, 0, 0, 0), veil)


def draw_stages(
    painter: QPainter, layout: PageLayout, hypnogram: Hypnogram, selection: range
) -> None:
    """Draw a heading over each epoch: solid for a person's stage, pale for the model's."""
    theme = current_theme()
    for epoch in layout.epochs(len(hypnogram)):
        stage, by_person = Stage(hypnogram.stages[epoch]), hypnogram.by_person[epoch]
        span = layout.epoch_box(epoch)
        box = QRectF(span.left() + 1, 2, span.width() - 1, HEADING_PX - 4)
        painter.fillRect(box, translucent(theme.stages[stage], 0.9 if by_person else 0.22))
        draw_text(painter, box, stage.label, theme.canvas if by_person else theme.text, CENTRE)
        if epoch in selection and len(selection) > 1:
            painter.fillRect(span, translucent(theme.accent, 0.1))
        elif epoch in selection and layout.page_s > EPOCH_S:
            # In grey, since any colour would be taken for an event's.
            painter.fillRect(span, translucent(theme.text, 0.07))
            painter.fillRect(QRectF(span.left(), span.top() - 2, span.width(), 2), theme.text)


def draw_measurement(
    painter: QPainter, layout: PageLayout, measurement: Measurement, text: str
) -> None:
    theme = current_theme()
    colour = theme.warning
    box = layout.span_box(measurement.start_s, measurement.stop_s, measurement.row)
    for wave in measurement.slow_waves:
        shaded = layout.span_box(*wave, measurement.row)
        painter.fillRect(shaded, translucent(theme.stages[Stage.N3], 0.25))
    painter.setPen(hairline(colour))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box)
    if text:
        draw_callout(painter, layout, box, text)


def draw_callout(painter: QPainter, layout: PageLayout, box: QRectF, text: str) -> None:
    """Draw words above a box, on a ground of their own."""
    theme, width = current_theme(), painter.fontMetrics().horizontalAdvance(text) + 14
    left = min(box.left(), layout.width - width)
    tag = QRectF(left, max(box.top() - _TAG_PX - 2, 0), width, _TAG_PX + 2)
    painter.fillRect(tag, theme.raised)
    draw_text(painter, tag, text, theme.text, CENTRE)

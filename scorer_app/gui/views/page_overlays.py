"""What is drawn over the traces: stages, events and the ruler."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from scorer_app.gui.views.page_layout import HEADING_PX, PageLayout
from scorer_app.gui.views.painting import CENTRE, draw_text, hairline
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.ruler import Measurement
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Stage

_TAG_PX = 16
_MOST_EVENT_LINES = 4


def dim_context(painter: QPainter, layout: PageLayout) -> None:
    veil = translucent(current_theme().canvas, 0.55)
    page_stop_s = layout.page_start_s + layout.page_s
    painter.fillRect(layout.span_box(layout.start_s, layout.page_start_s), veil)
    painter.fillRect(layout.span_box(page_stop_s, layout.stop_s).adjusted(1, 0, 0, 0), veil)


def draw_stages(
    painter: QPainter, layout: PageLayout, hypnogram: Hypnogram, selection: range
) -> None:
    """A heading over each epoch: solid for a person's stage, pale for the model's."""
    theme = current_theme()
    for epoch in layout.epochs(len(hypnogram)):
        stage, by_person = Stage(hypnogram.stages[epoch]), hypnogram.by_person[epoch]
        span = layout.epoch_box(epoch)
        box = QRectF(span.left() + 1, 2, span.width() - 1, HEADING_PX - 4)
        painter.fillRect(box, translucent(theme.stages[stage], 0.9 if by_person else 0.22))
        draw_text(painter, box, stage.label, theme.canvas if by_person else theme.text, CENTRE)
        if epoch in selection and (len(selection) > 1 or layout.page_s > EPOCH_S):
            painter.fillRect(span, translucent(theme.accent, 0.08))


def draw_events(
    painter: QPainter, layout: PageLayout, events: Iterable[tuple[Event, str, bool]]
) -> None:
    """Each event comes with its colour, and whether it shades the traces or only has a tag."""
    line_ends = [0.0] * _MOST_EVENT_LINES
    for event, colour, shades in events:
        if event.end_s < layout.start_s or event.onset_s > layout.stop_s:
            continue
        box = layout.span_box(event.onset_s, event.end_s)
        box.setWidth(max(box.width(), 1))
        if shades or box.width() == 1:
            painter.fillRect(box, translucent(colour, 0.14 if box.width() > 1 else 0.8))
        line = next((i for i, end in enumerate(line_ends) if end <= box.left()), 0)
        width = max(box.width(), painter.fontMetrics().horizontalAdvance(event.label) + 10)
        tag = QRectF(box.left(), box.bottom() - (line + 1) * _TAG_PX, width, _TAG_PX) & layout.plot
        line_ends[line] = tag.right()
        painter.fillRect(tag, translucent(current_theme().canvas, 0.75))
        painter.fillRect(QRectF(box.left(), tag.bottom() - 2, box.width(), 2), colour)
        draw_text(painter, tag.adjusted(4, -1, 0, -1), event.label, colour)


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
        width = painter.fontMetrics().horizontalAdvance(text) + 14
        left = min(box.left(), layout.width - width)
        tag = QRectF(left, max(box.top() - _TAG_PX - 2, 0), width, _TAG_PX + 2)
        painter.fillRect(tag, theme.raised)
        draw_text(painter, tag, text, theme.text, CENTRE)

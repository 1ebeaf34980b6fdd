"""Events on the page: where each one lies, what is under the pointer, and drawing them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from scorer_app.gui.views.page_layout import PageLayout
from scorer_app.gui.views.painting import LEFT, hairline
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.display.events import ListedEvent, Origin, row_of
from scorer_app.review.display.page import Row
from scorer_app.sleep.event_kind import BREATHING_EVENTS, EventKind, EventSignal

GRIP_PX = 5
"""How near to an event, or to its end, the pointer must come."""

_TAG_PX = 14
_TAG_MARGIN_PX = 4
_MOST_LINES = 3
_IN_BOTH_PANES = {EventKind.AROUSAL, *BREATHING_EVENTS}


@dataclass(frozen=True)
class Mark:
    """An event's place on the page."""

    item: ListedEvent
    row: int | None
    """`None` unless it lies on one of the page's traces."""
    box: QRectF
    tag: QRectF
    text: str
    grips: tuple[float, ...]
    """The x of each end that is in view and can be dragged."""


class EventMarks:
    """Places events in one pane. `all_rows` are those of both panes of a split page."""

    def __init__(self, all_rows: Sequence[Row], *, is_long: bool) -> None:
        self._all_rows, self._is_long = all_rows, is_long
        self._homes: dict[tuple[str, EventKind], Row | None] = {}

    def placed(
        self, page: PageLayout, items: Iterable[ListedEvent], metrics: QFontMetrics
    ) -> list[Mark]:
        """Give each event its marks on the page. `items` come in order of onset."""
        marks = []
        text_ends: dict[int, float] = {}
        line_ends = [0.0] * _MOST_LINES
        for item in items:
            home = self._home(item)
            row = page.rows.index(home) if home in page.rows else None
            if row is None and not self._shows_off_its_trace(item, home):
                continue
            box = page.span_box(item.event.onset_s, item.event.end_s, row)
            box.setWidth(max(box.width(), 1))
            text, width = self._fitting_text(item, box, metrics, on_trace=row is not None)
            if row is not None:
                is_low = page.rows[row].scale.is_level
                top = box.bottom() - _TAG_PX if is_low else box.top()
                text = text if text_ends.get(row, 0) <= box.left() else ""
                text_ends[row] = box.left() + width if text else text_ends[row]
            else:
                line = next((i for i, end in enumerate(line_ends) if end <= box.left()), 0)
                line_ends[line] = box.left() + max(width, box.width())
                top = box.bottom() - (line + 1) * _TAG_PX
                top = box.top() + line * _TAG_PX if self._is_long else top
                if not self._shades_the_page(item, home):
                    box = QRectF(box.left(), top, box.width(), _TAG_PX)
            tag = QRectF(min(box.left(), page.plot.right() - width), top, width, _TAG_PX)
            ends = (item.event.onset_s, item.event.end_s) if item.key else ()
            grips = tuple(page.x_of(s) for s in ends if page.start_s <= s <= page.stop_s)
            marks.append(Mark(item, row, box, tag if text else QRectF(), text, grips))
        return marks

    def _home(self, item: ListedEvent) -> Row | None:
        key = (item.event.channel, item.event.kind)
        if key not in self._homes:
            self._homes[key] = row_of(item.event, self._all_rows)
        return self._homes[key]

    def _shows_off_its_trace(self, item: ListedEvent, home: Row | None) -> bool:
        kind, in_file = item.event.kind, item.origin is Origin.FILE
        if home is None and not self._is_long:
            return True
        return not in_file and (kind in _IN_BOTH_PANES or (home is None and kind.signal is None))

    def _shades_the_page(self, item: ListedEvent, home: Row | None) -> bool:
        if item.origin is Origin.FILE:
            return False
        # An arousal decides whether a fall in flow is a hypopnoea, so it crosses the breathing.
        signal = item.event.kind.signal
        return signal in (None, EventSignal.EEG) and (home is None or self._is_long)

    def _fitting_text(
        self, item: ListedEvent, box: QRectF, metrics: QFontMetrics, *, on_trace: bool
    ) -> tuple[str, int]:
        """On a trace or a long page, the longest name that stays within the event."""
        # In a low row the words cover the signal, so they get less of it.
        room = box.width() / (2 if on_trace and box.height() < 2.5 * _TAG_PX else 1)
        for text in item.captions:
            width = metrics.horizontalAdvance(text) + 2 * _TAG_MARGIN_PX
            if width <= room or not (on_trace or self._is_long):
                break
        return text, width


def mark_at(marks: Sequence[Mark], point: QPointF) -> Mark | None:
    """The mark at a point.

    The smallest one there, so that a short event within a long one can be reached.
    """
    near = (
        mark
        for mark in marks
        if mark.tag.contains(point) or mark.box.adjusted(-GRIP_PX, 0, GRIP_PX, 0).contains(point)
    )
    return min(near, key=lambda mark: mark.box.width() * mark.box.height(), default=None)


def draw_marks(
    painter: QPainter, marks: Sequence[Mark], is_selected: Callable[[ListedEvent], bool]
) -> None:
    theme = current_theme()
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for mark in marks:
        origin, box, selected = mark.item.origin, mark.box, is_selected(mark.item)
        colour = theme.muted if origin is Origin.FILE else mark.item.event.kind.colour
        opacity = 0.14 if mark.row is None or origin in (Origin.FILE, Origin.SUGGESTED) else 0.26
        painter.fillRect(mark.tag, translucent(theme.canvas, 0.7))
        painter.fillRect(box, translucent(colour, 0.8 if box.width() <= 1 else opacity))
        if origin is Origin.SUGGESTED:
            painter.setPen(hairline(colour, Qt.PenStyle.DashLine))
            painter.drawRect(box)
        else:
            base = box.bottom() if mark.row is not None or not mark.text else mark.tag.bottom()
            painter.fillRect(QRectF(box.left(), base - 2, box.width(), 2), QColor(colour))
        if selected:
            _draw_selection(painter, mark)
        painter.setPen(QColor(theme.muted if origin is Origin.FILE else theme.text))
        painter.drawText(mark.tag.adjusted(_TAG_MARGIN_PX, -2, 0, 0), LEFT, mark.text)


def _draw_selection(painter: QPainter, mark: Mark) -> None:
    ink, box = QColor(current_theme().text), mark.box
    painter.setPen(hairline(ink))
    painter.drawRect(box)
    for x in mark.grips:
        painter.fillRect(QRectF(x - 2, box.center().y() - 6, 5, 12), ink)

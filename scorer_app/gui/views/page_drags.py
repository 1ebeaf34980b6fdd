"""What a drag across the page does: measure, mark an event, or move or resize one."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QPointF, Qt

from scorer_app.gui.views.event_marks import GRIP_PX, Mark
from scorer_app.gui.views.page_layout import PageLayout
from scorer_app.review.display.events import ListedEvent
from scorer_app.review.display.reshaping import moved, with_end, with_onset


class Tool(Enum):
    """What a drag on the page does. `ONSET` and `END` resize an event by that end."""

    MEASURE = auto()
    MARK = auto()
    MOVE = auto()
    ONSET = auto()
    END = auto()

    @property
    def pointer(self) -> Qt.CursorShape:
        if self in (Tool.ONSET, Tool.END):
            return Qt.CursorShape.SizeHorCursor
        return Qt.CursorShape.OpenHandCursor if self is Tool.MOVE else Qt.CursorShape.CrossCursor


@dataclass
class Drag:
    """A drag on the page, from the press of the button to its release."""

    tool: Tool
    row: int
    item: ListedEvent | None
    """The event that it changes, or the one that it begins to mark."""
    origin_s: float
    second: float
    has_moved: bool = False
    """Further than a hand slips in a click."""

    @property
    def seconds(self) -> tuple[float, float]:
        return min(self.origin_s, self.second), max(self.origin_s, self.second)

    def outcome(self, night_s: float) -> ListedEvent | None:
        """The event as it would be if the button were released now."""
        if self.item is None or not self.has_moved:
            return None
        event, shift_s = self.item.event, self.second - self.origin_s
        if self.tool is Tool.MARK:
            onset_s, end_s = (round(second, 2) for second in self.seconds)
            event = replace(event, onset_s=onset_s, duration_s=round(end_s - onset_s, 2))
        else:
            event = _RESHAPE[self.tool](event, shift_s, night_s)
        return replace(self.item, event=event)


_RESHAPE = {Tool.MOVE: moved, Tool.ONSET: with_onset, Tool.END: with_end}


def tool_on(mark: Mark, page: PageLayout, point: QPointF) -> Tool:
    """The tool for a press on an event.

    Within a narrow event the grips shrink, so that it keeps a middle to be moved by.
    """
    event, inside_px = mark.item.event, min(GRIP_PX, mark.box.width() / 4)
    if event.duration_s and -GRIP_PX <= point.x() - page.x_of(event.onset_s) <= inside_px:
        return Tool.ONSET
    if event.duration_s and -inside_px <= point.x() - page.x_of(event.end_s) <= GRIP_PX:
        return Tool.END
    return Tool.MOVE

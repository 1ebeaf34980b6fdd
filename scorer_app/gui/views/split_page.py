"""The page: the epoch's traces above some minutes of breathing, or all in one pane."""

from collections.abc import Hashable

from scorer_app.gui.event_kinds import EventKindBox
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.shown_events import ShownEvents
from scorer_app.gui.views.trace_view import TraceView
from scorer_app.gui.widgets.divider import Divided
from scorer_app.review.display.page import Row, rows_of, split_rows
from scorer_app.review.display.scales import Scales

BREATHING_LENGTHS_S = (120, 180, 300, 600)
USUAL_BREATHING_S = 300

_MARGIN_ROWS = 2.5
"""What a pane's heading, clock and margins take, about."""
_READABLE_ROW_PX = 30


class SplitPage(Divided):
    """The traces, in an upper and a lower pane.

    Both panes follow the cursor. The lower one is there only if the montage has breathing.
    """

    def __init__(self, session: Session, events: ShownEvents, kinds: EventKindBox) -> None:
        super().__init__()
        self._session = session
        self._scales = Scales()
        self._rows: list[Row] = []
        self._rows_key: Hashable = None
        self._is_split = True
        self.upper_pane = TraceView(session, events, kinds)
        self.lower_pane = TraceView(session, events, kinds, USUAL_BREATHING_S)
        self.panes = (self.upper_pane, self.lower_pane)
        for pane in self.panes:
            self.addWidget(pane)
        session.changed.connect(self._follow_the_night)
        self._follow_the_night()

    @property
    def readable_height(self) -> int:
        """The least at which the traces are comfortable to read."""
        return round(_READABLE_ROW_PX * sum(self._heights()))

    def set_split(self, is_split: bool) -> None:
        if is_split != self._is_split:
            self._is_split = is_split
            self._share_out()

    def set_breathing_length(self, seconds: int) -> None:
        self.lower_pane.long_s = seconds
        self.lower_pane.clear_ruler()

    def _follow_the_night(self) -> None:
        night, montage = self._session.night, self._session.montage
        signals = ((night.on_epochs(d), night.flags(d), night.is_trusted(d)) for d in night.devices)
        if (key := (montage, night.breathing, *signals)) != self._rows_key:
            self._rows_key, self._rows = key, rows_of(night, montage, self._scales)
            self._share_out()

    def _share_out(self) -> None:
        shares = split_rows(self._rows) if self._is_split else (self._rows, [])
        counts = [len(pane.rows) for pane in self.panes]
        for pane, rows in zip(self.panes, shares, strict=True):
            pane.show_rows(rows, self._rows)
        self.lower_pane.setVisible(bool(self.lower_pane.rows))
        # Else the divider stays where the scorer dragged it.
        if counts != [len(rows) for rows in shares]:
            self.setSizes([round(1000 * height) for height in self._heights()])

    def _heights(self) -> list[float]:
        """Of each pane, in rows."""
        shown = (pane.rows for pane in self.panes)
        return [sum(row.height for row in rows) + _MARGIN_ROWS * bool(rows) for rows in shown]

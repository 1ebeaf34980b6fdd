"""The strips of the whole night's oxygen, position and events."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from scorer_app.gui.state.session import Session
from scorer_app.gui.state.shown_events import ShownEvents
from scorer_app.gui.views.painting import argb, draw_pixels
from scorer_app.gui.views.positions import draw_positions
from scorer_app.gui.views.strip import Strip
from scorer_app.gui.views.strip_heights import StripHeight
from scorer_app.gui.widgets.controls import plain_tool_tip
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.display.events import ListedEvent
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.stage import EPOCH_S

_SPO2_AXIS = (85, 100)
"""It goes lower on a night that does."""
_LOW_SPO2 = 90
_LANE_PX = 12
_ABSENT = StripHeight.fixed(0)


class ScoredStrip(Strip):
    """The base of the strips of oxygen, position and events.

    Takes room only while the night has something for it to show.
    """

    def __init__(self, session: Session, events: ShownEvents) -> None:
        super().__init__(session, _ABSENT)
        self._events = events
        session.changed.connect(self._fit)
        self._fit()

    def needed_height(self) -> StripHeight:
        raise NotImplementedError

    def column_seconds(self) -> NDArray[np.int64]:
        """The second at which each column of device pixels begins, and the last one ends."""
        columns = len(self.column_epochs())
        return np.arange(columns + 1) * self.axis.epoch_count * EPOCH_S // columns

    def _fit(self) -> None:
        self.heights = self.needed_height()


class OxygenStrip(ScoredStrip):
    """The SpO2 through the night.

    Each column runs from its lowest reading to its highest, so that no dip is lost.
    """

    def needed_height(self) -> StripHeight:
        return StripHeight(28, 38, growth=2) if self._events.breathing.oximetry else _ABSENT

    def content(self) -> Hashable:
        return self._events.breathing.oximetry

    def draw(self, painter: QPainter) -> None:
        if (oximetry := self._events.breathing.oximetry) is None:
            return
        theme, lane, (low, high) = current_theme(), self.lane(2, self.height() - 4), _SPO2_AXIS
        low = int(np.nanmin(oximetry.spo2, initial=low)) // 5 * 5
        self.setToolTip(f"SpO2 from {low} to {high}%. The line is at {_LOW_SPO2}%.")
        self.draw_label(painter, self.lane(0, _LANE_PX), "SpO2")
        self.draw_label(painter, self.lane(self.height() - _LANE_PX, _LANE_PX), f"{low}%")
        rows = round(lane.height() * self.devicePixelRatioF())

        def row_of(spo2: NDArray[np.floating]) -> NDArray[np.floating]:
            return np.clip((high - spo2) / (high - low) * rows, 0, rows - 1).round()

        edges = self.column_seconds()
        spo2 = np.pad(oximetry.spo2, (0, edges[-1] + 1), constant_values=np.nan)[: edges[-1] + 1]
        # With the next column's first reading, so that the line is unbroken.
        top, bottom = (
            row_of(pick(pick.reduceat(spo2, edges[:-1]), spo2[edges[1:]]))
            for pick in (np.fmax, np.fmin)
        )
        y, line = np.arange(rows)[:, None], row_of(np.array(_LOW_SPO2))
        inks = np.where(y > line, argb(theme.flag), argb(EventKind.DESATURATION.colour))
        ground = np.where(y == line, argb(theme.muted, 0.4), 0)
        draw_pixels(painter, lane, np.where((y >= top) & (y <= bottom), inks, ground))


class PositionStrip(ScoredStrip):
    """The sleeper's body position through the night."""

    def needed_height(self) -> StripHeight:
        return _ABSENT if self._events.breathing.positions is None else StripHeight.fixed(16)

    def content(self) -> Hashable:
        return self._events.breathing

    def draw(self, painter: QPainter) -> None:
        if (positions := self._events.breathing.positions) is not None:
            lane = self.lane(1, self.height() - 2)
            self.draw_label(painter, lane, "Position")
            draw_positions(painter, lane, positions, 0, self.axis.epoch_count * EPOCH_S)


class EventLanes(ScoredStrip):
    """A lane for each kind of event that the night has."""

    def needed_height(self) -> StripHeight:
        return StripHeight.fixed(_LANE_PX * len(self._events.all.lanes))

    def content(self) -> Hashable:
        return self._events.all

    def draw(self, painter: QPainter) -> None:
        lanes = self._events.all.lanes
        self.setToolTip(plain_tool_tip("\n".join(f"{n}: {len(i)}" for n, i in lanes.items())))
        for index, (name, items) in enumerate(lanes.items()):
            lane, colour = self.lane(index * _LANE_PX, _LANE_PX), items[0].event.kind.colour
            self.draw_label(painter, lane, _LANE_NAMES.get(name, name))
            painter.fillRect(
                QRectF(lane.left(), lane.center().y(), lane.width(), 1), current_theme().grid
            )
            draw_pixels(painter, lane.adjusted(0, 2, 0, -2), self._covered(items) * argb(colour))

    def _covered(self, items: list[ListedEvent]) -> NDArray[np.bool_]:
        """The columns that any of the events reach into."""
        edges = self.column_seconds()
        onsets = [item.event.onset_s for item in items]
        latest_ends = np.maximum.accumulate([-np.inf, *(item.event.end_s for item in items)])
        return np.asarray(latest_ends[np.searchsorted(onsets, edges[1:])] >= edges[:-1])


_LANE_NAMES = {
    EventKind.OBSTRUCTIVE_APNOEA.label: "Obstructive",
    EventKind.CENTRAL_APNOEA.label: "Central",
    EventKind.MIXED_APNOEA.label: "Mixed",
    EventKind.DESATURATION.label: "Desat.",
    EventKind.LEG_MOVEMENT.label: "Legs",
}

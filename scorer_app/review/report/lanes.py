"""The lanes under a report's hypnogram: events by kind, SpO2 and body position."""

import math
from collections.abc import Sequence

import numpy as np

from scorer_app.review.report.sheet import INK, LEFT, MUTED, RIGHT, WASH, Box, Sheet
from scorer_app.review.report.time_axis import PLOT_LEFT, PLOT_RIGHT, TimeAxis
from scorer_app.sleep.breathing.position import BodyPosition, Positions
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import LIGHTS, EventKind
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.runs import spans_of

_ROW = 3.0
_LABEL_SIZE = 6.0
_SPO2_HEIGHT = 15
_SPO2_COLUMNS = 1200
_THINNEST_MM = 0.2
_WITHOUT_LANE = LIGHTS | {EventKind.OTHER, EventKind.REJECTED_DESATURATION}


class Lanes:
    """The report's lanes under the hypnogram. Only those that the night has something for."""

    def __init__(self, axis: TimeAxis, hypnogram: Hypnogram, signals: BreathingSignals) -> None:
        self._axis = axis
        scored = signals.as_scored(hypnogram)
        oximetry, events = scored.oximetry, list(hypnogram.events)
        if oximetry:  # The lane shows the desaturations that the ODI counts.
            events = [event for event in events if event.kind is not EventKind.DESATURATION]
            events += map(oximetry.as_event, oximetry.desaturations)
        events = [event for event in events if event.end_s >= 0 and event.onset_s < axis.duration_s]
        kinds = {event.kind for event in events} - _WITHOUT_LANE
        self._events = {k: [e for e in events if e.kind is k] for k in EventKind if k in kinds}
        self._spo2 = oximetry.spo2[: axis.duration_s] if oximetry else None
        self._positions = _by_position(scored.positions, axis.duration_s)

    @property
    def height(self) -> float:
        rows = len(self._events) + len(self._positions)
        return rows * _ROW + (0 if self._spo2 is None else _SPO2_HEIGHT + 4) + 1

    def draw(self, sheet: Sheet) -> None:
        for kind, events in self._events.items():
            self._draw_events(sheet, kind, events)
        if self._spo2 is not None:
            self._draw_spo2(sheet, self._spo2)
        for position, spans in self._positions.items():
            colour = INK if position is BodyPosition.SUPINE else MUTED
            self._draw_row(sheet, position.label, spans, colour, inset=0.5)
        sheet.y += 1

    def _draw_events(self, sheet: Sheet, kind: EventKind, events: Sequence[Event]) -> None:
        sheet.text(RIGHT, sheet.y + 2, f"{len(events):,}", _LABEL_SIZE, MUTED, align="right")
        self._draw_row(sheet, kind.label, [(e.onset_s, e.end_s) for e in events], kind.colour)

    def _draw_row(
        self,
        sheet: Sheet,
        name: str,
        spans: Sequence[tuple[float, float]],
        colour: str,
        inset: float = 0,
    ) -> None:
        top, bottom = sheet.y + 0.2 + inset, sheet.y + _ROW - 0.5 - inset
        sheet.text(LEFT, sheet.y + 2, name, _LABEL_SIZE, MUTED)
        sheet.rule((top + bottom) / 2, PLOT_LEFT, PLOT_RIGHT, WASH)
        sheet.boxes([self._box(start, stop, top, bottom) for start, stop in spans], colour)
        sheet.y += _ROW

    def _box(self, start_s: float, stop_s: float, top: float, bottom: float) -> Box:
        left, right = self._axis.x(max(start_s, 0)), min(self._axis.x(stop_s), PLOT_RIGHT)
        return left, top, max(right, left + _THINNEST_MM), bottom

    def _draw_spo2(self, sheet: Sheet, spo2: Samples) -> None:
        """From 80%, or lower if the night goes lower. Each column spans its lowest and highest."""
        top = sheet.y + 2
        floor = 10 * math.floor(float(np.fmin.reduce(spo2, initial=80)) / 10)

        def y(percent: float) -> float:
            return top + _SPO2_HEIGHT * (100 - percent) / (100 - floor)

        sheet.text(LEFT, top + _SPO2_HEIGHT / 2 + 0.8, "SpO2, %", _LABEL_SIZE, MUTED)
        for level in range(floor, 101, 10):
            sheet.rule(y(level), PLOT_LEFT, PLOT_RIGHT, WASH)
            sheet.text(PLOT_LEFT - 2, y(level) + 0.8, str(level), _LABEL_SIZE, MUTED, align="right")
        sheet.lines([[(PLOT_LEFT, y(90)), (PLOT_RIGHT, y(90))]], MUTED, 0.3, ":")
        step = math.ceil(len(spo2) / _SPO2_COLUMNS)
        firsts = np.arange(0, len(spo2), step)
        lows, highs = np.fmin.reduceat(spo2, firsts), np.fmax.reduceat(spo2, firsts)
        paths = [
            [(self._axis.x(i * step), y(v)) for i in range(*span) for v in (highs[i], lows[i])]
            for span in spans_of(np.isfinite(lows))
        ]
        sheet.lines(paths, EventKind.DESATURATION.colour, 0.45)
        sheet.y = top + _SPO2_HEIGHT + 2


def _by_position(
    positions: Positions | None, duration_s: int
) -> dict[BodyPosition, list[tuple[int, int]]]:
    if positions is None:
        return {}
    spans = {each: spans_of(positions[:duration_s] == each) for each in BodyPosition}
    return {each: held for each, held in spans.items() if held and each is not BodyPosition.UNKNOWN}

"""Drawing a person's nights, in millimetres, on a screen or on paper."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, Self

import numpy as np

from scorer_app.actigraphy.placement import counts_on_recording, states_on_recording
from scorer_app.review.home_study.subject import TRENDS, Subject, SubjectNight, Trend
from scorer_app.sleep.activity import State
from scorer_app.sleep.clock import DAY_S, past_midnight_s
from scorer_app.sleep.stage import EPOCH_S, TOP_DOWN, Stage
from scorer_app.sleep.statistics import lights_of

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""
Point = tuple[float, float]

AXIS_HEIGHT = 6.0
TREND_HEIGHT = 27.0

_TEXT, _SMALL = 8.0, 6.8
_LABEL_WIDTH, _FIGURES_WIDTH = 42.0, 25.0
_STAGE_HEIGHT, _WRIST_HEIGHT, _GAP = 2.2, 4.0, 3.0
_NARROW_TREND_WIDTH = 34.0
_HOUR_S = 3600
_NIGHTFALL_S = 22 * _HOUR_S


class Canvas(Protocol):
    """What a report's `Sheet` and the window can both draw."""

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float,
        colour: str,
        *,
        bold: bool = False,
        align: Literal["left", "center", "right"] = "left",
        room: float = ...,
    ) -> object: ...

    def lines(
        self, paths: Iterable[Sequence[Point]], colour: str, points: float = 0.5, style: str = "-"
    ) -> None: ...

    def boxes(self, boxes: Iterable[Box], colour: str) -> None: ...


@dataclass(frozen=True)
class Inks:
    """The colours to draw with."""

    text: str
    muted: str
    rule: str
    accent: str
    warning: str
    stages: Mapping[Stage, str]


@dataclass(frozen=True)
class ClockAxis:
    """The whole hours of the day that hold all the nights: at most one day."""

    begin_s: int
    """Past midnight."""
    length_s: int

    @classmethod
    def of(cls, nights: Sequence[SubjectNight]) -> Self:
        def length_from(begin_s: int) -> float:
            ends = (cls(begin_s, 0).place_of(n) + n.entry.epoch_count * EPOCH_S for n in nights)
            return max(ends, default=_HOUR_S)

        starts = (past_midnight_s(n.entry.start) for n in nights if n.entry.start is not None)
        hours = {start // _HOUR_S * _HOUR_S for start in starts} or {_NIGHTFALL_S}
        begin_s = min(sorted(hours), key=length_from)
        return cls(begin_s, min(math.ceil(length_from(begin_s) / _HOUR_S) * _HOUR_S, DAY_S))

    def place_of(self, night: SubjectNight) -> int:
        """Seconds from the axis's beginning to the night's; 0 if its clock is unknown."""
        start = night.entry.start
        return 0 if start is None else (past_midnight_s(start) - self.begin_s) % DAY_S


class SubjectCharts:
    """The parts of a subject's page, each drawn between `left` and `right` from a given top."""

    def __init__(self, subject: Subject, inks: Inks, left: float, right: float) -> None:
        self._subject, self.inks = subject, inks
        self._left, self._right = left, right
        self._axis = ClockAxis.of(subject.nights)
        self._has_wrist = any(night.link for night in subject.nights)

    @property
    def night_height(self) -> float:
        return len(TOP_DOWN) * _STAGE_HEIGHT + _GAP + self._has_wrist * _WRIST_HEIGHT

    def draw_trends(self, canvas: Canvas, top: float, columns: int) -> None:
        width = (self._right - self._left + 6) / columns
        for index, trend in enumerate(TRENDS):
            left, y = self._left + index % columns * width, top + index // columns * TREND_HEIGHT
            self._draw_trend(canvas, trend, (left, y, left + width - 6, y + TREND_HEIGHT))

    def draw_axis(self, canvas: Canvas, top: float) -> None:
        baseline, inks = top + AXIS_HEIGHT - 2, self.inks
        canvas.text(self._left, baseline, "Clock time", _SMALL, inks.muted)
        for second in self._ticks():
            label = f"{(self._axis.begin_s + second) % DAY_S // _HOUR_S:02}:00"
            canvas.text(self._x(second), baseline, label, _SMALL, inks.muted, align="center")

    def draw_night(self, canvas: Canvas, night: SubjectNight, title: str, top: float) -> None:
        inks, bottom = self.inks, top + self.night_height
        canvas.lines([[(self._left, top), (self._right, top)]], inks.rule)
        ticks = map(self._x, self._ticks())
        canvas.lines([[(x, top), (x, bottom)] for x in ticks], inks.rule, 0.3)
        self._draw_labels(canvas, night, title, top)
        self._draw_hypnogram(canvas, night, top + _GAP / 2)
        self._draw_wrist(canvas, night, bottom - 0.6)

    def _ticks(self) -> range:
        room = self._x(_HOUR_S) - self._x(0)
        return range(0, self._axis.length_s + 1, _HOUR_S * math.ceil(11 / max(room, 0.5)))

    def _x(self, second: float) -> float:
        left, right = self._left + _LABEL_WIDTH + 5, self._right - _FIGURES_WIDTH
        return left + (right - left) * min(max(second / self._axis.length_s, 0), 1)

    def _draw_labels(self, canvas: Canvas, night: SubjectNight, title: str, top: float) -> None:
        inks, entry, room = self.inks, night.entry, _LABEL_WIDTH - 1
        ink = inks.text if night.left_out is None else inks.muted
        canvas.text(self._left, top + 4.2, title, _TEXT, ink, bold=True, room=room)
        canvas.text(self._left, top + 7.9, _when(night), _SMALL, inks.muted, room=room)
        reviewed = f"{100 * entry.labelled_epochs // entry.epoch_count}% reviewed"
        state = "Signed off" if entry.signed_off else reviewed
        if night.left_out is None:
            canvas.text(self._left, top + 11.4, state, _SMALL, inks.muted, room=room)
        else:
            reason = f"Left out: {night.left_out}"
            canvas.text(self._left, top + 11.4, reason, _SMALL, inks.warning, room=room)
        if figures := night.figures:
            hours, minutes = divmod(round(figures.tst_min), 60)
            lines = [
                f"{hours} h {minutes:02} asleep",
                f"{figures.sleep_efficiency_pct:.0f}% efficiency",
            ]
            lines += [f"{figures.unscored_min:.0f} min unscored"] * (figures.unscored_min >= 1)
            for row, line in enumerate(lines):
                colour = inks.muted if row else ink
                canvas.text(self._right, top + 4.2 + 3.6 * row, line, _SMALL, colour, align="right")

    def _draw_hypnogram(self, canvas: Canvas, night: SubjectNight, top: float) -> None:
        inks, place, height = self.inks, self._axis.place_of(night), len(TOP_DOWN) * _STAGE_HEIGHT
        if night.hypnogram is None or night.figures is None:
            why = "Not staged yet" if night.hypnogram else "Hidden while you score it blind"
            canvas.text(self._x(0) + 2, top + height / 2 + 1, why, _SMALL, inks.muted)
            return
        boxes: dict[Stage, list[Box]] = {stage: [] for stage in Stage}
        for first, count, stage in night.hypnogram.runs():
            left, right = (self._x(place + epoch * EPOCH_S) for epoch in (first, first + count))
            if stage is Stage.UNSCORED:
                boxes[stage].append((left, top, right, top + height))
            elif left < right:
                y = top + TOP_DOWN.index(stage) * _STAGE_HEIGHT
                boxes[stage].append((left, y, max(right, left + 0.15), y + _STAGE_HEIGHT))
        canvas.boxes(boxes[Stage.UNSCORED], inks.rule)
        for row, stage in enumerate(TOP_DOWN):
            colour = inks.stages[stage if night.left_out is None else Stage.UNSCORED]
            canvas.boxes(boxes[stage], colour)
            baseline = top + (row + 0.85) * _STAGE_HEIGHT
            canvas.text(self._x(0) - 1, baseline, stage.label, 5, inks.muted, align="right")
        lights = (self._x(place + s) for s in lights_of(night.hypnogram) if s is not None)
        canvas.lines([[(x, top), (x, top + height)] for x in lights], inks.text, 0.6, "--")

    def _draw_wrist(self, canvas: Canvas, night: SubjectNight, floor: float) -> None:
        """Over the whole axis, since the watch is worn before and after the band."""
        if night.wrist is None or night.link is None:
            return
        offset_s = night.link.offset_s + self._axis.place_of(night)
        epochs = self._axis.length_s // EPOCH_S
        counts = np.nan_to_num(counts_on_recording(night.wrist.activity, offset_s, epochs))
        awake = states_on_recording(night.wrist, offset_s, epochs) == State.WAKE
        # By the file's own scale, which is the same for all of its nights.
        full = max(float(np.nanpercentile(night.wrist.activity.counts, 98)), 1)
        heights = (_WRIST_HEIGHT - 0.4) * np.sqrt(np.clip(counts / full, 0, 1))
        for chosen, colour in ((~awake, self.inks.muted), (awake, self.inks.stages[Stage.W])):
            bars = (
                (self._x(e * EPOCH_S), floor - heights[e], self._x((e + 1) * EPOCH_S), floor)
                for e in np.flatnonzero(chosen & (heights > 0)).tolist()
            )
            canvas.boxes(bars, colour)
        canvas.text(self._x(0) - 1, floor - 0.4, "Wrist", 5, self.inks.muted, align="right")

    def _draw_trend(self, canvas: Canvas, trend: Trend, box: Box) -> None:
        left, top, right, bottom = box
        inks, mean, nights = self.inks, self._subject.mean(trend), self._subject.nights
        canvas.text(left, top + 3.4, trend.title, _SMALL, inks.muted, room=right - left)
        if mean is None:
            canvas.text(left, top + 8, "None", 9.5, inks.muted)
            return
        spread = "" if mean.deviation is None else f" ± {mean.deviation:,.0f}"
        figure = f"{mean.value:,.0f}{spread} {trend.unit}"
        # Smaller in a narrow window, where it would run into the count.
        size = 9.5 if right - left >= _NARROW_TREND_WIDTH else _SMALL
        canvas.text(left, top + 8, figure, size, inks.text, bold=True)
        canvas.text(right, top + 8, f"n = {mean.nights}", _SMALL, inks.muted, align="right")

        values = {
            i: v for i, n in enumerate(nights) if n.counts and (v := trend.read(n)) is not None
        }
        low, high = math.floor(min(values.values())), math.floor(max(values.values())) + 1
        left, top, bottom, places = left + 8, top + 11, bottom - 6, _places(nights)

        def y_of(value: float) -> float:
            return bottom - (bottom - top) * (value - low) / (high - low)

        for value in (low, high):
            canvas.lines([[(left, y_of(value)), (right, y_of(value))]], inks.rule, 0.4)
            canvas.text(left - 1, y_of(value) + 0.8, f"{value:,}", 5.5, inks.muted, align="right")
        canvas.lines([[(left, y_of(mean.value)), (right, y_of(mean.value))]], inks.muted, 0.5, "--")
        points = [(left + 1 + (right - left - 2) * places[i], y_of(v)) for i, v in values.items()]
        canvas.lines([points], inks.accent, 0.9)
        canvas.boxes([(x - 0.55, y - 0.55, x + 0.55, y + 0.55) for x, y in points], inks.accent)
        canvas.text(left, bottom + 3, _day(nights, 0), 5.5, inks.muted)
        canvas.text(
            right, bottom + 3, _day(nights, len(nights) - 1), 5.5, inks.muted, align="right"
        )


def _places(nights: Sequence[SubjectNight]) -> list[float]:
    """From 0 to 1: by date if each night has its own, so that a break shows, and else evenly."""
    starts = [n.entry.start for n in nights if isinstance(n.entry.start, datetime.datetime)]
    if len(set(starts)) == len(nights) > 1:
        return [(start - starts[0]) / (starts[-1] - starts[0]) for start in starts]
    return [index / max(len(nights) - 1, 1) for index in range(len(nights))]


def _day(nights: Sequence[SubjectNight], index: int) -> str:
    start = nights[index].entry.start
    return (
        f"{start.day} {start:%b}" if isinstance(start, datetime.datetime) else f"Night {index + 1}"
    )


def _when(night: SubjectNight) -> str:
    start = night.entry.start
    if start is None:
        return "Clock time unknown"
    when = (
        f"{start:%a %Y-%m-%d %H:%M}" if isinstance(start, datetime.datetime) else f"{start:%H:%M}"
    )
    return when + (", first day only" if night.entry.epoch_count * EPOCH_S > DAY_S else "")

"""The time axis that a report's hypnogram, spectrogram and flags share."""

import datetime
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.report.sheet import LEFT, MUTED, RIGHT, SMALL_SIZE, Box, Sheet
from scorer_app.sleep.clock import DAY_S, Start, clock_text, shifted, time_of_day
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import EPOCH_S

PLOT_LEFT, PLOT_RIGHT = LEFT + 22, RIGHT - 12

_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10_080)
_MOST_TICKS = 11
_THINNEST_MM = 0.12


@dataclass(frozen=True)
class TimeAxis:
    """Places a night's seconds across the page, and draws the clock along them."""

    start: Start
    epoch_count: int

    @property
    def duration_s(self) -> int:
        return self.epoch_count * EPOCH_S

    def x(self, second: float) -> float:
        return PLOT_LEFT + (PLOT_RIGHT - PLOT_LEFT) * second / self.duration_s

    def spans(self, epochs: NDArray[np.bool_], top: float, bottom: float) -> list[Box]:
        """A box for each run of these epochs, never too thin to print."""
        runs = ((first, count) for first, count, chosen in runs_of(epochs) if chosen)
        edges = ((self.x(f * EPOCH_S), self.x((f + count) * EPOCH_S)) for f, count in runs)
        return [(left, top, max(right, left + _THINNEST_MM), bottom) for left, right in edges]

    def ticks(self) -> list[float]:
        """The seconds at which the clock shows a round time."""
        fitting = (60 * m for m in _STEPS_MIN if self.duration_s <= _MOST_TICKS * 60 * m)
        step = next(fitting, 60 * _STEPS_MIN[-1])
        first = -self._since_midnight_s() % min(step, DAY_S)
        return [first + i * step for i in range(math.floor((self.duration_s - first) / step) + 1)]

    def moment(self, second: float) -> str:
        """The clock time, with the day if the recording lasts longer than one."""
        return f"{self._day(second)} {clock_text(self.start, second)}".strip()

    def draw(self, sheet: Sheet) -> None:
        y, ticks = sheet.y, self.ticks()
        sheet.lines([[(self.x(tick), y), (self.x(tick), y + 1)] for tick in ticks], MUTED)
        sheet.text(LEFT, y + 3.8, "Clock time" if self.start else "Elapsed", SMALL_SIZE, MUTED)
        day = ""
        for tick in ticks:
            # Half a second keeps a start with a fraction from rounding down to the minute before.
            label = clock_text(self.start, tick + 0.5)[:-3]
            sheet.text(self.x(tick), y + 3.8, label, SMALL_SIZE, MUTED, align="center")
            if day != (day := self._day(tick + 0.5)):
                sheet.text(self.x(tick), y + 6.8, day, SMALL_SIZE, MUTED, align="center")
        sheet.y += 7 if day else 4

    def _day(self, second: float) -> str:
        if self.start is None or self.duration_s <= DAY_S:
            return ""
        moment = shifted(self.start, second)
        if isinstance(moment, datetime.datetime):
            return moment.date().isoformat()
        return f"Day {int((self._since_midnight_s() + second) // DAY_S) + 1}"

    def _since_midnight_s(self) -> float:
        time = time_of_day(self.start) or datetime.time()
        return 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6

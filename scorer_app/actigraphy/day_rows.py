"""An actogram's rows: noon to noon by the wall clock, so that no night is cut in two."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.rest import tidied
from scorer_app.sleep.activity import Activity, RestInterval
from scorer_app.sleep.clock import DAY_S, minute_text
from scorer_app.sleep.stage import EPOCH_S

_NOON = datetime.timedelta(hours=12)
_HALF_HOUR_S = 1800


@dataclass(frozen=True, eq=False)
class DayRows:
    """Lays wrist activity out in rows of one day.

    Without a clock, rows are 24 h each from the first count.
    """

    activity: Activity
    first_noon: datetime.datetime | None

    @classmethod
    def of(cls, activity: Activity) -> "DayRows":
        begin = activity.clock_at(activity.onset_s)
        if begin is None:
            return cls(activity, None)
        return cls(activity, datetime.datetime.combine((begin - _NOON).date(), datetime.time(12)))

    @property
    def count(self) -> int:
        return self.position_of(self.activity.stop_s - 1e-3)[0] + 1

    def position_of(self, seconds: float) -> tuple[int, float]:
        """The row, and the seconds of the clock into it."""
        moment = self.activity.clock_at(seconds)
        if moment is None or self.first_noon is None:
            since_s = seconds - self.activity.onset_s
        else:
            since_s = (moment - self.first_noon).total_seconds()
        return math.floor(since_s / DAY_S), since_s % DAY_S

    def seconds_at(self, row: int, into_s: float) -> float:
        if self.first_noon is None:
            return self.activity.onset_s + row * DAY_S + into_s
        return self.activity.seconds_at(self.first_noon + datetime.timedelta(row, into_s)) or 0.0

    def on_the_minute(self, seconds: float) -> float:
        row, into_s = self.position_of(seconds)
        return self.seconds_at(row, round(into_s / 60) * 60)

    def epochs_in(self, row: int) -> NDArray[np.int64]:
        """The activity's 30-s epoch under each 30 s of a row, or -1."""
        # Clocks change on the half hour, so one look-up serves each.
        edges = [self.seconds_at(row, into_s) for into_s in range(0, DAY_S + 1, _HALF_HOUR_S)]
        middles = np.add.outer(edges[:-1], np.arange(EPOCH_S / 2, _HALF_HOUR_S, EPOCH_S)).ravel()
        epochs = np.floor((middles - self.activity.onset_s) / EPOCH_S).astype(np.int64)
        shown = (epochs >= 0) & (epochs < self.activity.epoch_count())
        # No time passes in the hour that a clock skips.
        shown &= np.repeat(np.diff(edges) > 0, _HALF_HOUR_S // EPOCH_S)
        return np.where(shown, epochs, -1)

    def first_free_night(self, taken: Sequence[RestInterval]) -> RestInterval:
        """Eight hours from 23:00 in the first row that has no rest then: a new one's default."""
        begin_s = 0 if self.first_noon is None else 11 * 3600
        nights = [
            RestInterval(self.seconds_at(row, begin_s), self.seconds_at(row, begin_s + 8 * 3600))
            for row in range(self.count)
        ]
        free = (
            night
            for night in tidied(nights, self.activity)
            if not any(t.start_s < night.stop_s and night.start_s < t.stop_s for t in taken)
        )
        return next(free, nights[0])

    def label(self, row: int) -> str:
        if self.first_noon is None or not self.activity.has_date:
            return f"Day {row + 1}"
        return f"{self.first_noon + datetime.timedelta(row):%a %d %b}"

    def hour_label(self, hour: int) -> str:
        return f"{hour} h" if self.first_noon is None else f"{(hour + 12) % 24:02}:00"

    def describe(self, seconds: float) -> str:
        moment = self.activity.moment_text(seconds, "%a %d %b", "%H:%M")
        return moment or minute_text(None, seconds - self.activity.onset_s)

"""Rest intervals: editing them, and each one's sleep figures."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorer_app.formats.csv_table import write_table
from scorer_app.sleep.activity import Activity, RestInterval, ScoredActivity, State
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics

RestIntervals = tuple[RestInterval, ...]
"""In order of time, and never overlapping."""

_SHORTEST_REST_S = 60


@dataclass(frozen=True)
class RestNight:
    """A rest interval with its sleep statistics."""

    interval: RestInterval
    statistics: SleepStatistics

    @property
    def is_scored(self) -> bool:
        return self.statistics.unscored_min < self.statistics.trt_min - 1e-6


def tidied(intervals: Iterable[RestInterval], activity: Activity) -> RestIntervals:
    """Put intervals in order, within the recording. Overlapping ones merge; empty ones go."""
    result: list[RestInterval] = []
    for each in sorted(intervals):
        start_s, stop_s = max(each.start_s, activity.onset_s), min(each.stop_s, activity.stop_s)
        if stop_s - start_s < _SHORTEST_REST_S:
            continue
        if result and start_s < result[-1].stop_s:
            result[-1] = RestInterval(result[-1].start_s, max(stop_s, result[-1].stop_s))
        else:
            result.append(RestInterval(start_s, stop_s))
    return tuple(result)


def rest_nights(scored: ScoredActivity, intervals: Iterable[RestInterval]) -> list[RestNight]:
    """The figures of a PSG night, with each interval's ends as lights-off and lights-on."""
    # The figures that are used here do not ask which stage of sleep it was.
    stages = np.where(scored.states == State.SLEEP, Stage.N2, scored.states)
    hypnogram = replace(Hypnogram.from_stages(stages), onset_s=scored.activity.onset_s)
    return [RestNight(i, sleep_statistics(hypnogram, i.start_s, i.stop_s)) for i in intervals]


def night_figures(night: RestNight) -> tuple[float | None, ...]:
    """Minutes in bed, TST, WASO, efficiency, latency and unscored minutes."""
    figures = night.statistics
    of_sleep = (
        figures.tst_min,
        figures.waso_min,
        figures.sleep_efficiency_pct,
        figures.sleep_latency_min,
    )
    # A night off the wrist is not a night without sleep.
    known = of_sleep if night.is_scored else (None,) * len(of_sleep)
    return (figures.trt_min, *known, figures.unscored_min)


def write_nights(scored: ScoredActivity, intervals: Iterable[RestInterval], path: Path) -> None:
    """Write a table with one row for each rest interval."""
    header = (
        *("night", "rest_start", "rest_end", "onset_s", "duration_s", "method"),
        *("rest_min", "tst_min", "waso_min", "sleep_efficiency_pct", "sleep_latency_min"),
        "unscored_min",
    )
    rows = []
    for number, night in enumerate(rest_nights(scored, intervals), 1):
        start_s, stop_s = night.interval.start_s, night.interval.stop_s
        clocks = [_iso(scored.activity, seconds) for seconds in (start_s, stop_s)]
        seconds = [math.floor(value + 0.5) for value in (start_s, stop_s - start_s)]
        figures = [None if value is None else round(value, 2) for value in night_figures(night)]
        rows.append([number, *clocks, *seconds, scored.method, *figures])
    write_table(path, header, rows)


def _iso(activity: Activity, seconds: float) -> str | None:
    if (moment := activity.clock_at(seconds)) is None:
        return None
    return (moment if activity.has_date else moment.time()).isoformat(timespec="seconds")

"""Finding the nights in wrist counts that come without rest intervals."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.quiet_hours import share_around, typical_movement
from scorer_app.actigraphy.resampling import counts_at
from scorer_app.actigraphy.scoring import motionless_stretches
from scorer_app.sleep.activity import Activity, Counts, RestInterval
from scorer_app.sleep.clock import DAY_S
from scorer_app.sleep.runs import spans_of

_MINUTE_S = 60
_SMOOTHING_MIN = 31
_FAINT = 0.04
"""A minute with less than this share of the typical movement counts as still."""
_QUIET_SHARE = 0.5
_SLEEP_SHARE = 0.25
"""A sleeper moves in fewer of the minutes than this, and someone on a sofa in more."""
_IN_BED = 1 / 3
"""Lying awake gives less than this share of the day's mean count."""
_FARTHEST = 1.5
"""How long someone may be up before or after a short sleep, in lengths of that sleep."""
_BRIEF_WAKING_MIN = 30
_LONGEST_WAKING_MIN = 180
_SHORTEST_SLEEP_MIN = 40
_LONGEST_NAP_MIN = 120
_SHORTEST_NIGHT_MIN = 180
_WHOLE_NIGHT_MIN = 420
_LONGEST_NIGHT_MIN = 840


@dataclass(frozen=True)
class _Rest:
    """From and to which minute the wearer rests, and for how many without the long awakenings."""

    start: int
    stop: int
    minutes: int


def propose_rest_intervals(activity: Activity) -> tuple[RestInterval, ...]:
    """Nights of 3 h or more with little movement; all of a short table with no clock."""
    if activity.start is None and activity.duration_s <= DAY_S / 2:
        return (RestInterval(activity.onset_s, activity.stop_s),)
    counts = counts_at(activity, _MINUTE_S)
    onsets = activity.onset_s + np.arange(len(counts) + 1) * _MINUTE_S
    worn = ~np.isnan(counts)
    for start_s, stop_s in motionless_stretches(activity):
        worn &= (onsets[1:] <= start_s) | (onsets[:-1] >= stop_s)
    moving = ~worn | (counts > typical_movement(activity) * _FAINT)
    quiet = _quiet_minutes(moving)
    by_day = counts[worn & ~quiet]
    in_bed_count = _IN_BED * float(by_day.mean()) if len(by_day) else 0.0
    rests = _joined(_sleeps(quiet, moving), np.where(worn, counts, np.inf), in_bed_count)
    return tuple(
        RestInterval(float(onsets[rest.start]), float(min(onsets[rest.stop], activity.stop_s)))
        for rest in rests
        if rest.minutes >= _SHORTEST_NIGHT_MIN
    )


def _quiet_minutes(moving: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Those that lie among mostly still ones, or in a brief waking between such."""
    quiet = share_around(moving, _SMOOTHING_MIN) < _QUIET_SHARE
    for (_, woke), (settled, _) in pairwise(spans_of(quiet)):
        if settled - woke <= _BRIEF_WAKING_MIN:
            quiet[woke:settled] = True
    return quiet


def _sleeps(quiet: NDArray[np.bool_], moving: NDArray[np.bool_]) -> list[_Rest]:
    """The quiet stretches that are as long as a night, or as still as sleep."""
    return [
        _Rest(start, stop, stop - start)
        for start, stop in spans_of(quiet, _SHORTEST_SLEEP_MIN)
        if stop - start >= _SHORTEST_NIGHT_MIN or moving[start:stop].mean() < _SLEEP_SHARE
    ]


def _joined(sleeps: list[_Rest], counts: Counts, in_bed_count: float) -> list[_Rest]:
    """Join the sleeps of each night. The longest go first, so a nap meets the whole night."""
    rests = list(sleeps)
    while pairs := [
        (min(first.minutes, second.minutes), index)
        for index, (first, second) in enumerate(pairwise(rests))
        if _are_one_night(first, second, counts, in_bed_count)
    ]:
        _, index = max(pairs)
        first, second = rests[index : index + 2]
        rests[index : index + 2] = [_Rest(first.start, second.stop, first.minutes + second.minutes)]
    return rests


def _are_one_night(first: _Rest, second: _Rest, counts: Counts, in_bed_count: float) -> bool:
    awake = second.start - first.stop
    if awake > _LONGEST_WAKING_MIN or second.stop - first.start > _LONGEST_NIGHT_MIN:
        return False
    shorter, longer = sorted((first.minutes, second.minutes))
    if shorter >= _SHORTEST_NIGHT_MIN or counts[first.stop : second.start].mean() < in_bed_count:
        return True
    # Up and about: the shorter sleep is a nap if it lies far off, or beside a whole night.
    is_near = awake <= _FARTHEST * shorter
    return is_near and (longer < _WHOLE_NIGHT_MIN or shorter > _LONGEST_NAP_MIN)

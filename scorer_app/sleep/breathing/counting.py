"""Which marks count as arousals, breathing events and periodic leg movements, once each."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.breathing.sleep_time import SleepTime
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import BREATHING_EVENTS, EventKind
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S, Stage

_SLACK_S = 1e-3
_SHORTEST_AROUSAL_S = 3
_SLEEP_BEFORE_AROUSAL_S = 10
_LEG_MOVEMENT_S = (0.5, 10)
_PERIOD_S = (5, 90)
_SHORTEST_SERIES = 4
_NEAR_BREATHING_S = 0.5

Seconds = NDArray[np.float64]


@dataclass
class _Stretch:
    """One thing that happened, however many marks it has."""

    onset_s: float
    end_s: float


def of_kinds(events: Iterable[Event], kinds: Collection[EventKind]) -> list[Event]:
    """The events of these kinds, in order of onset."""
    return sorted((event for event in events if event.kind in kinds), key=lambda e: e.onset_s)


def counted_arousals(sleep: SleepTime) -> Seconds:
    """The onsets of those that last 3 s and follow 10 s of sleep with no other arousal in it."""
    onsets, quiet_from_s = [], -np.inf
    for mark in of_kinds(sleep.hypnogram.events, {EventKind.AROUSAL}):
        if _lasts(mark, _SHORTEST_AROUSAL_S, np.inf):
            if mark.onset_s - quiet_from_s >= _SLEEP_BEFORE_AROUSAL_S - _SLACK_S:
                onsets.append(mark.onset_s)
            quiet_from_s = max(quiet_from_s, mark.end_s)
    seconds = np.array(onsets, np.float64)
    just_before = sleep.scored_at(seconds - _SLACK_S)
    in_sleep = (just_before > Stage.W) & (
        sleep.scored_at(seconds - _SLEEP_BEFORE_AROUSAL_S) > Stage.W
    )
    # An epoch is W once half of it is, so its first half may still be the sleep before it.
    wakes = (just_before == Stage.W) & (sleep.scored_at(seconds - EPOCH_S / 2 - _SLACK_S) > Stage.W)
    return np.compress((in_sleep | wakes) & sleep.is_dark(seconds), seconds)


def counted_breathing_events(sleep: SleepTime, marks: Iterable[Event]) -> Seconds:
    """A moment in sleep for each that begins or ends in it.

    Marks that share half of the shorter one are one event, as when two channels show it.
    """
    events: list[_Stretch] = []
    for mark in marks:
        if events and _are_one(last := events[-1], mark):
            last.end_s = max(last.end_s, mark.end_s)
        else:
            events.append(_Stretch(mark.onset_s, mark.end_s))
    return sleep.moments_in_sleep([e.onset_s for e in events], [e.end_s for e in events])


def counted_leg_movements(sleep: SleepTime) -> Seconds:
    """The onsets, in sleep, of the movements that belong to a periodic series."""
    events = sleep.hypnogram.events
    movements: list[_Stretch] = []
    for mark in of_kinds(events, {EventKind.LEG_MOVEMENT}):
        if not _lasts(mark, *_LEG_MOVEMENT_S):
            continue
        if movements and mark.onset_s - movements[-1].onset_s < _PERIOD_S[0] - _SLACK_S:
            movements[-1].end_s = max(movements[-1].end_s, mark.end_s)
        else:
            movements.append(_Stretch(mark.onset_s, mark.end_s))
    onsets = np.array([movement.onset_s for movement in movements], np.float64)
    ends = np.array([movement.end_s for movement in movements], np.float64)
    onsets = onsets[~_near(onsets, ends, of_kinds(events, BREATHING_EVENTS))]

    periodic = np.zeros(len(onsets), np.bool_)
    for first, last in spans_of(np.diff(onsets) <= _PERIOD_S[1] + _SLACK_S, _SHORTEST_SERIES - 1):
        periodic[first : last + 1] = True
    return onsets[periodic & sleep.is_asleep(onsets)]


def _lasts(mark: Event, shortest_s: float, longest_s: float) -> bool:
    """A mark from a file that gives no lengths is taken at its word."""
    return not mark.duration_s or shortest_s - _SLACK_S <= mark.duration_s <= longest_s + _SLACK_S


def _are_one(earlier: _Stretch, mark: Event) -> bool:
    shared_s = min(earlier.end_s, mark.end_s) - mark.onset_s
    return shared_s >= min(earlier.end_s - earlier.onset_s, mark.duration_s) / 2 - _SLACK_S


def _near(onsets: Seconds, ends: Seconds, breathing: list[Event]) -> NDArray[np.bool_]:
    margin_s = _NEAR_BREATHING_S + _SLACK_S
    begun = np.searchsorted([event.onset_s for event in breathing], ends + margin_s)
    latest_end = np.maximum.accumulate([-np.inf, *(event.end_s for event in breathing)])
    return np.asarray(latest_end[begun] >= onsets - margin_s)

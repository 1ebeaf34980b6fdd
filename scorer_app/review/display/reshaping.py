"""Moving an event or one of its ends by some seconds, as far as the night allows."""

from dataclasses import replace

from scorer_app.sleep.event import Event

_SHORTEST_S = 0.1


def moved(event: Event, shift_s: float, night_s: float) -> Event:
    earliest_s, latest_s = min(event.onset_s, 0), max(event.onset_s, night_s - event.duration_s)
    return replace(event, onset_s=round(min(max(event.onset_s + shift_s, earliest_s), latest_s), 2))


def with_onset(event: Event, shift_s: float, night_s: float) -> Event:
    onset_s = round(max(min(event.onset_s + shift_s, event.end_s - _SHORTEST_S, night_s), 0), 2)
    return replace(event, onset_s=onset_s, duration_s=round(max(event.end_s - onset_s, 0), 6))


def with_end(event: Event, shift_s: float, night_s: float) -> Event:
    duration_s = min(event.end_s + shift_s, night_s) - event.onset_s
    return replace(event, duration_s=round(max(duration_s, _SHORTEST_S), 2))

"""Suggesting lights-off and lights-on for a recording that runs long before or after the night."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.clock import moment_text
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON, Event
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.sleep.statistics import lights_of

_MINUTE = 60 // EPOCH_S
_SHORTEST_SLEEP = 5 * _MINUTE
_SHORTEST_NIGHT = 30 * _MINUTE
_LONG_BREAK = 120 * _MINUTE
_LONG_WAKE = 60 * _MINUTE
_LONG_UNSCORED = 20 * _MINUTE
_AWAKE_BEFORE = 15 * _MINUTE
_AWAKE_AFTER = 5 * _MINUTE
_ADVICE = "The recording runs long"


@dataclass(frozen=True)
class SuggestedLights:
    """Where the lights might be marked.

    Seconds from the start; `None` for an end that needs no mark, or has one.
    """

    off_s: float | None
    on_s: float | None

    @property
    def events(self) -> list[Event]:
        marks = ((self.off_s, LIGHTS_OFF), (self.on_s, LIGHTS_ON))
        return [Event(second, 0.0, label) for second, label in marks if second is not None]


def suggested_lights(hypnogram: Hypnogram) -> SuggestedLights | None:
    """Suggest lights-off and lights-on.

    Around the main sleep. EEG does not show the lights, so a sleep latency is a guess too.
    """
    if (night := _main_sleep(hypnogram)) is None:
        return None
    start, stop = night
    marked_off, marked_on = lights_of(hypnogram)
    before = _time_in_bed(hypnogram.stages[:start][::-1], _AWAKE_BEFORE)
    after = _time_in_bed(hypnogram.stages[stop:], _AWAKE_AFTER)
    off_s = on_s = None
    if before is not None and marked_off is None:
        off_s = hypnogram.onset_s + (start - before) * EPOCH_S
    if after is not None and marked_on is None:
        on_s = hypnogram.onset_s + (stop + after) * EPOCH_S
    first, last = off_s or marked_off, on_s or marked_on
    if (off_s is None and on_s is None) or (first and last and first >= last):
        return None
    return SuggestedLights(off_s, on_s)


def lights_advice(hypnogram: Hypnogram) -> list[str]:
    """A warning that gives the suggestion, or none."""
    if (lights := suggested_lights(hypnogram)) is None:
        return []
    marks = {
        side: f"lights-{state} at {moment_text(hypnogram.start, second, with_epoch=True)}"
        for side, state, second in (("before", "off", lights.off_s), ("after", "on", lights.on_s))
        if second is not None
    }
    return [
        f"{_ADVICE} {' and '.join(marks)} the night, which "
        f"distorts its statistics. Suggested: {' and '.join(marks.values())}."
    ]


def is_lights_advice(warning: str) -> bool:
    return warning.startswith(_ADVICE)


def with_current_advice(warnings: Iterable[str], hypnogram: Hypnogram) -> list[str]:
    """A staging's warnings, with the lights' as it stands after edits: none once they are set."""
    return [*(each for each in warnings if not is_lights_advice(each)), *lights_advice(hypnogram)]


def _main_sleep(hypnogram: Hypnogram) -> tuple[int, int] | None:
    """From the first to the last sleep of the night. A nap that lies hours apart is not in it."""
    asleep = hypnogram.stages > Stage.W
    bouts = spans_of(asleep, _SHORTEST_SLEEP)
    periods: list[tuple[int, int]] = []
    for start, stop in bouts:
        if periods and start - periods[-1][1] < _LONG_BREAK:
            start = periods.pop()[0]
        periods.append((start, stop))
    slept = [int(asleep[start:stop].sum()) for start, stop in periods]
    if max(slept, default=0) < _SHORTEST_NIGHT:
        return None
    # A night that is broken in two keeps both parts.
    kept = [period for period, count in zip(periods, slept, strict=True) if count >= max(slept) / 6]
    start, stop = kept[0][0], kept[-1][1]
    return start - _dozing(asleep[:start][::-1]), stop + _dozing(asleep[stop:])


def _dozing(asleep: NDArray[np.bool_]) -> int:
    """How far broken sleep goes on, away from the night."""
    breaks = spans_of(~asleep, _AWAKE_BEFORE)
    near = np.flatnonzero(asleep[: breaks[0][0] if breaks else None])
    return int(near[-1]) + 1 if len(near) else 0


def _time_in_bed(stages: Stages, awake: int) -> int | None:
    """Of the epochs that lead away from the night, how many to keep; `None` for all of them."""
    unworn = spans_of(stages == Stage.UNSCORED, _LONG_UNSCORED)
    worn = unworn[0][0] if unworn else len(stages)
    if worn > _LONG_WAKE:
        return awake
    return worn if unworn else None

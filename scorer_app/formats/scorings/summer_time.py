"""The hour that a wall clock repeats or skips when summer time ends or begins."""

import datetime
from collections.abc import Container, Sequence
from itertools import pairwise

from scorer_app.formats.dates import HOUR_S
from scorer_app.formats.scorings.timeline import TOLERANCE_S
from scorer_app.sleep.clock import DAY_S, Start, past_midnight_s, shifted
from scorer_app.sleep.stage import EPOCH_S

_Clock = datetime.datetime | datetime.time

_SUNDAY = 7
_HOURS_OF_CHANGE = range(1, 5)
# By month: where the Sundays of change fall in Europe, North America, Australia and New Zealand.
_DAYS_OF_CHANGE = {
    3: (*range(8, 15), *range(25, 32)),
    4: range(1, 8),
    9: range(24, 31),
    10: (*range(1, 8), *range(25, 32)),
    11: range(1, 8),
}
_SPRING_MONTHS = (3, 9, 10)
_MAY_BE_HIDDEN = (
    "Summer time begins or ends in this night in some countries, and the rows are too far apart "
    "to show it. If the clock did change, export the scoring with one row for each epoch."
)


def without_clock_change(
    start: Start, offsets_s: list[float], durations_s: Sequence[float]
) -> tuple[list[float], list[str]]:
    """The rows' seconds as they really passed, and what was assumed.

    `durations_s` are real lengths, not differences of the clock; 0 where none is known.
    """
    doubts: list[str] = []
    for index, (onset_s, next_s) in enumerate(pairwise(offsets_s)):
        before = shifted(start, onset_s) if abs(next_s) <= 366 * DAY_S else None
        if before is None:
            continue
        step_s, duration_s = next_s - onset_s, durations_s[index]
        if jump_s := _jump(before, step_s, duration_s):
            way = "back" if jump_s < 0 else "forward"
            warning = (
                f"The clock goes {way} an hour after {before:%H:%M:%S}: "
                "this was taken as the change of summer time."
            )
            later = [offset_s - jump_s for offset_s in offsets_s[index + 1 :]]
            return offsets_s[: index + 1] + later, [warning]
        if _may_hide_a_change(before, step_s, duration_s):
            doubts = [_MAY_BE_HIDDEN]
    return offsets_s, doubts


def _jump(before: _Clock, step_s: float, duration_s: float) -> int:
    """How far the clock was set between a row and the next."""
    for jump_s in (-HOUR_S, HOUR_S):
        passed_s = step_s - jump_s
        is_an_epoch = 0 < passed_s <= EPOCH_S and _reaches_a_change(before, 60)
        fits_the_row = abs(passed_s - duration_s) < TOLERANCE_S
        is_the_row = fits_the_row and _reaches_a_change(before, duration_s)
        if not (is_an_epoch or is_the_row):
            continue
        # On any other night, times that still rise are more likely a gap or an overlap.
        months = _SPRING_MONTHS if jump_s > 0 else _DAYS_OF_CHANGE
        if step_s < 0 or _is_a_night_of_change(before, months):
            return jump_s
    return 0


def _may_hide_a_change(before: _Clock, step_s: float, duration_s: float) -> bool:
    if step_s <= 2 * EPOCH_S or abs(step_s - duration_s) < TOLERANCE_S:
        return False
    # A row that hides a repeated hour lasts an hour longer than it seems to.
    return _reaches_a_change(before, step_s + HOUR_S) and _is_a_night_of_change(before)


def _reaches_a_change(moment: _Clock, within_s: float) -> bool:
    second = past_midnight_s(moment)
    return any(0 < (hour * HOUR_S - second) % DAY_S <= within_s for hour in _HOURS_OF_CHANGE)


def _is_a_night_of_change(moment: _Clock, months: Container[int] = _DAYS_OF_CHANGE) -> bool:
    if not isinstance(moment, datetime.datetime):
        return False
    morning = (moment + datetime.timedelta(hours=12)).date()
    is_the_day = morning.month in months and morning.day in _DAYS_OF_CHANGE[morning.month]
    return is_the_day and morning.isoweekday() == _SUNDAY

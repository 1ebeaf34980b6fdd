"""Wall-clock times. They are local and carry no zone, as in the files."""

import datetime

from scorer_app.sleep.stage import EPOCH_S

Start = datetime.datetime | datetime.time | None
"""When something began: only a time of day where the date was withheld, `None` if unknown."""

DAY_S = 86_400
_ANY_DAY = datetime.date(2000, 1, 1)


def time_of_day(start: Start) -> datetime.time | None:
    return start.time() if isinstance(start, datetime.datetime) else start


def past_midnight_s(moment: datetime.datetime | datetime.time) -> int:
    """The time of day, in whole seconds since midnight."""
    return moment.hour * 3600 + moment.minute * 60 + moment.second


def shifted(start: Start, seconds: float) -> Start:
    """The moment `seconds` later, known as well as `start` is."""
    if start is None:
        return None
    step = datetime.timedelta(seconds=seconds)
    if isinstance(start, datetime.datetime):
        return start + step
    return (datetime.datetime.combine(_ANY_DAY, start) + step).time()


def seconds_between(earlier: Start, later: Start) -> float | None:
    """`later - earlier`; the nearest way round the clock if either date is unknown."""
    if isinstance(earlier, datetime.datetime) and isinstance(later, datetime.datetime):
        return (later - earlier).total_seconds()
    first, second = time_of_day(earlier), time_of_day(later)
    if first is None or second is None:
        return None
    step = datetime.datetime.combine(_ANY_DAY, second) - datetime.datetime.combine(_ANY_DAY, first)
    return (step.total_seconds() + DAY_S / 2) % DAY_S - DAY_S / 2


def clock_text(start: Start, seconds: float) -> str:
    """`hh:mm:ss` on the wall clock, or the elapsed `h:mm:ss` where that is unknown."""
    moment = time_of_day(shifted(start, seconds))
    if moment is not None:
        return moment.strftime("%H:%M:%S")
    minutes, rest = divmod(int(max(seconds, 0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def moment_text(start: Start, seconds: float, *, with_epoch: bool = False) -> str:
    """A moment for a sentence: `23:41:30 (epoch 84)`, or `0:41:30 from the start` with no clock."""
    if start is not None:
        text = clock_text(start, seconds)
    else:
        text = f"{clock_text(None, abs(seconds))} {'before' if seconds < 0 else 'from'} the start"
    return f"{text} (epoch {int(seconds // EPOCH_S) + 1})" if with_epoch and seconds >= 0 else text


def minute_text(start: Start, seconds: float) -> str:
    """`clock_text` without the seconds."""
    return clock_text(start, seconds).rpartition(":")[0]

"""The many ways in which a Luna `.annot` file writes a start or a stop."""

import datetime
import re
from collections.abc import Sequence

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import Moment, dates_of, parse_moment
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import DAY_S, Start, past_midnight_s

_EPOCH = re.compile(r"e:(?:(\d{1,4}):)?(?:(\d{1,4}):)?(\d{1,9})")
_DATED = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})[- ](.+)")
UNTIL_NEXT = ("...", "-", "…")


def is_luna_time(cell: str) -> bool:
    return bool(_EPOCH.fullmatch(cell.lower()) or _moment(cell.removeprefix("0+"))) or (
        parse_number(cell) is not None
    )


class LunaClock:
    """Puts rows of `(where, start, stop)` in seconds from `start`, the stated one if there is one.

    A time is seconds, an epoch (`e:12`), elapsed (`0+01:30:00`) or by the clock, with or without a
    date. A stop may also be a duration (`+30`) or the next row's start (`...`).
    """

    def __init__(self, rows: Sequence[tuple[str, ...]], stated: Start, epoch_s: float) -> None:
        self._rows, self._epoch_s = rows, epoch_s
        cells = {cell: _moment(cell) for row in rows for cell in row[1:]}
        moments = {cell: moment for cell, moment in cells.items() if moment}
        self.start = stated
        self.warnings: tuple[str, ...] = ()
        self._seconds = self._by_the_clock(moments) if moments else {}
        elapsed = [row[0] for row in rows if row[1] and row[1] not in moments]
        if moments and elapsed and stated is None:
            raise ScorerError(
                f"{elapsed[0]} counts from the recording's start, which the file does not give, "
                "while other lines have clock times.",
                "Have Luna write the file again with WRITE-ANNOTS, which uses one or the other.",
            )

    def spans(self) -> list[tuple[float, float]]:
        """Each row's onset and duration. A last row that lasts until the next has none."""
        onsets = [self._time(where, start)[0] for where, start, _ in self._rows]
        spans = []
        for index, (where, start, stop) in enumerate(self._rows):
            if stop in UNTIL_NEXT:
                end_s = onsets[min(index + 1, len(onsets) - 1)]
            elif stop.startswith("+"):
                end_s = onsets[index] + self._time(where, stop[1:])[0]
            else:
                end_s = self._time(where, stop or start)[1]
            if end_s < onsets[index]:
                raise ScorerError(f"{where} ends before it begins.", "Correct its time.")
            spans.append((onsets[index], round(end_s - onsets[index], 6)))
        return spans

    def _time(self, where: str, cell: str) -> tuple[float, float]:
        """As a start and as a stop, which differ for an epoch."""
        if match := _EPOCH.fullmatch(cell.lower()):
            length_s = float(match[1] or self._epoch_s)
            onset_s = (int(match[3]) - 1) * float(match[2] or length_s)
            return onset_s, onset_s + length_s
        if cell.startswith("0+") and (elapsed := parse_moment(cell[2:])):
            return elapsed.seconds, elapsed.seconds
        if (seconds := self._seconds.get(cell, parse_number(cell or "0"))) is None:
            cause = f"{where} has “{cell[:60]}” in place of a time."
            raise ScorerError(cause, "Correct the line, or delete it.")
        return seconds, seconds

    def _by_the_clock(self, moments: dict[str, Moment]) -> dict[str, float]:
        dates, self.warnings = dates_of(list(moments.values()))
        if dates:
            days = [(date - min(dates)).days * DAY_S for date in dates]
            times = [day + m.seconds for day, m in zip(days, moments.values(), strict=True)]
            zero_s = min(times)
            if self.start is not None:
                zero_s -= (zero_s - _of_day(self.start)) % DAY_S
            midnight = datetime.datetime.combine(min(dates), datetime.time())
            self.start = midnight + datetime.timedelta(seconds=zero_s)
            return {cell: round(t - zero_s, 6) for cell, t in zip(moments, times, strict=True)}
        if self.start is None:
            # The rows may be in any order, so the night begins after the longest pause.
            times = sorted({moment.seconds % DAY_S for moment in moments.values()})
            pauses = [(t - times[index - 1]) % DAY_S for index, t in enumerate(times)]
            self.start = Moment(times[pauses.index(max(pauses))]).start
        zero_s = _of_day(self.start)
        return {cell: round(m.seconds - zero_s, 6) % DAY_S for cell, m in moments.items()}


def _moment(cell: str) -> Moment | None:
    # Luna puts the day first, which is how a date with dots is read.
    dated = _DATED.fullmatch(cell)
    return parse_moment(dated.expand(r"\1.\2.\3 \4") if dated else cell)


def _of_day(start: Start) -> float:
    return 0 if start is None else past_midnight_s(start) + start.microsecond / 1e6

"""A table's onsets, ends and durations in seconds, where it may count milliseconds or samples.

Stages give the unit away: read as seconds, every one of them would last a quarter of an hour or
more, and all are multiples of one epoch at some usual rate.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import parse_moment
from scorer_app.formats.scorings.event_list import is_known_event
from scorer_app.formats.scorings.tables.columns import Columns, is_stage_or_code
from scorer_app.formats.scorings.tables.preamble import Preamble
from scorer_app.formats.scorings.tables.table import Table
from scorer_app.formats.scorings.tables.time_cells import (
    THOUSANDS,
    column_seconds,
    counts_samples,
    stated_durations,
    stated_unit_s,
)
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import DAY_S
from scorer_app.sleep.event_kind import BREATHING_EVENTS, EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.stage import EPOCH_S

_MS, _US = 1000, 1_000_000
_UNIT_NAMES: dict[float, str] = {_MS: "milliseconds", _US: "microseconds"}
_RATES = (50, 64, 100, 125, 128, 200, 250, 256, 400, 500, 512, _MS, 1024, 2000, 2048, _US)
_USUAL_EPOCHS = (
    *((rate, epoch_s) for rate in _RATES for epoch_s in (EPOCH_S, 20)),
    *((_MS, epoch_s) for epoch_s in (60, 15, 10, 5, 4, 2, 1)),
)
"""Counts a second, and an epoch's seconds."""
_LONG_STAGE = 990
_LONG_EVENT = 300
_BRIEF_EVENTS = {*BREATHING_EVENTS, EventKind.AROUSAL, EventKind.DESATURATION}
_FEWEST_RUNS = 10
"""Fewer may all be an even number of epochs by chance, which looks like twice the rate."""
_SPARSEST_LABELS = 200
"""A scoring in seconds may label one epoch in so many."""

_Lengths = Sequence[float]
"""One for each stage in order; 0 where it is not known."""


@dataclass(frozen=True)
class StatedTimes:
    """The columns of numbers that time a table's rows, in seconds, by their index."""

    seconds: dict[int, list[float]]
    warnings: tuple[str, ...] = ()


def stated_times(table: Table, columns: Columns, preamble: Preamble) -> StatedTimes:
    """Read the times. A unit that no heading gives is seconds, unless the rows show another."""
    numbers = _with_thousands(table, columns, preamble, _as_headed(table, columns))
    unsure = [index for index in numbers if stated_unit_s(table, index) is None]
    sampled = [index for index in unsure if counts_samples(table, index)]
    if preamble.rate_hz:
        numbers |= {index: _divided(numbers[index], preamble.rate_hz) for index in sampled}
        unsure, sampled = [index for index in unsure if index not in sampled], []
    if not unsure:
        return StatedTimes(numbers)

    stages = _Stages(table, columns, preamble, numbers)
    suspects = [i for i in unsure if i in sampled or _are_long(stages.lengths[i])]
    if not sampled and sum(len(_known(stages.lengths[index])) for index in suspects) < 2:
        if columns.duration in unsure:
            _check_events(table, columns, numbers[columns.duration])
        return StatedTimes(numbers)

    names = " and ".join(_name(table, index) for index in suspects)
    rate = stages.witnessed_rate(suspects)
    if rate == 1:
        return StatedTimes(numbers)
    may_be_seconds = not sampled and stages.may_be_seconds(suspects)
    if rate := rate or stages.rate_by_epochs(suspects, may_be_seconds):
        unit = _UNIT_NAMES.get(rate, f"samples at {rate:g} Hz")
        warning = f"The times in {names} were read as {unit}. If they are not, {_way_out(rate)}"
        return StatedTimes(numbers | {i: _divided(numbers[i], rate) for i in suspects}, (warning,))

    fitting = stages.fitting_epochs(suspects)
    way_out = _way_out(next((rate for rate, _ in fitting), None))
    shortest = min((n for index in suspects for n in _known(stages.lengths[index])), default=0)
    so_long = f"no stage would be shorter than {shortest / 60:.0f} min"
    if sampled:
        cause = f"The times in {names} count samples, at a rate that the file does not give."
    elif not may_be_seconds and (fitting or stages.lists_each_epoch(suspects)):
        cause = f"The times in {names} cannot be seconds: {so_long}."
    elif fitting or not may_be_seconds:
        warning = f"The times in {names} were read as seconds, though {so_long}. If not, {way_out}"
        return StatedTimes(numbers, (warning,))
    else:
        return StatedTimes(numbers)
    raise ScorerError(cause, f"To have them read, {way_out}")


class _Stages:
    """The rows that give a stage, and how long each column of numbers makes them."""

    def __init__(
        self, table: Table, columns: Columns, preamble: Preamble, numbers: dict[int, list[float]]
    ) -> None:
        self._columns, self._preamble = columns, preamble
        labels = [tuple(map(row.cell, columns.stages)) for row in table.rows]
        events = table.column(columns.event)
        staged = {each for each in set(labels) if any(map(is_stage_or_code, each))}
        marked = set(filter(is_known_event, set(events)))
        places = [i for i, each in enumerate(labels) if each in staged and events[i] not in marked]
        if columns.onset is not None:
            places.sort(key=numbers[columns.onset].__getitem__)
        self._rows = [table.rows[place] for place in places]
        self._labels = [labels[place] for place in places]
        self.lengths: dict[int, _Lengths] = {}
        for index, values in numbers.items():
            own = [values[place] for place in places]
            if index == columns.end:
                self.lengths[index] = [0, *_steps(own)[:-1]][: len(own)]
            else:
                self.lengths[index] = own if index == columns.duration else _steps(own)

    def witnessed_rate(self, suspects: Sequence[int]) -> float | None:
        """Counts a second, by a column that times the same rows in a known unit."""
        for witness, is_duration in self._witnesses(suspects):
            rates = {_ratio(self.lengths[index], witness) for index in suspects}
            if len(rates) == 1 and (rate := rates.pop()):
                is_sparse = (
                    is_duration and rate <= _SPARSEST_LABELS and self._span(suspects) <= DAY_S
                )
                if not is_sparse:
                    return rate
        return None

    def rate_by_epochs(self, suspects: Sequence[int], may_be_seconds: bool) -> float | None:
        """Counts a second, if one reading alone makes the stages whole epochs."""
        fitting = self.fitting_epochs(suspects)
        if stated := [each for each in fitting if each[0] == self._preamble.rate_hz]:
            fitting = stated
        if len(fitting) != 1:
            return None
        if fitting[0] == (_MS, EPOCH_S):
            return _MS
        is_plain = stated or self.lists_each_epoch(suspects) or len(self._rows) >= _FEWEST_RUNS
        return fitting[0][0] if is_plain and not may_be_seconds else None

    def fitting_epochs(self, suspects: Sequence[int]) -> list[tuple[float, float]]:
        """Each usual rate and epoch that is the largest common measure of the stages."""
        epochs: list[tuple[float, float]] = list(_USUAL_EPOCHS)
        if rate_hz := self._preamble.rate_hz:
            epochs += [(rate_hz, EPOCH_S), (rate_hz, 20)]
        if stated_s := self._preamble.epoch_s:
            epochs = [(rate, stated_s) for rate, _ in epochs]
        # The last stage may stop with the recording, within an epoch.
        lengths = {n for i in suspects for n in _known(self.lengths[i][:-1] or self.lengths[i])}
        return [each for each in dict.fromkeys(epochs) if _is_measure(math.prod(each), lengths)]

    def lists_each_epoch(self, suspects: Sequence[int]) -> bool:
        """Whether the rows are of one length and repeat a stage, as runs never do."""
        lengths = _known(self.lengths[suspects[0]][:-1])
        is_even = len(lengths) > 1 and max(lengths) < 1.05 * min(lengths)
        return is_even and any(one == other for one, other in pairwise(self._labels))

    def may_be_seconds(self, suspects: Sequence[int]) -> bool:
        leaves_gaps = self._columns.duration not in (None, *suspects)
        return self._span(suspects) <= DAY_S and (
            leaves_gaps or not self.lists_each_epoch(suspects)
        )

    def _span(self, suspects: Sequence[int]) -> float:
        return max(sum(_known(self.lengths[index])) for index in suspects)

    def _witnesses(self, suspects: Sequence[int]) -> Iterator[tuple[_Lengths, bool]]:
        """The stages' seconds by each other column, and whether that one holds durations."""
        columns = self._columns
        if columns.clock is not None:
            moments = (parse_moment(row.cell(columns.clock)) for row in self._rows)
            yield _steps([each.seconds if each else math.nan for each in moments]), False
        for index, lengths in self.lengths.items():
            if index not in suspects:
                yield lengths, index == columns.duration
        if columns.epoch is not None:
            numbers = (parse_number(row.cell(columns.epoch)) or 0 for row in self._rows)
            seconds = _steps([number * (self._preamble.epoch_s or EPOCH_S) for number in numbers])
            # It may only number the rows, so it must give a usual rate.
            if _ratio(self.lengths[suspects[0]], seconds) in _RATES[1:]:
                yield seconds, True


def _as_headed(table: Table, columns: Columns) -> dict[int, list[float]]:
    numbers = {}
    if columns.duration is not None:
        labels = [*columns.stages, columns.event]
        numbers[columns.duration] = stated_durations(table, columns.duration, labels)
    if columns.onset is not None:
        numbers[columns.onset] = column_seconds(table, columns.onset, "time")
        if columns.duration is None and columns.end is not None:
            numbers[columns.end] = column_seconds(table, columns.end, "time", missing=-math.inf)
    elif columns.clock is None and columns.end is not None:
        numbers[columns.end] = column_seconds(table, columns.end, "time")
    return dict(sorted(numbers.items()))


def _with_thousands(
    table: Table, columns: Columns, preamble: Preamble, numbers: dict[int, list[float]]
) -> dict[int, list[float]]:
    """In “7,680” the mark parts thousands: that is 30 s at 256 Hz, and no epoch lasts 7.68 s.

    Only stages can show it, since an event may last any time.
    """
    unsure = (index for index in numbers if stated_unit_s(table, index) is None)
    marked = [index for index in unsure if any(map(THOUSANDS.fullmatch, table.column(index)))]
    if not marked:
        return numbers
    stages, numbers = _Stages(table, columns, preamble, numbers), dict(numbers)
    for index in marked:
        lengths = set(_known(stages.lengths[index]))
        if any(_is_measure(EPOCH_S * 2**power / 1000, lengths) for power in range(6, 12)):
            cells = zip(numbers[index], table.column(index), strict=True)
            numbers[index] = [n * 1000 if THOUSANDS.fullmatch(cell) else n for n, cell in cells]
    return numbers


def _check_events(table: Table, columns: Columns, durations: Sequence[float]) -> None:
    """Events lie on no grid, so they can only show that the unit is wrong."""
    labels = table.column(columns.stages[0] if columns.event is None else columns.event)
    brief = {label for label in set(labels) if kind_named(label) in _BRIEF_EVENTS}
    lengths = _known([n for n, label in zip(durations, labels, strict=True) if label in brief])
    if len(lengths) > 1 and sorted(lengths)[len(lengths) // 4] >= _LONG_EVENT:
        raise ScorerError(
            f"The durations cannot be seconds: events such as “{min(brief)[:60]}” would last "
            f"{median(lengths) / 60:.0f} min.",
            f"To have them read, {_way_out(None)}",
        )


def _way_out(rate: float | None) -> str:
    example = 256 if rate is None or rate in _UNIT_NAMES else rate
    return (
        "end each heading of times with its unit: “(s)”, “(ms)” or “(samples)”. Samples also "
        f"need a first line such as “# sampling rate: {example:g} Hz”."
    )


def _name(table: Table, index: int) -> str:
    return f"“{table.heading(index)[:60]}”" if table.heading(index) else f"column {index + 1}"


def _divided(numbers: Sequence[float], rate: float) -> list[float]:
    return [number / rate for number in numbers]


def _steps(times: Sequence[float]) -> list[float]:
    steps = [later - earlier for earlier, later in pairwise([*times, math.nan])]
    return [step if 0 < step < math.inf else 0 for step in steps]


def _known(lengths: _Lengths) -> list[float]:
    return [length for length in lengths if length > 0]


def _are_long(lengths: _Lengths) -> bool:
    known = sorted(_known(lengths))
    return bool(known) and known[len(known) // 10] >= _LONG_STAGE


def _is_measure(epoch: float, lengths: set[float]) -> bool:
    """Whether the lengths are whole numbers of this epoch, and of no multiple of it."""
    are_whole = all(abs(math.remainder(length, epoch)) < epoch / 100 for length in lengths)
    return are_whole and math.gcd(*(round(length / epoch) for length in lengths)) == 1


def _ratio(lengths: _Lengths, seconds: _Lengths) -> float | None:
    """The counts a second on which most stages agree: 1, or a rate."""
    ratios = [a / b for a, b in zip(lengths, seconds, strict=True) if a > 0 and b > 0]
    if not ratios:
        return None
    usual = median(ratios)
    if sum(math.isclose(ratio, usual, rel_tol=0.05) for ratio in ratios) < 0.8 * len(ratios):
        return None
    return next((rate for rate in (1, *_RATES) if math.isclose(usual, rate, rel_tol=0.005)), None)

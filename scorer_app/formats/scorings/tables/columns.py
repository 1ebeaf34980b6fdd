"""Which column of a scoring's table holds what: by its heading, or else by its content."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from scorer_app.formats.scorings.clock_times import date_readings, parse_moment
from scorer_app.formats.scorings.codes import code_in, is_small_code
from scorer_app.formats.scorings.event_list import is_known_event
from scorer_app.formats.scorings.limits import MAX_DAYS
from scorer_app.formats.scorings.names import is_stage_among_events, stage_named
from scorer_app.formats.scorings.tables.cells import MISSING, is_quantity
from scorer_app.formats.scorings.tables.table import Role, Table, role_of
from scorer_app.formats.text import fold, parse_number
from scorer_app.sleep.stage import STAGES, Stage

_SAMPLED_CELLS = 200
_FEWEST_SAMPLES = 100
_SAMPLE_TIMES = re.compile(
    r"(samples?|start|onset|begin|first|end|stop|last|duration|dur|length|len|time|index|idx"
    r"|number|num|count|stage|run|no|nr|of|in|n|[\W_])+"
)
"""Unlike “good samples”, which counts only some of a row's."""
_CLOCK_HEADING = re.compile("clock|date", re.IGNORECASE)


@dataclass
class Columns:
    """Indexes into a table's rows."""

    stages: list[int] = field(default_factory=list)
    event: int | None = None
    epoch: int | None = None
    onset: int | None = None
    """In seconds, where `clock` is in hours, minutes and seconds."""
    clock: int | None = None
    date: int | None = None
    end: int | None = None
    duration: int | None = None
    source: int | None = None
    scorer: int | None = None
    channel: int | None = None
    values: list[int] = field(default_factory=list)
    """Those that say something else of each row."""
    probabilities: list[int] = field(default_factory=list)
    is_ours: bool = False
    """Our own CSV, where the stages are in the fourth column whatever follows it."""

    @property
    def has_times(self) -> bool:
        return (self.onset, self.clock, self.end, self.duration) != (None,) * 4


def find_columns(table: Table) -> Columns:
    columns, unknown, headed = Columns(), [], []
    for index in range(table.width):
        role = role_of(table.heading(index))
        if role is None or (role is Role.TIME and _share(table, index, stage_named) > 0.5):
            unknown.append(index)
        elif role is Role.STAGE or (role is Role.SCORER and not _names_scorers(table, index)):
            headed.append(index)
        elif role is Role.VALUE:
            columns.values.append(index)
        else:
            _assign(columns, role, index, table)
    names = [re.sub(r"\W+", "_", fold(heading.partition(" [")[0])) for heading in table.headings]
    for prefix in ("", "p_"):
        wanted = [f"{prefix}{stage.label.lower()}" for stage in STAGES]
        if set(wanted) <= set(names):
            columns.probabilities = [names.index(name) for name in wanted]
    unknown = [index for index in unknown if index not in columns.probabilities]

    others = [index for index in unknown if not _take_as_time(columns, index, table)]
    if not columns.has_times and columns.epoch is None:
        _take_runs_in_samples(columns, table)
    columns.event = _event_column(table, columns.event, others)
    others = [index for index in others if index != columns.event]
    columns.stages = _stage_columns(table, columns, headed, others)
    times = (
        columns.epoch,
        columns.onset,
        columns.clock,
        columns.date,
        columns.end,
        columns.duration,
    )
    columns.values += [
        i for i in unknown if table.heading(i) and i not in (*times, *columns.stages, columns.event)
    ]
    if names[:4] == ["epoch", "onset_s", "duration_s", "stage"]:
        columns.stages = [
            3,
            *(index for index in columns.stages if index not in (3, columns.event)),
        ]
        columns.is_ours = True
    return columns


def _names_scorers(table: Table, index: int) -> bool:
    """Whether a column headed "scorer" says who gave each row. If not, it has someone's stages."""
    if _share(table, index, is_stage_or_code) <= 0.5:
        return True
    roles = list(map(role_of, table.headings))
    times = [other for other, role in enumerate(roles) if role in (Role.EPOCH, Role.TIME)]
    is_repeated = bool(times) and len(set(table.column(times[0]))) < len(table.rows)
    has_stages = Role.STAGE in roles or Role.EVENT in roles
    return has_stages and (is_repeated or len(set(table.column(index))) == 1)


def is_stage_or_code(cell: str) -> bool:
    return stage_named(cell) is not None or code_in(cell) is not None


def _assign(columns: Columns, role: Role, index: int, table: Table) -> None:
    name = role.name.lower()
    if role is Role.TIME:
        is_clock = _share(table, index, parse_moment) > 0.5 or _is_clock_by_heading(table, index)
        name = "clock" if is_clock else "onset"
    elif role is Role.DATE and _share(table, index, parse_moment) > 0.5:
        name = "date" if _share(table, index, date_readings) > 0.5 else "clock"
    elif role is Role.EVENT and columns.event is not None:
        # Of "Type" and "Event", the one that names the stages counts, or else more events.
        columns.event = max(
            columns.event, index, key=lambda i: (_names_stages(table, i), _known_events(table, i))
        )
    if getattr(columns, name, 0) is None and _filled(table, index):
        setattr(columns, name, index)


def _is_clock_by_heading(table: Table, index: int) -> bool:
    """Beside a column of onsets, a clock is still one after a spreadsheet made numbers of it."""
    return bool(_CLOCK_HEADING.search(table.heading(index))) and any(
        role_of(heading) is Role.TIME
        and not _CLOCK_HEADING.search(heading)
        and _share(table, other, parse_number) > 0.5
        for other, heading in enumerate(table.headings)
    )


def _take_as_time(columns: Columns, index: int, table: Table) -> bool:
    """Recognise a column of times by its content, as in a table with no headings."""
    cells = _filled(table, index)
    if not cells:
        return True
    is_date = _share(table, index, date_readings) == 1 and len(set(cells)) <= MAX_DAYS + 1
    is_date = is_date and not (":" in cells[0] and parse_moment(cells[0]))
    if is_date and columns.date is None and _share(table, index + 1, parse_moment) > 0.5:
        columns.date = index
        return True
    if _share(table, index, parse_moment) > 0.5:
        if columns.clock is None:
            columns.clock = index
        elif columns.end is None and columns.onset is None:
            columns.end = index
        return True
    if _share(table, index, parse_number) < 0.9 or table.width == 1:
        return False
    return _take_as_seconds(columns, index, table)


def _take_as_seconds(columns: Columns, index: int, table: Table) -> bool:
    numbers = [n for n in map(parse_number, _filled(table, index)) if n is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    placed = columns.onset is not None or columns.clock is not None
    counts_up = bool(steps) and min(steps) >= 1 and steps.count(1) > len(steps) / 2
    if counts_up and (max(numbers) >= 10 or not (placed or columns.epoch is not None)):
        columns.epoch = index if columns.epoch is None else columns.epoch
    elif max(numbers) < 10:
        return False
    elif table.headings and (placed or columns.epoch is not None):
        return _share(table, index, is_small_code) < 0.5
    elif _share(table, index, is_small_code) > 0.5 and len(numbers) > 2:
        return False
    elif not placed and min(steps, default=0) >= 0 and len(set(numbers)) > len(numbers) / 2:
        after_labels = any(_names_stages(table, earlier) for earlier in range(index))
        if after_labels and numbers[0] > 0 and index == table.width - 1:
            columns.end = index
        else:
            columns.onset = index
    elif columns.duration is None and columns.end is None:
        if columns.onset is not None and _are_ends(table, columns.onset, numbers):
            columns.end = index
        else:
            columns.duration = index
    return True


def _take_runs_in_samples(columns: Columns, table: Table) -> None:
    """Columns of samples are passed over, unless they alone show that rows differ in length."""
    for index, heading in enumerate(map(fold, table.headings)):
        is_timing = "sample" in heading and _SAMPLE_TIMES.fullmatch(heading)
        if not is_timing or _share(table, index, parse_number) < 1:
            continue
        numbers = [parse_number(cell) or 0 for cell in _filled(table, index)]
        steps = [later - earlier for earlier, later in pairwise(numbers)]
        is_length = min(steps, default=0) <= 0 or bool(re.search("dur|length", heading))
        lengths = numbers[:-1] if is_length else steps
        if lengths and _FEWEST_SAMPLES <= min(lengths) < max(lengths) / 1.2:
            name = "duration" if is_length else "end" if re.search("end|stop", heading) else "onset"
            if getattr(columns, name) is None:
                setattr(columns, name, index)


def _are_ends(table: Table, onset: int, numbers: Sequence[float]) -> bool:
    onsets = [parse_number(cell) or 0 for cell in _filled(table, onset)]
    return all(end > begin for begin, end in zip(onsets, numbers, strict=False))


def _event_column(table: Table, headed: int | None, unknown: list[int]) -> int | None:
    """The one headed so, unless that has only their families and another has the events."""
    if headed is not None and _names_stages(table, headed):
        return headed
    counts = {i: _known_events(table, i) for i in unknown if not _names_stages(table, i)}
    least = max(_known_events(table, headed), len(table.rows) / 4)
    return max((i for i in counts if counts[i] > least), key=counts.__getitem__, default=headed)


def _known_events(table: Table, index: int | None) -> int:
    cells = Counter(table.column(index))
    return sum(n for cell, n in cells.items() if not is_quantity(cell) and is_known_event(cell))


def _stage_columns(
    table: Table, columns: Columns, headed: list[int], unknown: list[int]
) -> list[int]:
    found = [index for index in headed if _share(table, index, is_stage_or_code) > 0.5]
    for index in unknown:
        if found and {*map(stage_named, set(table.column(index)))} & set(STAGES) == {Stage.R}:
            continue  # Beside the stages, an R alone is the body's right side.
        is_full = _is_full(table, index)
        if is_full and _share(table, index, stage_named) > 0.5 and _names_stages(table, index):
            found.append(index)
    found = [index for index in found if not _is_summary(table, index)] or found
    coded = [index for index in unknown if _share(table, index, is_small_code) > 0.5]
    # A column of noughts beside the stages marks artefacts, or is the tail of "2,0".
    varied = [index for index in coded if any(map(code_in, set(table.column(index))))]
    if columns.event is not None and _is_remlogic(table, columns.event):
        return [columns.event]
    if columns.event is not None and _names_stages(table, columns.event):
        return [
            columns.event,
            *(sorted(found) or ([] if _is_full(table, columns.event) else varied)),
        ]
    if found:
        return sorted(found)
    named = [index for index in unknown if _names_stages(table, index)]
    event = [] if columns.event is None else [columns.event]
    alone = [0] if table.width == 1 else []
    return named[:1] or varied or coded[:1] or event or headed[:1] or alone


def _is_full(table: Table, index: int) -> bool:
    return sum(map(bool, table.column(index))) > len(table.rows) / 2


def _is_summary(table: Table, index: int) -> bool:
    """Whether a column lists each stage once, as in a small table of totals beside the night."""
    cells = _filled(table, index)
    return not _is_full(table, index) and 2 < len(cells) == len(set(cells))


def _is_remlogic(table: Table, event: int) -> bool:
    """RemLogic fills its stage column on the rows of other events too, so it cannot be used."""
    labels = set(table.column(event))
    return "remlogic" in table.preamble.lower() or any(n.upper()[:6] == "SLEEP-" for n in labels)


def _names_stages(table: Table, index: int) -> bool:
    labels = set(table.column(index))
    return any(
        is_stage_among_events(label) and (stage_named(label) is not Stage.UNSCORED or label == "?")
        for label in labels
    )


def _filled(table: Table, index: int) -> list[str]:
    """Cells that are not empty, from the top."""
    cells = []
    for row in table.rows:
        if (cell := row.cell(index)).lower() not in MISSING:
            cells.append(cell)
            if len(cells) == _SAMPLED_CELLS:
                break
    return cells


def _share(table: Table, index: int, parse: Callable[[str], object]) -> float:
    """The share of a column's first cells that `parse` makes something of."""
    results = [parse(cell) for cell in _filled(table, index)]
    return sum(r is not None and r is not False for r in results) / max(len(results), 1)

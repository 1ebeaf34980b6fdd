"""A column of events beside a column of stages. The events may name stages too."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scorer_app.formats.scorings.limits import MAX_SECONDS
from scorer_app.formats.scorings.names import is_stage_among_events
from scorer_app.formats.scorings.tables.columns import Columns
from scorer_app.formats.scorings.tables.row_times import RowTimes
from scorer_app.formats.scorings.tables.table import Table
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry, is_whole_epochs
from scorer_app.formats.scorings.track import Track
from scorer_app.sleep.stage import EPOCH_S


def true_stage_columns(table: Table, columns: Columns, times: RowTimes) -> list[int]:
    """The columns that really are scorings.

    Beside a column of stages, one of events is a scoring only if its stages fill the night.
    """
    if columns.event not in columns.stages or len(columns.stages) == 1:
        return columns.stages
    spans = list(zip(times.onsets_s, times.durations_s, strict=True))
    labels = table.column(columns.event)
    named = [
        span for span, label in zip(spans, labels, strict=True) if is_stage_among_events(label)
    ]
    if len(_epochs_touched(named)) > len(_epochs_touched(spans)) / 2:
        return columns.stages
    return [index for index in columns.stages if index != columns.event]


def track_beside_events(
    entries: Sequence[Entry], labels: Sequence[str], *, names_stages: bool
) -> Track:
    """Make a track of a column of stages, and the `labels` of a column of events."""
    pairs = list(zip(entries, labels, strict=True))
    if not names_stages:
        stages = [entry for entry, label in pairs if entry.label or not label]
        return Track(stages, [replace(entry, label=label) for entry, label in pairs if label])
    # Another event's row only repeats the stage, unless it is the one row of its epoch.
    own = [entry for entry, label in pairs if not label or is_stage_among_events(label)]
    taken = _epochs_touched((entry.onset_s, entry.duration_s) for entry in own)
    others = [(e, label) for e, label in pairs if label and not is_stage_among_events(label)]
    own += [
        entry
        for entry, _ in others
        if entry.label
        and is_whole_epochs(entry.onset_s - own[0].onset_s)
        and taken.isdisjoint(_epochs_touched([(entry.onset_s, 0)]))
    ]
    return Track(own, [replace(entry, label=label) for entry, label in others])


def _epochs_touched(spans: Iterable[tuple[float, float]]) -> set[int]:
    """From `(onset, duration)` pairs."""
    epochs: set[int] = set()
    reach = -math.inf
    for onset_s, duration_s in sorted(span for span in spans if abs(span[0]) <= MAX_SECONDS):
        length_s = duration_s if duration_s <= MAX_SECONDS else 0
        first = math.floor((onset_s + TOLERANCE_S) / EPOCH_S)
        last = max(math.ceil((onset_s + length_s - TOLERANCE_S) / EPOCH_S), first + 1)
        epochs.update(range(int(max(first, reach)), last))
        reach = max(reach, last)
    return epochs

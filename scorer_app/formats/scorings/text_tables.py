"""Scorings as text: our CSV, BIDS, DOMINO, Noxturnal, RemLogic, Visbrain and plain lists.

They are all a table under a few lines of preamble, and labs pass them through spreadsheets, so
one reader finds the table and its columns instead of one reader matching each program's layout.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.columns import MISSING, Columns, find_columns
from scorer_app.formats.scorings.event_list import is_known_event, track_of_events
from scorer_app.formats.scorings.limits import check_length
from scorer_app.formats.scorings.names import is_stage_among_events, source_named, stage_named
from scorer_app.formats.scorings.preamble import Preamble, codes_in_bids_sidecar, read_preamble
from scorer_app.formats.scorings.row_times import RowTimes, row_times
from scorer_app.formats.scorings.table import Role, Table, find_table, role_of
from scorer_app.formats.scorings.timeline import Entry, is_whole_epochs
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.text import Row, fold, parse_number
from scorer_app.sleep.clock import shifted
from scorer_app.sleep.stage import Source
from scorer_app.wording import counted

_MODEL_COLUMN = re.compile(r"(^|[^a-z])(ai|auto(matic)?|model|pred(icted|iction)?|yasa)([^a-z]|$)")


def read_text_table(text: str, path: Path) -> list[Track]:
    table = find_table(text)
    preamble = read_preamble(table.preamble, path)
    columns = find_columns(table)
    if not table.rows or not columns.stages:
        raise ScorerError(
            "No sleep stages were found in the file.",
            "Choose the night's hypnogram. A table needs a column of stages, headed “stage”.",
        )
    times = row_times(table, columns, preamble)
    warnings = table.warnings + times.warnings + _unreadable_probabilities(table, columns)
    if not columns.has_times and columns.epoch is None:
        warnings += _skipped_lines(table, preamble)

    tracks: list[Track] = []
    for index in columns.stages:
        name = table.heading(index) or (f"column {index + 1}" if columns.stages[1:] else "")
        track = _track(table, columns, index, times)
        codes = preamble.codes or (codes_in_bids_sidecar(path, name) if name else None)
        track = replace(track, name=name, codes=codes, warnings=warnings + track.warnings)
        track = replace(track, is_default=columns.is_ours and not tracks)
        tracks.append(_from_first_stage(track) if times.by_clock and track.stages else track)
    return tracks


def _skipped_lines(table: Table, preamble: Preamble) -> tuple[str, ...]:
    """In a bare list, a skipped line that was meant as an epoch would shift all that follow."""
    warnings = []
    if table.titles and not table.headings and not preamble.epoch_s:
        warnings.append(f"Line {table.titles[-1].line} was taken as a title, not as an epoch.")
    steps = {row.line + 1: after.line - row.line for row, after in pairwise(table.rows)}
    if len(set(steps.values())) > 1:
        line = max(steps, key=steps.__getitem__)
        warnings.append(f"Lines with no stage, such as line {line}, were not counted as epochs.")
    return tuple(warnings)


def _track(table: Table, columns: Columns, index: int, times: RowTimes) -> Track:
    by_model = _MODEL_COLUMN.search(fold(table.heading(index)))
    entries = []
    for row, onset_s, duration_s in zip(table.rows, times.onsets_s, times.durations_s, strict=True):
        chances = _probabilities(row, columns.probabilities)
        unless_stated = Source.MODEL if _has_probabilities(row, columns) else Source.IMPORTED
        source = Source.MODEL if by_model else source_named(row.cell(columns.source), unless_stated)
        label = _label(row, index)
        entries.append(Entry(onset_s, duration_s, label, f"Line {row.line}", source, chances))
    if _is_list_of_events(table, columns, index, entries):
        track = track_of_events(entries)
    elif columns.event is None or columns.event == index:
        track = Track(entries)
    else:
        labels = [_label(row, columns.event) for row in table.rows]
        pairs = list(zip(entries, labels, strict=True))
        # Where the events include the stages, another event's row is not an epoch.
        per_epoch = columns.event not in columns.stages
        track = Track(
            [e for e, n in pairs if not n or is_stage_among_events(n) or (per_epoch and e.label)],
            [replace(e, label=n) for e, n in pairs if n and not is_stage_among_events(n)],
        )
    if by_model:
        warning = f"By its name, the column “{table.heading(index)}” was taken as a model's."
        track = replace(track, warnings=(*track.warnings, warning))
    return replace(track, start=times.start)


def _label(row: Row, index: int) -> str:
    cell = row.cell(index)
    return "" if cell.lower() in MISSING else cell


def _is_list_of_events(
    table: Table, columns: Columns, index: int, entries: Sequence[Entry]
) -> bool:
    if columns.onset is None and columns.clock is None:
        return False
    labels = {entry.label for entry in entries}
    if any(is_known_event(label) and stage_named(label) is None for label in labels):
        return True
    if role_of(table.heading(index)) is Role.STAGE:
        return False
    if columns.duration is not None or columns.end is not None:
        return True
    steps_s = [entry.onset_s - entries[0].onset_s for entry in entries]
    epoch_lengths = (entries[0].duration_s,) if entries[0].duration_s else (30, 20)
    return not any(all(is_whole_epochs(s, length) for s in steps_s) for length in epoch_lengths)


def _has_probabilities(row: Row, columns: Columns) -> bool:
    """Readable or not, they show that a model gave the stage."""
    return any(_label(row, index) for index in columns.probabilities)


def _unreadable_probabilities(table: Table, columns: Columns) -> tuple[str, ...]:
    lines = [
        row.line
        for row in table.rows
        if _has_probabilities(row, columns) and not _probabilities(row, columns.probabilities)
    ]
    if not lines:
        return ()
    return (
        f"The probabilities of {counted(len(lines), 'row')}, from line {lines[0]}, were left out: "
        "each must be a plain number from 0 to 1, with no % or unit.",
    )


def _probabilities(row: Row, indexes: Sequence[int]) -> tuple[float, ...] | None:
    numbers = [parse_number(row.cell(index)) for index in indexes]
    valid = tuple(number for number in numbers if number is not None and 0 <= number <= 1)
    return valid if valid and len(valid) == len(indexes) else None


def _from_first_stage(track: Track) -> Track:
    """A table of clock times starts at its first stage, not at an earlier event."""
    first_s = min(entry.onset_s for entry in track.stages)
    check_length(abs(first_s))

    def moved(entries: Sequence[Entry]) -> list[Entry]:
        return [replace(entry, onset_s=round(entry.onset_s - first_s, 6)) for entry in entries]

    start = shifted(track.start, first_s)
    return replace(track, stages=moved(track.stages), events=moved(track.events), start=start)

"""Scorings as text: our CSV, BIDS, DOMINO, Noxturnal, RemLogic, Visbrain and plain lists.

They are all a table under a few lines of preamble, and labs pass them through spreadsheets, so
one reader finds the table and its columns instead of one reader matching each program's layout.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from scorer_app.formats.scorings.event_list import is_known_event, track_of_events
from scorer_app.formats.scorings.names import (
    is_models_name,
    source_named,
    stage_named,
)
from scorer_app.formats.scorings.tables.bids import bids_codes
from scorer_app.formats.scorings.tables.cells import KEY, MISSING, is_quantity
from scorer_app.formats.scorings.tables.columns import Columns, find_columns, is_stage_or_code
from scorer_app.formats.scorings.tables.event_column import track_beside_events, true_stage_columns
from scorer_app.formats.scorings.tables.preamble import Preamble, read_preamble
from scorer_app.formats.scorings.tables.row_times import RowTimes, row_times
from scorer_app.formats.scorings.tables.scorers import share_the_night, tables_by_scorer
from scorer_app.formats.scorings.tables.table import VALUE_PREFIX, Role, Table, find_table, role_of
from scorer_app.formats.scorings.timeline import Entry, is_whole_epochs
from scorer_app.formats.scorings.track import NoStagesError, Track, from_first_stage
from scorer_app.formats.text import Row, parse_number
from scorer_app.sleep.stage import STAGES, Source
from scorer_app.wording import counted


def read_text_table(text: str, path: Path) -> list[Track]:
    table = find_table(text)
    preamble = read_preamble(table.preamble, path)
    columns = find_columns(table)
    if not table.rows or not columns.stages:
        raise NoStagesError(
            "No sleep stages were found in the file.",
            "Choose the night's hypnogram. A table needs a column of stages, headed “stage”.",
        )
    by_scorer = {
        scorer: _tracks(part, columns, preamble, path)
        for scorer, part in tables_by_scorer(table, columns).items()
    }
    if len(by_scorer) == 1:
        return by_scorer.popitem()[1]
    if not by_scorer or share_the_night([tracks[0] for tracks in by_scorer.values()]):
        return _tracks(table, columns, preamble, path)
    return [
        replace(track, name=f"{scorer}: {track.name}" if tracks[1:] else scorer, is_default=False)
        for scorer, tracks in by_scorer.items()
        for track in tracks
    ]


def _tracks(table: Table, columns: Columns, preamble: Preamble, path: Path) -> list[Track]:
    times = row_times(table, columns, preamble)
    warnings = table.warnings + times.warnings + _unreadable_probabilities(table, columns)
    warnings += _rows_above(table)
    if not columns.has_times and columns.epoch is None:
        warnings += _skipped_lines(table, preamble)
    columns = replace(columns, stages=true_stage_columns(table, columns, times))

    tracks: list[Track] = []
    for index in columns.stages:
        name = table.heading(index) or (f"column {index + 1}" if columns.stages[1:] else "")
        track = _track(table, columns, index, times)
        track = replace(
            track,
            name=name,
            codes=preamble.codes or (bids_codes(path, name) if name else None),
            is_default=columns.is_ours and not tracks,
            epoch_length_stated=True if preamble.epoch_s else None if columns.has_times else False,
            warnings=warnings + track.warnings,
        )
        tracks.append(from_first_stage(track, times.start) if times.by_clock else track)
    return tracks


def _rows_above(table: Table) -> tuple[str, ...]:
    """Rows of stages above the headings: laid out like those below, or too many for a summary."""
    rows = [
        row
        for row in table.titles
        if not KEY.match(row.cells[0])
        and any(stage_named(cell) in STAGES for cell in row.cells)
        and any(map(is_quantity, row.cells))
    ]
    layout = list(map(is_quantity, table.rows[0].cells))
    are_alike = any(list(map(is_quantity, row.cells)) == layout for row in rows)
    if len(rows) <= len(STAGES) + 1 and not are_alike:
        return ()
    return (
        f"Lines {rows[0].line} to {rows[-1].line} name stages above the table's headings, and "
        "were left out. Keep one table in a file.",
    )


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
    by_model = is_models_name(table.heading(index))
    entries = []
    for row, onset_s, duration_s in zip(table.rows, times.onsets_s, times.durations_s, strict=True):
        source = Source.MODEL if by_model else _source(row, columns)
        chances = _probabilities(row, columns.probabilities)
        label, where = _label(row, index), f"Line {row.line}"
        entries.append(Entry(onset_s, duration_s, label, where, source, chances))
    rows = {entry.where: row for entry, row in zip(entries, table.rows, strict=True)}
    unread = [
        replace(entry, label=cell)
        for entry in entries
        if not entry.label
        for cell in map(rows[entry.where].cell, columns.values)
        if stage_named(cell) in STAGES and cell != "R"  # As likely the body's right side.
    ]
    if _is_list_of_events(table, columns, index, entries):
        track = track_of_events(entries)
    elif columns.event is None or columns.event == index:
        track = Track(entries)
    else:
        labels = [_label(row, columns.event) for row in table.rows]
        track = track_beside_events(entries, labels, names_stages=columns.event in columns.stages)
    if by_model:
        track = track.warned(
            f"By its name, the column “{table.heading(index)}” was taken as a model's."
        )
    events = [_described(event, rows[event.where], table, columns) for event in track.events]
    return replace(track, events=events, unread=unread, start=times.start)


def _source(row: Row, columns: Columns) -> Source:
    by_model = _has_probabilities(row, columns) or is_models_name(row.cell(columns.scorer))
    return source_named(row.cell(columns.source), Source.MODEL if by_model else Source.IMPORTED)


def _described(event: Entry, row: Row, table: Table, columns: Columns) -> Entry:
    """With its row's channel and values."""
    values = tuple(
        (table.heading(index).removeprefix(VALUE_PREFIX), _text(row, index))
        for index in columns.values
        if _label(row, index)
    )
    return replace(event, channel=_text(row, columns.channel), values=values)


def _text(row: Row, index: int | None) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    cell = _label(row, index)
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _label(row: Row, index: int | None) -> str:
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
    beside = set() if columns.event in (None, index) else set(table.column(columns.event))
    has_events_apart = "" in beside or any(map(is_known_event, beside))
    if has_events_apart and all(is_stage_or_code(label or "?") for label in labels):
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

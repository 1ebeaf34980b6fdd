"""Excel workbooks. Each sheet is read as the table that it would be if it were saved as text."""

import csv
import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.foreign_files import foreign_archive
from scorer_app.formats.scorings.limits import (
    MAX_COLUMNS,
    MAX_LINES,
    MAX_SCORERS,
    MAX_TABLE_BYTES,
    MAX_VALUES,
    MAX_XML_BYTES,
    check_count,
)
from scorer_app.formats.scorings.names import stage_named
from scorer_app.formats.scorings.tables.reader import read_text_table
from scorer_app.formats.scorings.track import NoStagesError, Track
from scorer_app.formats.source_file import SourceFile
from scorer_app.sleep.clock import seconds_between
from scorer_app.sleep.stage import STAGES

Cells = list[Sequence[object]]

_FIRST_REAL_YEAR = 1905
"""Excel gives a time of day that has passed midnight the first day of its calendar."""


def read_workbook(path: Path) -> list[Track]:
    read: dict[str, list[Track]] = {}
    errors: list[ScorerError] = []
    unread: list[str] = []
    for name, cells in _sheets(path).items():
        try:
            read[name] = read_text_table(_as_text(cells), path)
        except ScorerError as error:
            errors.append(type(error)(f"Sheet “{name}”: {error.cause}", error.way_out))
            if sum(stage_named(str(cell)) in STAGES for row in cells for cell in row) > len(STAGES):
                unread.append(f"{errors[-1].cause} That sheet was left out.")
    staged = {name: tracks for name, tracks in read.items() if any(t.stages for t in tracks)}
    scorings = {n: tracks for n, tracks in staged.items() if not tracks[0].only_lists_events}
    scorings = scorings if any(not _is_summary(t) for t in scorings.values()) else staged
    fuller = {name: tracks for name, tracks in scorings.items() if not _is_summary(tracks)}
    if errors and (not scorings or (unread and not fuller)):
        raise min(errors, key=lambda error: isinstance(error, NoStagesError))
    events = {name: tracks[0] for name, tracks in read.items() if name not in scorings}
    tracks = _named_by_sheet(fuller or scorings)
    if not tracks and events:
        tracks = [events.pop(next(iter(events)))]
    return [_with_events(track, events).warned(*unread) for track in tracks]


def _is_summary(tracks: Sequence[Track]) -> bool:
    """Whether a sheet has one row for each stage, as one of minutes or percentages does."""
    return all(len({e.label for e in track.stages}) == len(track.stages) < 10 for track in tracks)


def _named_by_sheet(sheets: dict[str, list[Track]]) -> list[Track]:
    if len(sheets) == 1:
        return next(iter(sheets.values()))
    return [
        replace(track, name=f"{name}: {track.name}" if tracks[1:] else name, is_default=False)
        for name, tracks in sheets.items()
        for track in tracks
    ]


def _with_events(track: Track, sheets: dict[str, Track]) -> Track:
    """Adds the events of the sheets that have no stages, where both are on one clock."""
    for name, other in sheets.items():
        lead_s = 0 if other.start is None else seconds_between(track.start, other.start)
        if lead_s is None:
            track = track.warned(f"Sheet “{name}” was left out: the stages have no clock times.")
        else:
            moved = (replace(event, onset_s=event.onset_s + lead_s) for event in other.events)
            track = replace(track, events=[*track.events, *moved])
    return track


def _sheets(path: Path) -> dict[str, Cells]:
    import openpyxl

    file = SourceFile(path)
    check_count(file.size, MAX_TABLE_BYTES, "bytes")
    content = io.BytesIO(file.read(0, file.size))
    try:
        with zipfile.ZipFile(content) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise foreign_archive(archive.namelist())
            unpacked = sum(member.file_size for member in archive.infolist())
        check_count(unpacked, MAX_XML_BYTES, "bytes when unpacked")
        # openpyxl warns of the styles and charts that it drops.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
            check_count(len(book.worksheets), MAX_SCORERS, "sheets")
            sheets, room = {}, MAX_VALUES
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Programs state them wrongly.
                sheets[sheet.title], room = _cells(sheet.iter_rows(values_only=True), room)
            return sheets
    except (ScorerError, MemoryError):
        raise
    except Exception as error:  # Damage reaches zipfile, zlib, the XML parser and openpyxl alike.
        raise ScorerError(
            f"The workbook or archive is damaged or cut off ({str(error)[:80]}).",
            "Save or copy it again.",
        ) from error


def _cells(rows: Iterable[Sequence[object]], room: int) -> tuple[Cells, int]:
    """A sheet's rows without the empty cells at their ends, and how many more may be read."""
    cells: Cells = []
    for number, row in enumerate(rows, 1):
        room -= len(row) or 1
        check_count(MAX_VALUES - room, MAX_VALUES, "values or more")
        if width := max(
            (place for place, cell in enumerate(row, 1) if cell is not None), default=0
        ):
            check_count(width, MAX_COLUMNS, "columns")
            check_count(number, MAX_LINES, "lines")
            cells += [()] * (number - 1 - len(cells)) + [row[:width]]
    return cells, room


def _as_text(cells: Cells) -> str:
    """Tab-separated, with line numbers that are the sheet's, and without its empty margin."""
    filled = {place for row in cells for place, cell in enumerate(row) if cell is not None}
    timed = {
        place
        for row in cells
        for place, cell in enumerate(row)
        if isinstance(cell, datetime.datetime) and cell.time() != datetime.time()
    }
    margin, text = min(filled, default=0), io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in cells:
        texts = [_text(cell, place in timed) for place, cell in enumerate(row)][margin:]
        if len(filled) == 1:  # A text file that was pasted in whole has its own separators.
            text.write(f"{''.join(texts)}\n")
        else:
            writer.writerow(texts)
        check_count(text.tell(), MAX_TABLE_BYTES, "characters or more")
    return text.getvalue()


def _text(cell: object, has_time: bool) -> str:
    if isinstance(cell, datetime.datetime):
        if cell.year < _FIRST_REAL_YEAR:
            return cell.time().isoformat()
        return cell.isoformat(" ") if has_time else cell.date().isoformat()
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell).translate({9: " ", 10: " ", 13: " "})

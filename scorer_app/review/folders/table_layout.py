"""A folder whose nights are listed in a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.text import Row, fold, read_text, split_rows
from scorer_app.review.folders.found import Found, FoundNight, ScoringFile, Skipped
from scorer_app.review.folders.path_words import PathWords

TABLE_NAME = "nights.csv"

_FILES = ("recording", "headband", "hypnogram", "actigraphy")
_NO_FILE = ("", "na", "n/a", "nan", "none", "-")
_WAY_OUT = "Name its columns subject,recording,headband,hypnogram."


def nights_in_table(table: Path) -> Found:
    """Find the nights that a table lists.

    A row that cannot be followed is skipped. No recording is opened.
    """
    headings, rows = _headed(table)
    nights: list[FoundNight] = []
    skipped: list[Skipped] = []
    listed: set[Path] = set()
    for row in rows:
        cells = {heading: row.cell(index) for heading, index in headings.items()}
        # Tables are written on Windows and read on clusters.
        named = (column for column in _FILES if fold(cells.get(column, "")) not in _NO_FILE)
        paths = {column: table.parent / cells[column].replace("\\", "/") for column in named}
        faults = _faults(table, cells["subject"], paths, listed)
        where = f"Line {row.line} of {table.name}"
        skipped += (Skipped(path, f"{where} {fault}", True) for path, fault in faults.items())
        # A night can do without a missing headband or scoring, but not without its epochs.
        if table not in faults and _primary(paths) not in faults:
            listed.add(_primary(paths).resolve())
            usable = {column: path for column, path in paths.items() if path not in faults}
            nights.append(_night(table.parent, cells["subject"], usable))
    return Found(table.parent, tuple(nights), tuple(skipped), listed=True)


def _headed(table: Path) -> tuple[dict[str, int], Sequence[Row]]:
    """Each heading's column, and the rows below them. A title may stand above."""
    rows = [row for row in split_rows(read_text(table)) if not row.cells[0].startswith("# ")]
    for index, row in enumerate(rows):
        headings = {fold(cell): column for column, cell in reversed(list(enumerate(row.cells)))}
        if "subject" in headings and headings.keys() & {"recording", "headband"}:
            return headings, [each for each in rows[index + 1 :] if each.cells != row.cells]
    first = set(map(fold, rows[0].cells)) if rows else set()
    missing = ", ".join(column for column in ("subject", "recording") if column not in first)
    raise ScorerError(f"The table has no column {missing}.", _WAY_OUT, table)


def _faults(
    table: Path, subject: str, paths: Mapping[str, Path], listed: set[Path]
) -> dict[Path, str]:
    if not subject or not paths.keys() & {"recording", "headband"}:
        return {table: f"names no {'recording' if subject else 'subject'}."}
    faults = {p: "names this file, which does not exist." for p in paths.values() if _lacks(p)}
    if _primary(paths) not in faults and _primary(paths).resolve() in listed:
        faults[_primary(paths)] = "names it again: it is listed twice."
    return faults


def _lacks(path: Path) -> bool:
    try:
        return not path.exists()
    except OSError:  # A name that no file can have.
        return True


def _primary(paths: Mapping[str, Path]) -> Path:
    return paths.get("recording") or paths["headband"]


def _night(folder: Path, subject: str, paths: Mapping[str, Path]) -> FoundNight:
    return FoundNight(
        PathWords(folder, _primary(paths)).night_name(subject),
        subject,
        paths.get("recording"),
        paths.get("headband"),
        (ScoringFile(paths["hypnogram"]),) if "hypnogram" in paths else (),
        (paths["actigraphy"],) if "actigraphy" in paths else (),
    )

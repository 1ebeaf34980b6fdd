"""DOMINO's lists of events, whose rows are such as `00:22:48,246-00:23:00,246; 12;Hypopnea`."""

import re
from dataclasses import replace

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import Moment, parse_moment, spans_on_one_clock
from scorer_app.formats.scorings.limits import check_table_size
from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.text import Row, split_rows

_IMPULSES = re.compile(r"signal type\W+impuls", re.IGNORECASE)
_START = re.compile(r"^start time\W+([^;\t\n]+)", re.IGNORECASE | re.MULTILINE)
_SPAN = re.compile(r"(:\d\d(?:[.,]\d+)?(?: [AP]M)?) ?- ?(?=\d)")


def is_domino_events(opening: str) -> bool:
    return bool(_IMPULSES.search(opening) and _SPAN.search(opening))


def read_domino_events(text: str) -> list[Track]:
    check_table_size(text)
    lines = split_rows(_SPAN.sub(r"\1;", text.replace("\t", ";")), ";")
    rows = [row for row in lines if row.cells[0][:1].isdigit()]
    stated = _START.search(text)
    begun = parse_moment(stated[1]) if stated else None
    if begun is None:
        raise ScorerError("The file's “Start Time” cannot be read.", "Export the events again.")
    if begun.warnings:  # The time of day places the events, whichever way round the date is.
        begun = replace(begun, dates=(None, None))
    start, onsets_s, durations_s, warnings = spans_on_one_clock(
        [begun, *(_moment(row, 0) for row in rows)], [None, *(_moment(row, 1) for row in rows)]
    )
    events = [
        Entry(round(onset_s, 6), round(duration_s, 6), row.cell(3) or "Event", f"Line {row.line}")
        for row, onset_s, duration_s in zip(rows, onsets_s[1:], durations_s[1:], strict=True)
    ]
    return [Track([], events, start, by_clock=True, warnings=tuple(warnings))]


def _moment(row: Row, index: int) -> Moment:
    if (moment := parse_moment(row.cell(index))) is None:
        cause = f"Line {row.line} does not begin with an event's start and end."
        raise ScorerError(cause, "Correct the line, or delete it.")
    return moment

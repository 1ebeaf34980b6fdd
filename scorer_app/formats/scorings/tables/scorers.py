"""Tables that list one scorer's rows after another's, with a column that says whose they are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from scorer_app.formats.scorings.codes import code_in
from scorer_app.formats.scorings.limits import MAX_SCORERS, check_count
from scorer_app.formats.scorings.names import is_stage_among_events
from scorer_app.formats.scorings.tables.cells import MISSING
from scorer_app.formats.scorings.tables.columns import Columns
from scorer_app.formats.scorings.tables.table import Table
from scorer_app.formats.scorings.timeline import TOLERANCE_S
from scorer_app.formats.scorings.track import Track
from scorer_app.sleep.clock import seconds_between


def tables_by_scorer(table: Table, columns: Columns) -> dict[str, Table]:
    """The rows of each scorer who gave stages, with the rows that are no such scorer's."""
    if columns.scorer is None:
        return {}
    names = dict.fromkeys(
        row.cell(columns.scorer)
        for row in table.rows
        if row.cell(columns.scorer).lower() not in MISSING
        and any(
            is_stage_among_events(label) or code_in(label) is not None
            for label in map(row.cell, columns.stages)
        )
    )
    check_count(len(names), MAX_SCORERS, "stage columns or scorers")
    others = {name: names.keys() - {name} for name in names}
    return {
        name: replace(
            table, rows=tuple(r for r in table.rows if r.cell(columns.scorer) not in others[name])
        )
        for name in names
    }


def share_the_night(tracks: Sequence[Track]) -> bool:
    """Whether no two scored the same time, so that together they are one scoring."""
    scored = [track for track in tracks if track.stages]
    stretches = sorted(
        (lead_s + entry.onset_s, lead_s + entry.onset_s + max(entry.duration_s, 2 * TOLERANCE_S))
        for track in scored
        for lead_s in [seconds_between(scored[0].start, track.start) or 0]
        for entry in track.stages
    )
    return all(later[0] > earlier[1] - TOLERANCE_S for earlier, later in pairwise(stretches))

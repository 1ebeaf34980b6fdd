"""Wrist activity that is attached to a night: placing it, and reading it again."""

from dataclasses import dataclass, replace
from pathlib import Path

from scorer_app.actigraphy.placement import place_by_clock
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import read_activity, read_activity_around
from scorer_app.formats.dates import DateOrder
from scorer_app.sleep.activity import Activity, ScoredActivity
from scorer_app.sleep.clock import Start
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.night import ActigraphyLink


@dataclass(frozen=True, eq=False)
class Attachment:
    """A wrist file's link to a night, with its scored activity and any warnings."""

    link: ActigraphyLink
    scored: ScoredActivity
    warnings: tuple[str, ...] = ()


def attach_activity(
    path: Path,
    start: Start,
    duration_s: float,
    earlier: ActigraphyLink | None,
    date_order: DateOrder | None = None,
) -> Attachment:
    """Place a wrist file by clock. The `earlier` file in a new place stays as it was."""
    content = fingerprint([path])
    if earlier is not None and earlier.fingerprint == content:
        return reopen_activity(replace(earlier, path=path), start)
    activity = _read(path, start, date_order)
    placement = place_by_clock(activity, start, duration_s)
    scored = score_activity(activity)
    link = ActigraphyLink(path, placement.offset_s, scored.method, content, date_order)
    return Attachment(link, scored, (*placement.warnings, *scored.warnings))


def reopen_activity(link: ActigraphyLink, start: Start) -> Attachment:
    way_out = "Attach it again, or detach it."
    if not link.path.is_file():
        raise ScorerError("This night's actigraphy file was not found.", way_out, link.path)
    # The offset counts from the file's first epoch, which a new export may have moved.
    if fingerprint([link.path]) != link.fingerprint:
        raise ScorerError("This night's actigraphy file has changed.", way_out, link.path)
    activity = _read(link.path, start, DateOrder(link.date_order) if link.date_order else None)
    return Attachment(link, score_activity(activity, Method(link.method)))


def _read(path: Path, start: Start, order: DateOrder | None) -> Activity:
    return read_activity(path, order) if order else read_activity_around(path, start)

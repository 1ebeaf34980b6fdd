"""Reading a scoring of any kind. Its format is told by its content, never by its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import is_edf
from scorer_app.formats.mistaken import refuse_signals_as_scoring
from scorer_app.formats.scorings.codes import codes_named
from scorer_app.formats.scorings.domino_events import is_domino_events, read_domino_events
from scorer_app.formats.scorings.edf_plus import read_edf_scoring, track_of_annotations
from scorer_app.formats.scorings.foreign_files import refuse_foreign
from scorer_app.formats.scorings.json_files import is_json, read_json_scoring
from scorer_app.formats.scorings.limits import MAX_TABLE_BYTES, MAX_XML_BYTES
from scorer_app.formats.scorings.luna_annot import is_luna_annot, read_luna_annot
from scorer_app.formats.scorings.placement import place_scoring, trusted_start
from scorer_app.formats.scorings.tables.reader import read_text_table
from scorer_app.formats.scorings.tables.workbook import read_workbook
from scorer_app.formats.scorings.track import NoStagesError, Track, events_of, hypnogram_from
from scorer_app.formats.scorings.wfdb_listing import is_wfdb_listing, read_wfdb_listing
from scorer_app.formats.scorings.xml_formats.reader import read_xml_scoring
from scorer_app.formats.text import decode, read_head, read_text
from scorer_app.sleep.clock import Start, seconds_between
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Stage

_ZIP = b"PK\x03\x04"


def read_scoring(path: Path, *, codes: str | None = None, column: str | None = None) -> Hypnogram:
    """The stages and events in a file, on the file's own clock.

    `codes` says what numbered stages mean, and `column` picks a stage column or a scorer. Where
    one is needed and not given, `AmbiguousScoringError` offers each reading.
    """
    chosen = None if codes is None else codes_named(codes)
    with _blaming(path):
        return replace(hypnogram_from(_read_tracks(path), chosen, column), path=path)


def read_events(path: Path, start: Start) -> tuple[tuple[Event, ...], tuple[str, ...]]:
    """A file's events in seconds from `start`, and warnings. It need not have stages."""
    if not (tracks := _tracks_with_events(path)):
        return (), ("The file holds no events.",)
    if tracks[0].by_clock and tracks[0].only_lists_events and trusted_start(start) is None:
        raise ScorerError(
            "The events are timed by the clock, and the night's start time is not known.",
            "Give the night's recording too, or a scoring with clock times. If the times count "
            "from the start, head their column “Elapsed time”.",
            path,
        )
    events, stray = events_of(tracks[0])
    lead_s = seconds_between(trusted_start(start), trusted_start(tracks[0].start)) or 0
    warnings = (*tracks[0].warnings, *stray)
    if any(track.events != tracks[0].events for track in tracks):
        warnings += (f"Of several scorers' events, those of “{tracks[0].name}” were taken.",)
    return tuple(replace(event, onset_s=event.onset_s + lead_s) for event in events), warnings


def holds_known_events(path: Path) -> bool:
    """Whether a file has events of a kind that we know, wherever in a night they lie."""
    labels = {event.label for track in _tracks_with_events(path) for event in track.events}
    return any(kind_named(label) is not EventKind.OTHER for label in labels)


def scoring_from_events(recording: Recording) -> Hypnogram | None:
    """The stages among a recording's own annotations, on its epochs; `None` if it has none."""
    try:
        track = track_of_annotations(recording.events)
        if not any(entry.label[:1].isalpha() for entry in track.stages):
            return None
        track = replace(track, start=recording.start, end_s=recording.duration_s)
        hypnogram = replace(hypnogram_from([track]), path=recording.path)
    except ScorerError as error:
        error.path = error.path or recording.path
        raise
    if (hypnogram.stages == Stage.UNSCORED).all():
        return None
    return place_scoring(hypnogram, recording)


def _tracks_with_events(path: Path) -> list[Track]:
    with _blaming(path):
        try:
            return [track for track in _read_tracks(path) if track.events]
        except NoStagesError as error:
            raise ScorerError(
                "Neither events nor stages were found in the file.",
                "A table of events needs the columns “onset”, “duration” and “event”.",
            ) from error


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Names the file in any error, or says that it is another sort of file altogether."""
    head = read_head(path)
    try:
        yield
    except ScorerError as error:
        refuse_signals_as_scoring(path, head)
        error.path = error.path or path
        raise


def _read_tracks(path: Path) -> list[Track]:
    head = read_head(path)
    if is_edf(head):
        return read_edf_scoring(path)
    if head.startswith(_ZIP):
        return read_workbook(path)
    opening = decode(head).lstrip()
    refuse_foreign(head, opening)
    if opening.startswith("<"):
        return read_xml_scoring(read_text(path, MAX_XML_BYTES))
    text = read_text(path, MAX_TABLE_BYTES)
    if is_json(opening):
        return read_json_scoring(text)
    if is_domino_events(opening):
        return read_domino_events(text)
    if is_wfdb_listing(opening):
        return read_wfdb_listing(text)
    return read_luna_annot(text) if is_luna_annot(opening) else read_text_table(text, path)

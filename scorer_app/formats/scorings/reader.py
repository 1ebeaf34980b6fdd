"""Reading a scoring of any kind. Its format is told by its content, never by its name."""

import re
from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import is_edf
from scorer_app.formats.scorings.codes import codes_named
from scorer_app.formats.scorings.edf_plus import read_edf_scoring, track_of_annotations
from scorer_app.formats.scorings.json_files import read_json_scoring
from scorer_app.formats.scorings.limits import MAX_TABLE_BYTES, MAX_XML_BYTES
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.formats.scorings.text_tables import read_text_table
from scorer_app.formats.scorings.track import Track, hypnogram_from
from scorer_app.formats.scorings.xml_files import read_xml_scoring
from scorer_app.formats.text import decode, read_head, read_text
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Stage

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r'\{\s*["}]|\[\s*([\[{"\]\d-]|null|NaN|$)')
_CONTROL_CHARACTERS = re.compile(r"[\x01-\x08\x0e-\x19]")


def read_scoring(path: Path, *, codes: str | None = None, column: str | None = None) -> Hypnogram:
    """The stages and events in a file, on the file's own clock.

    `codes` says what numbered stages mean, and `column` picks a stage column or a scorer. Where
    one is needed and not given, `AmbiguousScoringError` offers each reading.
    """
    chosen = None if codes is None else codes_named(codes)
    try:
        return replace(hypnogram_from(_read_tracks(path), chosen, column), path=path)
    except ScorerError as error:
        error.path = error.path or path
        raise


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


def _read_tracks(path: Path) -> list[Track]:
    head = read_head(path)
    if is_edf(head):
        return read_edf_scoring(path)
    if head.startswith(_WORKBOOKS):
        raise ScorerError(
            "The file is a workbook or an archive.", "Save the sheet as CSV, or unpack the archive."
        )
    opening = decode(head).lstrip()
    if not opening and len(head) < 1000:
        raise ScorerError("The file is empty.", "Export or copy the scoring again.")
    if len(_CONTROL_CHARACTERS.findall(opening)) > len(opening) / 100:
        raise ScorerError(
            "The file is neither text nor EDF+, so it is not a scoring that can be read.",
            "Export the scoring as EDF+ annotations, XML or a table.",
        )
    if opening.startswith("<"):
        return read_xml_scoring(read_text(path, MAX_XML_BYTES))
    text = read_text(path, MAX_TABLE_BYTES)
    return read_json_scoring(text) if _JSON.match(opening) else read_text_table(text, path)

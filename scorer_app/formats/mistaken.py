"""Recognising a recording or wrist counts that were given where a scoring was wanted."""

import re
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file
from scorer_app.formats.edf_header import is_edf
from scorer_app.formats.recordings.reader import is_recording
from scorer_app.formats.text import decode

_STAGE_HEADING = re.compile("stag|hypno", re.IGNORECASE)


def refuse_signals_as_scoring(path: Path, head: bytes) -> None:
    """Say what a file is, unless it may hold stages beside its signals or counts."""
    if is_edf(head):
        return
    if is_recording(path):
        cause, way_out = "a recording", "Open it as the recording"
    elif not _STAGE_HEADING.search(decode(head).partition("\n")[0]) and is_activity_file(path):
        cause, way_out = "a wrist device's activity counts", "Open it as actigraphy"
    else:
        return
    raise ScorerError(
        f"The file is {cause}, with no sleep stages.",
        f"{way_out}, and choose the night's scoring as the hypnogram.",
        path,
    )

"""No output replaces a recording or wrist counts, whoever they belong to."""

from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file
from scorer_app.formats.edf_header import is_edf, read_edf_header
from scorer_app.formats.recordings.reader import is_recording
from scorer_app.formats.text import read_head


def refuse_to_replace_signals(path: Path) -> None:
    if path.is_file() and _may_hold_signals(path):
        raise ScorerError(
            "The file is a recording, and recordings are never written over.",
            "Choose another name.",
            path,
        )


def _may_hold_signals(path: Path) -> bool:
    if not is_edf(read_head(path)):
        return is_recording(path) or is_activity_file(path)
    try:
        return not read_edf_header(path).is_annotations_only
    except ScorerError:
        return True  # A damaged header may be all that is wrong with a night.

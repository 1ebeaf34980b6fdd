"""No output replaces a recording or wrist counts, whoever they belong to."""

import re
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import is_edf, read_edf_header
from scorer_app.formats.recordings.reader import is_recording
from scorer_app.formats.text import read_head

# The usual file in the way, which the readers of wrist counts would search for a tenth of a second.
_OUR_HYPNOGRAM = re.compile(
    rb"epoch,onset_s,duration_s,stage,confidence,source(,p_\w+)*(,clock_time)?\n"
)


def refuse_to_replace_signals(path: Path) -> None:
    if path.is_file() and _may_hold_signals(path):
        raise ScorerError(
            "The file is a recording, and recordings are never written over.",
            "Choose another name.",
            path,
        )


def _may_hold_signals(path: Path) -> bool:
    head = read_head(path)
    if _OUR_HYPNOGRAM.match(head):
        return False
    if not is_edf(head):
        from scorer_app.formats.activity.reader import is_activity_file

        return is_recording(path) or is_activity_file(path)
    try:
        return not read_edf_header(path).is_annotations_only
    except ScorerError:
        return True  # A damaged header may be all that is wrong with a night.

"""What a lab has said that the numbers of its position channels mean."""

import hashlib
from contextlib import suppress

from scorer_app.errors import ScorerError
from scorer_app.sleep.breathing.position import BodyPosition, PositionCodes
from scorer_app.sleep.recording import Recording
from scorer_app.workspace.documents import Documents

_KIND = "position_codes"


def recorder_of(recording: Recording) -> str:
    """A key for the recorder.

    The same for recordings with the same channels, which come from the same set-up.
    """
    return hashlib.sha256(repr(sorted(recording.labels)).encode()).hexdigest()[:16]


def saved_codes(documents: Documents, recording: Recording) -> PositionCodes:
    return codes_of_recorder(documents, recorder_of(recording))


def codes_of_recorder(documents: Documents, recorder: str) -> PositionCodes:
    stored = documents.get(_KIND, recorder) or {}
    return {int(code): BodyPosition[name] for code, name in stored.items()}


def save_codes(documents: Documents, recorder: str, codes: PositionCodes) -> None:
    documents.put(_KIND, recorder, {str(code): position.name for code, position in codes.items()})


def codes_from_text(text: str) -> PositionCodes:
    """Read position codes from a list such as `0=right,2=supine`."""
    codes = {}
    for item in text.split(","):
        code, _, name = item.partition("=")
        with suppress(KeyError, ValueError):
            codes[int(code)] = BodyPosition[name.strip().upper()]
            continue
        raise ScorerError(
            f"“{item.strip()}” is not a number and a body position.",
            "Give a list such as 0=right,1=left,2=supine,3=prone,4=upright.",
        )
    return codes

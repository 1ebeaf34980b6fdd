"""What a lab has said that the numbers of its position channels mean."""

import hashlib
from contextlib import suppress

from scorer_app.errors import ScorerError
from scorer_app.sleep.position import BodyPosition, PositionCodes
from scorer_app.sleep.recording import Recording
from scorer_app.workspace.documents import Documents

_KIND = "position_codes"


def saved_codes(documents: Documents, recording: Recording) -> PositionCodes:
    """Those given for any recording with the same channels, and so from the same set-up."""
    stored = documents.get(_KIND, _set_up(recording)) or {}
    return {int(code): BodyPosition[name] for code, name in stored.items()}


def save_codes(documents: Documents, recording: Recording, codes: PositionCodes) -> None:
    stored = {str(code): position.name for code, position in codes.items()}
    documents.put(_KIND, _set_up(recording), stored)


def codes_from_text(text: str) -> PositionCodes:
    """From a list such as `0=right,2=supine`."""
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


def _set_up(recording: Recording) -> str:
    return hashlib.sha256(repr(sorted(recording.labels)).encode()).hexdigest()[:16]

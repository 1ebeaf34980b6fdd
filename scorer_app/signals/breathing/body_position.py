"""What the numbers of a position channel mean, where that is known."""

import numpy as np

from scorer_app.signals.synthetic.breathing import POSITION_CODES
from scorer_app.signals.synthetic.night import is_synthetic
from scorer_app.sleep.position import BodyPosition, PositionCodes, Positions
from scorer_app.sleep.recording import Channel, Recording, Samples

# As the Sleep Heart Health Study's scoring files list them. Later recorders of that make differ.
_SHHS_LABELS = {"POSITION", "THOR RES", "ABDO RES", "SaO2"}
_SHHS_CODES = dict(
    enumerate((BodyPosition.RIGHT, BodyPosition.LEFT, BodyPosition.SUPINE, BodyPosition.PRONE))
)
_NOX_ANGLE = "posangle"


def known_codes(recording: Recording) -> PositionCodes | None:
    """Never a guess: a wrong one would give a wrong supine index that nobody could notice."""
    if is_synthetic(recording):
        return POSITION_CODES
    if set(recording.labels) >= _SHHS_LABELS and recording.channel("POSITION").limits == (0, 3):
        return _SHHS_CODES
    return None


def positions_of(
    channel: Channel, values: Samples, codes: PositionCodes | None
) -> Positions | None:
    """For values of this channel; `None` if nobody has said what they mean."""
    if channel.label.casefold() == _NOX_ANGLE:
        turn = np.abs((values + 180) % 360 - 180)
        cases = {
            BodyPosition.SUPINE: turn <= 45,
            BodyPosition.SIDE: turn < 135,
            BodyPosition.PRONE: turn >= 135,
        }
        return np.select(list(cases.values()), list(cases)).astype(np.int8)
    if not codes:
        return None
    matches = [values.round() == code for code in codes]
    return np.select(matches, list(codes.values())).astype(np.int8)

"""What the numbers of a position channel mean, where that is known."""

from collections import Counter

import numpy as np

from scorer_app.signals.synthetic.breathing import POSITION_CODES
from scorer_app.signals.synthetic.night import is_synthetic
from scorer_app.sleep.breathing.position import BodyPosition, PositionCodes, Positions
from scorer_app.sleep.recording import Channel, Recording, Samples

# As the Sleep Heart Health Study's scoring files list them. Later recorders of that make differ.
_SHHS_LABELS = {"POSITION", "THOR RES", "ABDO RES", "SaO2"}
_SHHS_CODES = dict(
    enumerate((BodyPosition.RIGHT, BodyPosition.LEFT, BodyPosition.SUPINE, BodyPosition.PRONE))
)
_NOX_ANGLE = "posangle"
_MOST_CODES = 10


def known_codes(recording: Recording) -> PositionCodes | None:
    """What the position channel's numbers mean, where that is known.

    Never a guess: a wrong one would give a wrong supine index that nobody could notice.
    """
    if is_synthetic(recording):
        return POSITION_CODES
    if set(recording.labels) >= _SHHS_LABELS and recording.channel("POSITION").limits == (0, 3):
        return _SHHS_CODES
    return None


def is_angle(channel: Channel) -> bool:
    """Whether it holds the degrees by which the body is turned from supine."""
    return channel.label.casefold() == _NOX_ANGLE


def positions_of_angles(degrees: Samples) -> Positions:
    turn = np.abs((degrees + 180) % 360 - 180)
    cases = {
        BodyPosition.SUPINE: turn <= 45,
        BodyPosition.SIDE: turn < 135,
        BodyPosition.PRONE: turn >= 135,
    }
    return np.select(list(cases.values()), list(cases)).astype(np.int8)


def seconds_by_code(values: Samples) -> dict[int, int]:
    """The seconds spent at each of the commonest whole numbers among these values."""
    return dict(Counter(map(round, values[np.isfinite(values)].tolist())).most_common(_MOST_CODES))


def positions_of_codes(values: Samples, codes: PositionCodes | None) -> Positions | None:
    """Turn a position channel's numbers into positions.

    `None` if nobody has said what any of these values means.
    """
    if not codes:
        return None
    matches = [values.round() == code for code in codes]
    positions = np.select(matches, list(codes.values())).astype(np.int8)
    return positions if positions.any() else None

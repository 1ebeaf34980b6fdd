"""How the sleeper lies."""

import math
import re
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.event import Event

Positions = NDArray[np.int8]
"""One `BodyPosition` value a second, from the recording's start."""


class BodyPosition(IntEnum):
    """How the sleeper lies. `SIDE` is left or right, where the sensor does not say which."""

    UNKNOWN = 0
    SUPINE = 1
    LEFT = 2
    RIGHT = 3
    SIDE = 4
    PRONE = 5
    UPRIGHT = 6

    @property
    def label(self) -> str:
        return self.name.capitalize()


PositionCodes = Mapping[int, BodyPosition]
"""What the numbers of a position channel mean. Each make of recorder has its own."""

_WORDS = {
    BodyPosition.UNKNOWN: "unknown|undefined",
    BodyPosition.SUPINE: "supine?|supino|back|dorsale?|dos|r(?:ü|ue)cken(?:lage)?",
    BodyPosition.LEFT: "left|links|gauche",
    BodyPosition.RIGHT: "right|rechts|droite?",
    BodyPosition.SIDE: "side|lateral",
    BodyPosition.PRONE: "prone|prono|front|ventrale?|ventre|bauch(?:lage)?",
    BodyPosition.UPRIGHT: "upright|up|sitting|aufrecht|debout|assise?",
}
_SAYS_POSITION = re.compile(r"body|position|\bpos\b|k(?:ö|oe)rperlage|\blage\b|changed?|\bto\b")
# Alone, “Left” or “Back” may be about anything.
_PLAINLY_A_POSITION = re.compile(r"supine?|prone|upright|.+lage")


@lru_cache(maxsize=4096)
def position_named(label: str) -> BodyPosition | None:
    """The position that an event's label states, as `POSITION-SUPINE` does."""
    words = " ".join(re.findall(r"[^\W_]+", label.partition("|")[0].casefold()))
    rest = _SAYS_POSITION.sub("", words).strip().removesuffix(" side")
    if rest == words and not _PLAINLY_A_POSITION.fullmatch(rest):
        return None
    return next((position for position, name in _WORDS.items() if re.fullmatch(name, rest)), None)


def marked_positions(events: Iterable[Event], seconds: int) -> Positions | None:
    """The positions that events state, each until the next. `None` if none states one."""
    positions = np.zeros(seconds, np.int8)
    marks = sorted(event for event in events if position_named(event.label) is not None)
    starts = [max(math.floor(mark.onset_s), 0) for mark in marks]
    for mark, start, stop in zip(marks, starts, [*starts[1:], seconds], strict=False):
        positions[start:stop] = position_named(mark.label) or BodyPosition.UNKNOWN
    return positions if positions.any() else None

"""The way through a night's doubtful epochs: forward through a stretch, then on to the next."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Worth = NDArray[np.float64]
"""What a look at each epoch is worth; negative where it needs none."""

REACH_EPOCHS = 10
"""A longer step than this, or any step back, is a jump."""

_GO_ON = 0.45
_BEGIN = 0.6
_NEIGHBOURS = np.exp(-np.abs(np.arange(-12, 13)) / 4)


def worth_of(doubts: NDArray[np.float64]) -> Worth:
    """How much each epoch is worth reviewing.

    An answer also teaches the model about the epochs around it, so their doubt counts too.
    """
    around = np.convolve(doubts, _NEIGHBOURS)[len(_NEIGHBOURS) // 2 :][: len(doubts)]
    return np.asarray(doubts * np.sqrt(around / max(around.max(), 1e-9)))


def next_stop(worth: Worth, current: int | None) -> int | None:
    """The next epoch close ahead that is worth it, or else where the most doubtful stretch begins.

    Worth is judged against the night's highest, so a passage ends when there is better elsewhere.
    """
    best = int(worth.argmax())
    if worth[best] < 0:
        return None
    if current is not None:
        ahead = np.flatnonzero(worth[current + 1 :][:REACH_EPOCHS] >= _GO_ON * worth[best])
        if len(ahead):
            return current + 1 + int(ahead[0])
    stops = np.flatnonzero(worth[: best + 1] >= _BEGIN * worth[best])
    return int(stops[np.flatnonzero(np.diff(stops, prepend=-np.inf) > REACH_EPOCHS)[-1]])


def route(worth: Worth, current: int | None) -> Iterator[int]:
    """Every stop in turn, as they would come if no answer changed anything."""
    worth = worth.copy()
    while (current := next_stop(worth, current)) is not None:
        yield current
        worth[current] = -1

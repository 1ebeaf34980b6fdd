"""Runs of equal values: of one stage, one flag, one state."""

import numpy as np
from numpy.typing import NDArray


def runs_of(values: NDArray[np.integer] | NDArray[np.bool_]) -> list[tuple[int, int, int]]:
    """`(first index, length, value)` for each run of equal values."""
    if not len(values):
        return []
    firsts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    lengths = np.diff(np.r_[firsts, len(values)])
    return list(zip(firsts.tolist(), lengths.tolist(), map(int, values[firsts]), strict=True))


def spans_of(mask: NDArray[np.bool_], shortest: int = 1) -> list[tuple[int, int]]:
    """`(start, stop)` for each run of at least `shortest` true values."""
    runs = runs_of(mask)
    return [(first, first + length) for first, length, true in runs if true and length >= shortest]

"""Finding desaturations: falls of SpO2 from the level before them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scorer_app.sleep.breathing.oximetry import Desaturation
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.runs import spans_of

LEAST_DEPTH = 3

_TURN = 1.95
"""Points that end a fall or a rise. An oximeter flickers by one."""
_LONGEST_FALL_S = 120
_LONGEST_RECOVERY_S = 60
_SHORTEST_S = 6
_LONGEST_BRIDGED_S = 12


def find_desaturations(spo2: Samples) -> tuple[Desaturation, ...]:
    """Find the falls of SpO2.

    In one reading a second, with NaN where there is none. No fall spans a dropout.
    """
    levels = _bridged(spo2.round(1))
    found = (
        _desaturation(levels, peak, next_peak, is_last=next_peak == stop - 1)
        for start, stop in spans_of(np.isfinite(levels), _SHORTEST_S)
        for peak, next_peak in pairwise(
            [*(start + p for p in _peaks(levels[start:stop])), stop - 1]
        )
    )
    return tuple(filter(None, found))


def _bridged(levels: Samples) -> Samples:
    """Holds the last reading over a brief dropout, which would otherwise cut a fall in two."""
    for start, stop in spans_of(np.isnan(levels)):
        if start > 0 and stop < len(levels) and stop - start <= _LONGEST_BRIDGED_S:
            levels[start:stop] = max(levels[start - 1], levels[stop])
    return levels


def _peaks(levels: Samples) -> Iterator[int]:
    """The start, and then the top of each rise."""
    yield 0
    changes = np.flatnonzero(np.diff(levels)) + 1
    rising, extreme, place = False, float(levels[0]), 0
    for second, level in zip(changes.tolist(), levels[changes].tolist(), strict=True):
        gain = level - extreme if rising else extreme - level
        if gain <= -_TURN:
            if rising:
                yield place
            rising = not rising
        if gain > 0 or gain <= -_TURN:
            extreme, place = level, second
    if rising:
        yield place


def _desaturation(levels: Samples, peak: int, next_peak: int, is_last: bool) -> Desaturation | None:
    """The deepest fall between two peaks, if it is deep, quick and long enough."""
    stretch = levels[peak : next_peak + 1]
    if stretch.max() - stretch.min() < LEAST_DEPTH - 0.05:
        return None
    padded = np.pad(stretch, (_LONGEST_FALL_S, 0), "edge")
    highest_before = sliding_window_view(padded, _LONGEST_FALL_S + 1).max(axis=1)
    bottom = int((highest_before - stretch).argmax())
    baseline, nadir = round(float(highest_before[bottom]), 1), round(float(stretch[bottom]), 1)
    if baseline - nadir < LEAST_DEPTH - 0.05:
        return None
    onset = int(np.flatnonzero(stretch[:bottom] >= baseline - 0.5)[-1])

    after = stretch[bottom : bottom + _LONGEST_RECOVERY_S + 1]
    if after.max() - nadir >= _TURN:
        end = bottom + int(np.argmax(after >= min(baseline - 1, after.max())))
    else:
        usual = np.nanmedian(levels[max(peak + onset - _LONGEST_FALL_S, 0) : peak + onset + 1])
        settles_back = usual - nadir < _TURN
        ends_in_dropout = is_last and len(after) <= _LONGEST_BRIDGED_S
        if settles_back or ends_in_dropout:
            return None
        end = bottom + len(after) - 1
    if end - onset < _SHORTEST_S:
        return None
    return Desaturation(peak + onset, peak + bottom, peak + end, baseline, nadir)

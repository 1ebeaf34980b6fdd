"""Telling an oximeter's readings from what it writes while its probe is off or moving."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import Samples
from scorer_app.sleep.runs import spans_of

_POSSIBLE = (40, 100.5)
# A jump of so many points in one second is the probe's, if it is undone within so many seconds.
_JUMPS = ((20, 3600), (10, 60), (4.5, 5))
_SLIDE_S = 4
"""The largest jump counts even when the oximeter spreads it over so many seconds."""
_STEEP = 2.5
_MARGIN_S = 2
_SHORTEST_READING_S = 10


def probe_off(spo2: Samples) -> NDArray[np.bool_]:
    """The seconds that hold no true reading."""
    off = ~((spo2 >= _POSSIBLE[0]) & (spo2 <= _POSSIBLE[1]))
    readings = np.where(off, np.nan, spo2)
    steps = np.diff(readings, prepend=np.nan)
    resume = 0
    for second in np.flatnonzero(np.abs(steps) >= _JUMPS[-1][0]).tolist():
        if second > resume and (length := _length_of_jump(readings, second)):
            resume = second + length
            off[second:resume] = True

    # An oximeter averages, so it slides into a dropout and climbs out of it.
    steep = np.abs(steps) >= _STEEP
    for start, stop in spans_of(off | steep | np.roll(steep, -1)):
        if off[start:stop].any():
            off[max(start - _MARGIN_S, 0) : stop + _MARGIN_S] = True
    for start, stop in spans_of(~off):
        off[start:stop] = stop - start < _SHORTEST_READING_S
    return off


def _length_of_jump(readings: Samples, second: int) -> int:
    """Seconds until the reading is half-way back or is lost; 0 if the change may be real."""
    before = readings[second - 1]
    lately = np.nanmax(readings[max(second - _SLIDE_S, 0) : second])
    if lately - readings[second] >= _JUMPS[0][0]:
        before = lately
    step = readings[second] - before
    # Oxygen comes back far faster than it falls, so a rise is false only as a spike.
    longest_s = (
        next(s for points, s in _JUMPS if abs(step) >= points) if step < 0 else _JUMPS[-1][1]
    )
    away = (readings[second : second + longest_s + 1] - before) / step > 0.5
    if away.all():
        return len(away) if step <= -_JUMPS[0][0] else 0
    return int(away.argmin())

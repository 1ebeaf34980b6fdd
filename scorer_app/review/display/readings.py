"""The values that are printed along a trace such as the SpO2."""

import math
from dataclasses import dataclass

import numpy as np

from scorer_app.review.display.page import Stretch
from scorer_app.review.display.scales import Scale

_STEPS_IN_A_GAP = 24


@dataclass(frozen=True)
class Reading:
    """A value to print, at its place on the page."""

    second: float
    value: float
    is_trough: bool

    @property
    def text(self) -> str:
        return f"{self.value:zg}"


def readings_of(stretch: Stretch, scale: Scale, gap_s: float) -> list[Reading]:
    """Choose the values to print along a trace.

    At least `gap_s` apart: first the lowest and highest points, then some between them.
    """
    stride = max(int(min(gap_s / _STEPS_IN_A_GAP, 0.5) * stretch.rate_hz), 1)
    step_s, places = stride / stretch.rate_hz, _decimal_places(scale)
    values = np.round(stretch.samples[::stride].astype(np.float64), places)
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return []
    firsts = np.flatnonzero(np.r_[True, np.diff(values[known]) != 0])
    middles = known[(firsts + np.r_[firsts[1:], len(known)] - 1) // 2]
    slopes = np.sign(np.diff(values[middles]))
    troughs = middles[np.r_[True, slopes < 0] & np.r_[slopes > 0, True]]
    crests = middles[np.r_[True, slopes > 0] & np.r_[slopes < 0, True]]
    reach = max(math.ceil(gap_s / step_s), 1)
    turns, usual = np.r_[troughs, crests], np.median(values[known])
    # A dip counts double, so that no nadir gives way to the crest before it.
    notable = np.r_[2 * (usual - values[troughs]), values[crests] - usual]
    wanted = [
        *((index, reach) for index in turns[np.argsort(-notable, kind="stable")].tolist()),
        *((index, 2 * reach) for index in known[reach // 2 :: reach].tolist()),
    ]
    taken = bytearray(len(values))
    for index, room in wanted:
        if 1 not in taken[max(index - room + 1, 0) : index + room]:
            taken[index] = 1
    lows = set(troughs.tolist())
    return [
        Reading(stretch.start_s + index * step_s, values[index], index in lows)
        for index in np.flatnonzero(taken).tolist()
    ]


def _decimal_places(scale: Scale) -> int:
    """Enough to tell some tens of levels apart on the axis."""
    return 0 if scale.valid else max(1 - math.floor(math.log10(scale.span)), 0)

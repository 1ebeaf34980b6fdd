"""An SpO2 in per cent as the oximeter gave it, whatever the recorder made of it."""

import numpy as np

from scorer_app.sleep.recording import Samples

# A fraction, tenths of a point, and % or a fraction in a channel whose unit was left as mV or V.
_OTHER_SCALES = (100, 0.1, 1e-3, 1e-4, 1e-6)
_OFFSETS = (0, -0.1, 0.1, -0.2, 0.2, -0.3, 0.3)
_SCATTER = 0.3
_LEAST_SHARE_WHOLE = 0.85
"""Of readings in tenths, 0.6 lie that near a whole point."""
_FEWEST_LEVELS = 4
"""Fewer may share an offset by chance."""


def percent_per_unit(values: Samples) -> float:
    """The scale that makes most of them a usual SpO2, unless they are one as they stand."""

    def count(scale: float, least: float, most: float) -> int:
        return int(np.sum((values * scale > least) & (values * scale <= most)))

    if count(1, 80, 100.5) > len(values) / 100:
        return 1
    scale = max(_OTHER_SCALES, key=lambda each: count(each, 80, 100.5))
    return scale if count(scale, 80, 100.5) > count(scale, 0, 80) else 1


def in_whole_points(spo2: Samples) -> Samples:
    """Whole points, if the oximeter gave those: a recorder may store 93 and 90 as 92.6 and 89.9.

    Such readings cluster about a point apart. Those of an oximeter that gives tenths stay.
    """
    known = spo2[np.isfinite(spo2)]
    # The night's usual level is a cluster with any oximeter, so the rest must pass on its own.
    moved = known[np.abs(known - np.median(known)) > 0.5] if len(known) else known
    if not len(moved):
        return spo2

    def share_whole(offset: float) -> float:
        shifted = (each - offset for each in (known, moved))
        return min(float(np.mean(np.abs(each - each.round()) < _SCATTER)) for each in shifted)

    has_levels = len(np.unique(known.round())) >= _FEWEST_LEVELS
    offset = max(_OFFSETS, key=share_whole) if has_levels else 0
    return (spo2 - offset).round() if share_whole(offset) > _LEAST_SHARE_WHOLE else spo2

"""How a wearer moves in the quiet hours, which sets the scale of the counts."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.resampling import counts_at
from scorer_app.sleep.activity import Activity, Counts

BLOCK_S = 120
_BLOCKS_AN_HOUR = 31
_QUIET_SHARE = 0.6
_FEWEST_MOVEMENTS = 5


def typical_movement(activity: Activity) -> float:
    """The upper quartile of the 2-minute counts that hold movement within a quiet hour.

    It grows with the device's scale, but not with the days around the nights, nor with the
    epoch length. Dividing by it makes counts of any device comparable.
    """
    blocks = quiet_blocks(activity)
    return float(np.percentile(blocks[blocks > 0], 75)) if blocks.any() else 1.0


def quiet_blocks(activity: Activity) -> Counts:
    """The 2-minute counts that lie within a quiet hour."""
    blocks = counts_at(activity, BLOCK_S)
    blocks = blocks[~np.isnan(blocks)]
    if not len(blocks):
        return np.zeros(1)
    share = share_around(blocks > 0, _BLOCKS_AN_HOUR)
    # An hour with no movement at all may be the watch on a table.
    quiet = blocks[(share > 0) & (share < _QUIET_SHARE)]
    if np.count_nonzero(quiet) >= _FEWEST_MOVEMENTS:
        return quiet
    # Never still: the faintest movements are the nearest thing to a sleeper's.
    return blocks[blocks <= np.percentile(blocks[blocks > 0], 25)] if blocks.any() else blocks


def share_around(moving: NDArray[np.bool_], width: int) -> NDArray[np.float64]:
    """The share of an odd `width` of epochs, centred on each, that hold movement."""
    padded = np.pad(moving, width // 2, "symmetric")
    return np.asarray(np.convolve(padded, np.ones(width), "valid") / width, np.float64)

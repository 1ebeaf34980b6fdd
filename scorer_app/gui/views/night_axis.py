"""The time axis that every whole-night strip shares."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

GUTTER_PX = 76
MARGIN_PX = 12


@dataclass(frozen=True)
class NightAxis:
    """Converts between a night's epochs and a strip's pixels."""

    widget_width: int
    epoch_count: int

    @property
    def width(self) -> int:
        return max(self.widget_width - GUTTER_PX - MARGIN_PX, 1)

    def x_of(self, epoch: float) -> float:
        return GUTTER_PX + epoch * self.width / self.epoch_count

    def epoch_at(self, x: float) -> int:
        epoch = int((x - GUTTER_PX) * self.epoch_count // self.width)
        return min(max(epoch, 0), self.epoch_count - 1)

    def column_epochs(self, pixel_ratio: float) -> NDArray[np.int64]:
        """The first epoch of each column of device pixels, for `ufunc.reduceat`."""
        return _first_epochs(max(round(self.width * pixel_ratio), 1), self.epoch_count)


@lru_cache(maxsize=4)
def _first_epochs(columns: int, epoch_count: int) -> NDArray[np.int64]:
    return np.arange(columns) * epoch_count // columns

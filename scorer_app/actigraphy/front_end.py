"""What the LSTM reads: measures of movement every 30 s that ignore the counts' scale."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.quiet_hours import BLOCK_S, quiet_blocks, typical_movement
from scorer_app.actigraphy.resampling import Interpolation, interpolated
from scorer_app.errors import ScorerError
from scorer_app.sleep.activity import Activity, Counts
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S

_FAINTEST = 0.1
"""Movements smaller than this share of the typical one fade out of the input."""
_LONG_GAP_EPOCHS = 20
_UP_AND_ABOUT = 1.0
"""Movement that stands in for a long gap, in typical movements."""


@dataclass(frozen=True)
class ActivityFrontEnd:
    """Turns wrist activity into the network's input.

    Stored in the model file, so that a network never meets input prepared for another.
    """

    activity_interpolation: Interpolation = Interpolation.LINEAR
    light_interpolation: Interpolation | None = None
    """`None` for a network that was trained without light."""
    spans: tuple[int, ...] = (1, 2, 4, 8, 16, 32, 64, 128, 256)
    """Movement is also averaged over this many epochs before each epoch, and after it."""

    def __post_init__(self) -> None:
        if len(self.spans) > 16 or not all(1 <= span <= 2880 for span in self.spans):
            raise ValueError("its spans are out of range")

    @property
    def width(self) -> int:
        return 4 + 4 * len(self.spans) + (self.light_interpolation is not None)

    def features(self, activity: Activity) -> NDArray[np.float32]:
        """Compute the network's input.

        One row for every 30 s. Rows without a count hold a stand-in, and must go unscored.
        """
        counts = interpolated(activity.counts, activity.epoch_s, self.activity_interpolation)
        typical = typical_movement(activity)
        movement = _with_stand_ins(counts * (BLOCK_S / activity.epoch_s) / typical)
        coarseness = np.log2(np.clip(activity.epoch_s / EPOCH_S, 1, 4)) / 2
        # A movement says less of wake in someone who moves much while asleep.
        restlessness = 5 * min(_presence(quiet_blocks(activity) / typical).mean(), 0.3) - 0.5
        columns = [np.full(len(movement), value) for value in (coarseness, restlessness)]
        for measure in (_size, _presence):
            values = measure(movement)
            columns.append(values)
            # Whoever puts a watch on is up and about.
            before = float(measure(np.array(_UP_AND_ABOUT)))
            for span in self.spans:
                columns.append(np.sqrt(_trailing_mean(values, span, before)))
                columns.append(np.sqrt(_trailing_mean(values[::-1], span, 0.0)[::-1]))
        if self.light_interpolation is not None:
            columns.append(_brightness(activity, self.light_interpolation))
        return np.stack(columns, axis=1).astype(np.float32)


def _size(movement: Counts) -> Counts:
    return np.asarray(np.log1p(np.minimum(2 * movement, 50)) / 2)


def _presence(movement: Counts) -> Counts:
    return movement / (movement + _FAINTEST)


def _with_stand_ins(movement: Counts) -> Counts:
    result = np.nan_to_num(movement)
    for start, stop in spans_of(np.isnan(movement), _LONG_GAP_EPOCHS):
        result[start:stop] = _UP_AND_ABOUT
    return result


def _trailing_mean(values: Counts, span: int, before: float) -> Counts:
    totals = np.cumsum(np.r_[0, np.full(span, before), values[:-1]])
    return np.asarray(np.maximum(totals[span:] - totals[:-span], 0) / span)


def _brightness(activity: Activity, interpolation: Interpolation) -> Counts:
    if activity.light is None:
        raise ScorerError(
            "This model was trained with light, and the file has none.",
            "Use a model trained without light, such as the bundled one, or a classic rule.",
            activity.path,
        )
    lux = interpolated(activity.light, activity.epoch_s, interpolation)
    return np.asarray(np.log10(1 + np.nan_to_num(lux)) / 3)

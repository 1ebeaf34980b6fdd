"""Finding long stretches of a channel that hold noise and no EEG.

A brain's rhythms wax and wane. An amplifier's noise, whatever its size and colour, varies in
band power from epoch to epoch no more than chance allows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.signals.quality.measures import Measures
from scorer_app.sleep.stage import EPOCH_S

Table = NDArray[np.float64]
"""By band and epoch."""

SHORTEST_EPOCHS = 50

_WINDOW_EPOCHS = 40
_LEVEL_LAGS = (1, 2)
_SHAPE_LAGS = (1, 2, 4, 8, 12)
_MOST_CHANGE = 4.0
_CHANCE_CHANGE = 0.92
"""The mean of a squared standard normal that is capped at `_MOST_CHANGE`."""
_MOST_CHANGE_OF_A_TONE = 0.2
# Unrest is change from epoch to epoch, as a multiple of what chance gives.
_MOST_UNREST_OF_A_SEED = 1.35
_LIVELY = 1.3
_LIVELY_WINDOW = 1.8
# The more sharply a stretch stands out from what lies beside it, the more unrest it may have.
_CONTRASTS = (4.0, 8.0, 24.0, 60.0)
_MOST_UNRESTS = (0.9, 1.12, 1.24, 1.4)
_CONTRAST_WITHOUT_SIDES = 16.0
_SIDE_EPOCHS = 20
_GAIN_COST = 2.5
_FARTHEST_ALIKE = 4.0
_MOST_VOTES_LOST = 5

_KNOCK_LOG_POWER = 3.0
_KNOCK_SECONDS = (2, 4)
"""Left out before and after each second of a knock."""
_FEWEST_SECONDS = 12
_LEAST_LEAN_OF_A_PULSE = 0.1


@dataclass(frozen=True)
class _Levels:
    """Each epoch's log power without its knocks, and the variance that chance gives that."""

    log_power: Table
    """NaN where too little of the epoch is left."""
    chance: Table

    @cached_property
    def nearest_steps(self) -> NDArray[np.float64]:
        """Each epoch's distance from the more alike of its two neighbours."""
        squares = np.diff(self.log_power) ** 2 / (self.chance[:, 1:] + self.chance[:, :-1])
        steps = np.r_[np.nan, squares.mean(axis=0), np.nan]
        return np.asarray(np.fmin(steps[:-1], steps[1:]))

    def distances(self, usual: slice) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each epoch's distance from the usual ones in shape and in gain. Chance gives 1 in all."""
        offsets = self.log_power - _known_median(self.log_power[:, usual])[:, None]
        weights = 1 / self.chance
        gains = (offsets * weights).sum(axis=0) / weights.sum(axis=0)
        return ((offsets - gains) ** 2 * weights).mean(axis=0), gains**2 * weights.mean(axis=0)


class Liveliness:
    """How much more than by chance one channel's bands vary, through the night."""

    def __init__(self, measures: Measures, chance: NDArray[np.float64]) -> None:
        self._levels = _levels(measures, chance)
        self._changes = np.stack(_changes(self._levels))
        self._humming = (measures.mains > measures.rest).reshape(-1, EPOCH_S).mean(axis=1)
        # Coarse steps make any noise lean, and show as ties for a second's extremes.
        spans = np.where(measures.pinned == 0, measures.span, np.nan)
        self._leans = ((measures.high + measures.low - 2 * measures.mean) / spans).reshape(
            -1, EPOCH_S
        )

    @cached_property
    def lifeless(self) -> list[slice]:
        """The stretches of steady noise, knocks included. Each grows from its calmest window."""
        unrests, stretches = _moving_unrest(self._changes), []
        tried = np.zeros(len(self._humming), bool)
        for first in np.argsort(unrests)[: np.sum(unrests < _MOST_UNREST_OF_A_SEED)].tolist():
            seed = slice(first, first + _WINDOW_EPOCHS)
            if tried[seed].mean() > 0.5:
                continue
            stretch, contrast = self._grown(seed)
            tried[seed] = tried[stretch] = True
            most = np.interp(contrast, _CONTRASTS, _MOST_UNRESTS)
            if (
                stretch.stop - stretch.start >= SHORTEST_EPOCHS
                and _mean_unrest(self._changes_within(stretch)) < most
                and self._spread(stretch) < most
                and not self._is_other_than_noise(stretch)
            ):
                stretches.append(stretch)
        return stretches

    def shows_life(self, stretch: slice, usable: NDArray[np.bool_]) -> bool:
        """Whether its usable epochs hold more than noise, in a stretch where another does not."""
        changes = np.where(usable[stretch], self._changes_within(stretch), np.nan)
        return bool(
            _mean_unrest(changes) > _LIVELY
            or (_moving_unrest(changes) > _LIVELY_WINDOW).any()
            or self._is_other_than_noise(stretch)
        )

    def _changes_within(self, stretch: slice) -> NDArray[np.float64]:
        inside = self._changes[..., stretch].copy()
        # The first epochs' changes are from what came before the stretch.
        inside[0, :, : max(_LEVEL_LAGS)] = inside[1, :, : max(_SHAPE_LAGS)] = np.nan
        return inside

    def _grown(self, seed: slice) -> tuple[slice, float]:
        """The epochs around the seed that are like it, and how far off the nearer side is."""
        shape, gain = self._levels.distances(seed)
        # Steady noise at another gain belongs too: a band that is moved picks up more or less.
        distances = shape + np.fmin(gain, _GAIN_COST * self._levels.nearest_steps)
        # An epoch lost to knocks counts against too, or restless wake would be bridged.
        votes = np.select([distances < _FARTHEST_ALIKE, np.isfinite(distances)], [1, -0.9], -0.6)
        middle = (seed.start + seed.stop) // 2
        start, stop = middle - _reach(votes[:middle][::-1]), middle + _reach(votes[middle:])
        sides = slice(max(start - _SIDE_EPOCHS, 0), start), slice(stop, stop + _SIDE_EPOCHS)
        contrasts = [_known_median((shape + gain)[None, side])[0] for side in sides]
        known = [float(contrast) for contrast in contrasts if np.isfinite(contrast)]
        return slice(start, stop), min(known, default=_CONTRAST_WITHOUT_SIDES)

    def _spread(self, stretch: slice) -> float:
        """How far the spectrum's shape strays over the whole stretch, as a multiple of chance."""
        shape = self._levels.distances(stretch)[0][stretch]
        bands = len(self._levels.chance)
        return float(np.nanmean(np.minimum(shape, _MOST_CHANGE))) * bands / (bands - 1)

    def _is_other_than_noise(self, stretch: slice) -> bool:
        """Steady, but no noise. Hum's harmonics could pass for either kind."""
        is_humming = self._humming[stretch].mean() > 0.5
        return not is_humming and (self._has_pulse(stretch) or self._is_test_signal(stretch))

    def _has_pulse(self, stretch: slice) -> bool:
        """Heartbeats make each second's peak lean the same way, and noise leans neither."""
        leans = self._leans[stretch].ravel()
        known = leans[np.isfinite(leans)]
        return len(known) > len(leans) / 2 and bool(abs(np.median(known)) > _LEAST_LEAN_OF_A_PULSE)

    def _is_test_signal(self, stretch: slice) -> bool:
        """Sines from a generator are steadier than chance, and are there to be measured."""
        power = np.exp(_known_median(self._levels.log_power[:, stretch]))
        tones = _known_median(self._changes[0, :, stretch]) < _MOST_CHANGE_OF_A_TONE
        return bool(power[tones].sum() > 0.8 * power.sum())


def _levels(measures: Measures, chance: NDArray[np.float64]) -> _Levels:
    power = measures.narrow.reshape(len(chance), -1, EPOCH_S)
    medians = np.sort(power)[..., EPOCH_S // 2]
    around = sliding_window_view(np.pad(medians, ((0, 0), (2, 2)), "reflect"), 5, axis=1)
    tiny = np.float32(1e-9)
    excess = np.log(power + tiny) - np.log(np.sort(around)[..., 2:3] + tiny)
    knocks = (excess.max(axis=0) > _KNOCK_LOG_POWER) | (excess.mean(axis=0) > _KNOCK_LOG_POWER / 2)
    before, after = _KNOCK_SECONDS
    near = np.convolve(knocks.ravel(), np.ones(before + 1 + after))[before:-after] > 0
    kept = ~near.reshape(knocks.shape) & np.isfinite(power[0])
    kept[:, -1] = False  # Its later window reaches into the next epoch.
    seconds = np.where(kept.sum(axis=1) >= _FEWEST_SECONDS, kept.sum(axis=1), np.nan)
    means = np.where(kept, power, 0).sum(axis=2) / seconds
    return _Levels(np.log(np.where(means > tiny, means, np.nan)), chance[:, None] / seconds)


def _changes(levels: _Levels) -> tuple[Table, Table]:
    """Each band's change from earlier epochs: in its own power, and in that relative to the rest.

    Its own is compared over a minute only, since noise may slowly grow or fade as a whole.
    """
    power, chance, bands = levels.log_power, levels.chance, len(levels.chance)
    relative_chance = chance * (1 - 2 / bands) + chance.mean(axis=0) / bands
    return (
        _change(power, chance, _LEVEL_LAGS),
        _change(power - power.mean(axis=0), relative_chance, _SHAPE_LAGS),
    )


def _change(values: Table, chance: Table, lags: tuple[int, ...]) -> Table:
    squares = np.full((len(lags), *values.shape), np.nan)
    for row, lag in zip(squares, lags, strict=True):
        steps = values[:, lag:] - values[:, :-lag]
        row[:, lag:] = np.minimum(steps**2 / (chance[:, lag:] + chance[:, :-lag]), _MOST_CHANGE)
    known = np.isfinite(squares).sum(axis=0)
    return np.asarray(np.nansum(squares, axis=0) / np.where(known, known, np.nan) / _CHANCE_CHANGE)


def _moving_unrest(changes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of each window, by its first epoch."""
    both = np.stack([np.nan_to_num(changes), np.isfinite(changes)])
    return _unrest(*sliding_window_view(both, _WINDOW_EPOCHS, axis=-1).sum(axis=-1))


def _mean_unrest(changes: NDArray[np.float64]) -> float:
    return float(_unrest(np.nansum(changes, axis=-1), np.isfinite(changes).sum(axis=-1)))


def _unrest(sums: NDArray[np.float64], counts: NDArray[np.number]) -> NDArray[np.float64]:
    """From both kinds of change in each band. The liveliest band counts for half."""
    bands = (sums / np.where(counts >= _WINDOW_EPOCHS / 2, counts, np.nan)).mean(axis=0)
    return np.asarray((bands.mean(axis=0) + bands.max(axis=0)) / 2)


def _reach(votes: NDArray[np.float64]) -> int:
    """How many of these epochs to take, for the most votes before too many are lost again."""
    totals = np.r_[0, votes].cumsum()
    given_up = np.flatnonzero(np.maximum.accumulate(totals) - totals > _MOST_VOTES_LOST)
    return int(totals[: given_up[0] if len(given_up) else None].argmax())


def _known_median(table: Table) -> NDArray[np.float64]:
    """Of each row, over the columns that are known; NaN without any."""
    known = table[:, np.isfinite(table).all(axis=0)]
    return np.median(known, axis=1) if known.size else np.full(len(table), np.nan)

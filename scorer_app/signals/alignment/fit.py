"""From the lags of windows to a mapping: one drift, and an offset for each unbroken stretch."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from scorer_app.signals.alignment.lags import Floats, Lags
from scorer_app.signals.alignment.series import Series

_MAX_DRIFT = 2000e-6
_SIDE_LOBE_S = 0.2
_BREAK_COST = 2.2
"""In windows of the least strength: two that agree by chance do not make a segment."""


@dataclass(frozen=True, eq=False)
class Fit:
    """In stretch `k`, the lag at headband second `t` is `offsets_s[k] + drift * t`."""

    windows: Lags
    """Those that lie on the mapping."""
    stretch: NDArray[np.int64]
    """The stretch that each of them belongs to."""
    offsets_s: Floats
    drift: float

    @property
    def residuals_s(self) -> Floats:
        line = self.offsets_s[self.stretch] + self.drift * self.windows.time_s
        return np.asarray(self.windows.lag_s - line)


@dataclass(frozen=True)
class Break:
    """Where one stretch gives way to the next, and the bounds within which that is certain."""

    at_s: float
    earliest_s: float
    latest_s: float


def fit_stretches(lags: Lags, least_tolerance_s: float) -> Fit | None:
    """Fit lines to the lags.

    Lags that lie further apart than their scatter and `least_tolerance_s` mark a break.
    """
    drift = _rough_drift(lags, least_tolerance_s)
    if drift is None:
        return None
    weights = np.clip(lags.strength / 5, 1, 3)
    for _ in range(3):
        levels = lags.lag_s - drift * lags.time_s
        scatter = 1.05 * float(np.percentile(np.abs(np.diff(levels)), 50, method="lower"))
        tolerance = float(np.clip(3.5 * scatter, least_tolerance_s, 4 * least_tolerance_s))
        path = _cheapest_path(levels, weights, tolerance)
        kept = np.abs(levels - path) <= tolerance
        stretch = np.cumsum(np.r_[0, np.diff(path[kept]) != 0])
        fit = _least_squares(lags[kept], stretch)
        fit = _without_side_lobes(fit)
        # A slightly wrong drift looks like a staircase of tiny breaks.
        while len(steps := np.abs(np.diff(fit.offsets_s))) and steps.min() < 1.5 * tolerance:
            fit = _least_squares(fit.windows, fit.stretch - (fit.stretch > steps.argmin()))
        drift = fit.drift
    return fit if abs(drift) <= _MAX_DRIFT else None


def locate_breaks(fit: Fit, psg: Series, headband: Series, window_s: float) -> list[Break]:
    """The moment at which the signals stop matching one line and start matching the next."""
    breaks: list[Break] = []
    times = fit.windows.time_s
    for index, offsets in enumerate(pairwise(fit.offsets_s)):
        before, after = times[fit.stretch == index], times[fit.stretch == index + 1]
        first = max(before[-1] - 1.5 * window_s, breaks[-1].at_s + 1 if breaks else 1)
        last = max(min(after[0] + 1.5 * window_s, after[-1] + window_s / 2), first + 1)
        seconds = np.arange(int(first * psg.rate_hz), int(last * psg.rate_hz)) / psg.rate_hz
        old, new = (psg.at(offset + seconds * (1 + fit.drift)) for offset in offsets)
        favour = (headband.at(seconds) * (old - new)).sum(axis=0)
        total = np.cumsum(favour, dtype=np.float64)
        plausible = seconds[total >= total.max() - 2.5 * np.linalg.norm(favour)]
        breaks.append(Break(*map(float, (seconds[total.argmax()], plausible[0], plausible[-1]))))
    return breaks


def _rough_drift(lags: Lags, tolerance_s: float) -> float | None:
    """The median slope between near windows, which few breaks or strays come between."""
    spans = np.concatenate([lags.time_s[k:] - lags.time_s[:-k] for k in range(1, 7)])
    rises = np.concatenate([lags.lag_s[k:] - lags.lag_s[:-k] for k in range(1, 7)])
    possible = np.abs(rises) <= _MAX_DRIFT * spans + tolerance_s
    return float(np.median(rises[possible] / spans[possible])) if possible.any() else None


def _cheapest_path(levels: Floats, weights: Floats, tolerance: float) -> Floats:
    """Viterbi: the level at each window, paying for each break and for each window left out."""
    grid = tolerance / 3
    choices = np.unique(np.rint(levels / grid)) * grid
    cost = np.zeros(len(choices))
    switched = np.empty((len(levels), len(choices)), bool)
    cheapest = np.empty(len(levels), np.int64)
    for i, (level, weight) in enumerate(zip(levels, weights, strict=True)):
        cheapest[i] = cost.argmin()
        switched[i] = cost > cost[cheapest[i]] + _BREAK_COST
        cost = np.minimum(cost, cost[cheapest[i]] + _BREAK_COST)
        cost += weight * (np.abs(choices - level) > tolerance)
    path, state = np.empty(len(levels)), cost.argmin()
    for i in reversed(range(len(levels))):
        path[i] = choices[state]
        state = cheapest[i] if switched[i, state] else state
    return path


def _without_side_lobes(fit: Fit) -> Fit:
    """A few weak windows that lie half a wave off the rest have matched the wrong crest."""
    near = np.abs(np.diff(fit.offsets_s)) < _SIDE_LOBE_S
    support = np.bincount(fit.stretch, fit.windows.strength - 5)
    doubtful = (np.r_[near, False] | np.r_[False, near]) & (support < min(15, support.max()))
    kept = ~doubtful[fit.stretch]
    return _least_squares(fit.windows[kept], np.unique(fit.stretch[kept], return_inverse=True)[1])


def _least_squares(windows: Lags, stretch: NDArray[np.int64]) -> Fit:
    weights = np.minimum(windows.strength, 15) ** 2
    time, lag = (
        np.bincount(stretch, weights * values) / np.bincount(stretch, weights)
        for values in (windows.time_s, windows.lag_s)
    )
    across, up = windows.time_s - time[stretch], windows.lag_s - lag[stretch]
    drift = float(weights * across @ up / max(weights * across @ across, 1e-9))
    return Fit(windows, stretch, lag - drift * time, drift)

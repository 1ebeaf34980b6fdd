"""Counts, light and states at another epoch length."""

import math
from dataclasses import replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.activity import Activity, Counts, State, States
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S

_TOLERANCE = 1e-9


class Interpolation(StrEnum):
    """The ways to fill in between values, in the order of their splines' degree."""

    NEAREST = "nearest"
    LINEAR = "linear"
    QUADRATIC = "quadratic"
    CUBIC = "cubic"


def mean_over(values: Counts, epoch_s: float, new_epoch_s: float) -> Counts:
    """The mean in each new epoch: NaN if a value in it is, and of what there is in the last."""
    if epoch_s == new_epoch_s:
        return values
    ratio = new_epoch_s / epoch_s
    count = math.ceil(len(values) / ratio - _TOLERANCE)
    edges = np.minimum(np.arange(count + 1) * ratio, len(values))

    def totals(of: Counts) -> Counts:
        running: Counts = np.interp(edges, np.arange(len(of) + 1), np.r_[0, np.cumsum(of)])
        return np.diff(running)

    holed = totals(np.isnan(values).astype(float)) > _TOLERANCE
    return np.where(holed, np.nan, np.maximum(totals(np.nan_to_num(values)), 0) / np.diff(edges))


def counts_at(activity: Activity, epoch_s: float) -> Counts:
    """The counts summed into longer epochs, or shared evenly among shorter ones."""
    return mean_over(activity.counts, activity.epoch_s, epoch_s) * (epoch_s / activity.epoch_s)


def uncounted_epochs(activity: Activity) -> NDArray[np.bool_]:
    """For every 30 s, whether its count is missing."""
    return np.isnan(counts_at(activity, EPOCH_S))


def coarsened(activity: Activity, epoch_s: float) -> Activity:
    """What the device would have stored if set to epochs of at least `epoch_s`."""
    if activity.epoch_s >= epoch_s:
        return activity
    light = None if activity.light is None else mean_over(activity.light, activity.epoch_s, epoch_s)
    counts = counts_at(activity, epoch_s)
    return replace(activity, counts=counts, epoch_s=epoch_s, light=light, exported_states=None)


def interpolated(values: Counts, epoch_s: float, kind: Interpolation) -> Counts:
    """A value for every 30 s, in the unit of the given ones. No curve runs across a gap."""
    result = mean_over(values, epoch_s, EPOCH_S)
    if epoch_s <= EPOCH_S or kind is Interpolation.NEAREST:
        return result
    centres = (np.arange(len(result)) + 0.5) * EPOCH_S / epoch_s - 0.5
    for start, stop in spans_of(~np.isnan(values)):
        inside = slice(*np.searchsorted(centres, [start - 0.5, stop - 0.5]))
        curve = _curve(values[start:stop], centres[inside] - start, kind)
        result[inside] = np.where(np.isnan(result[inside]), np.nan, curve)
    return result


def _curve(values: Counts, at: Counts, kind: Interpolation) -> Counts:
    knots = np.arange(len(values))
    degree = min(list(Interpolation).index(kind), len(values) - 1)
    if degree <= 1:
        return np.interp(at, knots, values)
    from scipy.interpolate import make_interp_spline

    spline = make_interp_spline(knots, values, k=degree)
    # Splines swing below zero beside a peak.
    return np.asarray(np.maximum(spline(np.clip(at, 0, len(values) - 1)), 0), np.float64)


def states_every_30_s(states: States, epoch_s: float) -> States:
    """Bring states onto 30-s epochs.

    Longer epochs repeat. Of shorter ones, any unscored or else any wake decides.
    """
    awake = np.where(states == State.UNSCORED, np.nan, states == State.WAKE)
    share = mean_over(awake, epoch_s, EPOCH_S)
    return states_from(share > _TOLERANCE, np.isnan(share))


def states_from(awake: NDArray[np.bool_], unscored: NDArray[np.bool_]) -> States:
    scored = np.where(awake, State.WAKE, State.SLEEP)
    return np.where(unscored, State.UNSCORED, scored).astype(np.int8)

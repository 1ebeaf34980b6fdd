"""Wrist activity on a recording's clock, and how it agrees with the recording's scoring.

An offset is the recording's second at which the activity's second 0 lies.
"""

import datetime
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.resampling import counts_at
from scorer_app.sleep.activity import Activity, ScoredActivity, State, States, states_of
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.clock import DAY_S, Start, time_of_day
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S


@dataclass(frozen=True)
class Placement:
    """The recording's second at which the activity begins, and any doubts about it."""

    offset_s: float
    warnings: tuple[str, ...] = ()
    """Empty if both clocks were known and agree that the watch was worn that night."""
    is_guess: bool = False
    """Whether it could as well be hours or nights away."""


def place_by_clock(activity: Activity, start: Start, duration_s: float) -> Placement:
    """Where the clocks put the activity on a recording that began at `start`."""
    clock = time_of_day(start)
    if activity.start is None or clock is None:
        lacking = "actigraphy" if activity.start is None else "recording"
        much_longer = activity.duration_s > 1.5 * duration_s
        # Onsets that miss the recording altogether count from something else.
        offset_s = 0.0 if overlap_s(activity, 0.0, duration_s) > 0 else -activity.onset_s
        warning = f"The {lacking} has no clock time, so both were taken to start together."
        return Placement(offset_s, (warning,), activity.start is not None and much_longer)
    if not activity.has_date:
        reason = "The actigraphy has no date."
    elif isinstance(start, datetime.datetime):
        offset_s = -(activity.seconds_at(start) or 0.0)
        if overlap_s(activity, offset_s, duration_s) > 0:
            return Placement(offset_s)
        reason = f"The actigraphy does not cover the recording's date, {start:%Y-%m-%d}."
    else:
        reason = "The recording has no date."
    offsets = nightly_offsets(activity, clock, duration_s)
    if not offsets:
        warning = f"{reason} No time of day is in both, so they were taken to start together."
        return Placement(0.0, (warning,), is_guess=True)
    best = max(offsets, key=lambda offset_s: overlap_s(activity, offset_s, duration_s))
    night = activity.moment_text(-best, "%Y-%m-%d", "")
    warning = f"{reason} It was aligned by time of day on {night}: check the night."
    dates_differ = activity.has_date and start != clock
    return Placement(best, (warning,), is_guess=len(offsets) > 1 or dates_differ)


def nightly_offsets(activity: Activity, clock: datetime.time, duration_s: float) -> list[float]:
    """The offsets at which the times of day agree, one for each night that has counts."""
    if activity.start is None:
        return []
    first = datetime.datetime.combine(activity.start.date(), clock)
    days = range(-1, math.ceil(activity.stop_s / DAY_S) + 2)
    offsets = (-(activity.seconds_at(first + datetime.timedelta(day)) or 0.0) for day in days)
    return [offset for offset in offsets if overlap_s(activity, offset, duration_s) > 0]


def overlap_s(activity: Activity, offset_s: float, duration_s: float) -> float:
    """How much of the recording lies between the first count and the last."""
    return max(min(activity.stop_s + offset_s, duration_s) - max(activity.onset_s + offset_s, 0), 0)


def states_on_recording(scored: ScoredActivity, offset_s: float, epoch_count: int) -> States:
    """The state at the middle of each of the recording's epochs."""
    epochs = _nearest_epochs(scored.activity, offset_s, epoch_count)
    return np.append(scored.states, np.int8(State.UNSCORED))[epochs]


def counts_on_recording(
    activity: Activity, offset_s: float, epoch_count: int
) -> NDArray[np.float64]:
    """The counts in 30 s at the middle of each of the recording's epochs."""
    epochs = _nearest_epochs(activity, offset_s, epoch_count)
    return np.append(counts_at(activity, EPOCH_S), np.nan)[epochs]


def agreement_with(scored: ScoredActivity, offset_s: float, hypnogram: Hypnogram) -> Agreement:
    """How the wrist agrees with a scoring's sleep and wake. Index its `recall` by `State`."""
    states = states_on_recording(scored, offset_s - hypnogram.onset_s, len(hypnogram))
    return Agreement.between(states_of(hypnogram.stages), states, classes=2)


def describe_agreement(agreement: Agreement) -> str:
    if not agreement.epochs:
        return "no scored epoch in common"
    wake, sleep = agreement.recall
    figures = (
        (agreement.accuracy, "{:.0%} agree"),
        (agreement.kappa, "κ {:.2f}"),
        (wake, "wake detected {:.0%}"),
        (sleep, "sleep detected {:.0%}"),
    )
    return " · ".join(text.format(value) for value, text in figures if not math.isnan(value))


def _nearest_epochs(activity: Activity, offset_s: float, epoch_count: int) -> NDArray[np.int64]:
    """Indices of the activity's 30-s epochs; -1 outside it."""
    first = math.floor(0.5 - (offset_s + activity.onset_s) / EPOCH_S)
    epochs = first + np.arange(epoch_count, dtype=np.int64)
    return np.where((epochs >= 0) & (epochs < activity.epoch_count()), epochs, -1)

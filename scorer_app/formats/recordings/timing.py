"""From a timestamp on every sample to one rate and its gaps.

Timestamps say when a sample reached the computer. They are rounded, come in bursts, and can
stall and catch up, so no single step gives the rate or proves a gap. What counts is the delay:
a sample's stamp less the time that the samples before it account for. A stall raises the delay
for a moment; lost samples raise it for good.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from scorer_app.errors import ScorerError
from scorer_app.formats.dates import HOUR_S
from scorer_app.formats.recordings.limits import check_duration, check_sampling
from scorer_app.formats.recordings.runs import Run, runs_from
from scorer_app.wording import counted

Seconds = NDArray[np.float64]
Indices = NDArray[np.int64]

CRYSTAL_TOLERANCE = 2e-4
"""A device's clock and the computer's differ by up to this much. Alignment measures the rest."""

_CATCH_UP_S = 10
_SHORTEST_GAP_IN_BURSTS_S = 0.035
_LONGEST_BURST = 2048
_WORST_LOSS = 1.15
_CLOCK_STEP_S = 1.0
_NEGLIGIBLE_S = 0.1
_NOTABLE_S = 1.0


@dataclass(frozen=True)
class Timing:
    """The sampling rate and the unbroken runs that a file's timestamps imply."""

    rate_hz: float
    runs: list[Run]
    first_stamp: float
    measured_hz: float
    warnings: tuple[str, ...]


def timing_of(
    stamps: Seconds,
    nominal_hz: Sequence[float],
    path: Path,
    *,
    tolerance: float = CRYSTAL_TOLERANCE,
    lost_before: Indices | None = None,
    is_wall_clock: bool = False,
) -> Timing:
    """Work out the rate and the runs from timestamps.

    The nearest of `nominal_hz` is kept if the stamps agree with it within `tolerance`.

    `lost_before` is what a sample counter proves to be missing before each sample.
    """
    if len(stamps) < 2:
        return Timing(nominal_hz[0], [Run(0, 0, len(stamps))], stamps[0], nominal_hz[0], ())
    elapsed, warnings = _on_a_steady_clock(stamps, is_wall_clock, path)
    slots = np.arange(len(elapsed))
    if lost_before is not None:
        slots += np.cumsum(lost_before)
    rough, is_even = _rough_period(elapsed, path)
    # Lost packets make the rate look lower than it is, so the nominal one is tried first.
    nominal = 1 / _nearest(nominal_hz, 1 / rough)
    period = nominal if not is_even and nominal < rough < _WORST_LOSS * nominal else rough
    # Within a burst the stamps stand still, which would flatten the slope of a short run.
    is_fitted = np.diff(elapsed, append=np.inf) > (-np.inf if is_even else rough / 2)
    for _ in range(2):  # Gaps bias the period, and a wrong period hides short gaps.
        starts = _run_starts(elapsed - slots * period, period, is_even)
        period = _fitted_period(elapsed, slots, starts, is_fitted) or rough

    delay, window = elapsed - slots * period, _window(period, len(elapsed))
    skipped = _skipped_before(starts, delay, period, is_even)
    firsts = starts if lost_before is None else np.union1d(starts, np.flatnonzero(lost_before))
    check_sampling(1 / period, float(elapsed[-1]), path)
    placed = slots[firsts] + skipped[np.searchsorted(starts, firsts, "right") - 1]
    runs = runs_from(firsts.tolist(), placed.tolist(), len(slots))

    rate_hz, rate_warnings = _chosen_rate(1 / period, runs[-1].end, nominal_hz, tolerance)
    delay -= np.repeat(skipped * period, np.diff(starts, append=len(delay)))
    wander_s = float(np.ptp(np.minimum.reduceat(delay, np.arange(0, len(delay), window))))
    if wander_s > _NOTABLE_S:
        warnings.append(f"The timestamps are uneven: times may be off by up to {wander_s:.0f} s.")
    return Timing(rate_hz, runs, float(stamps[0]), 1 / period, (*warnings, *rate_warnings))


def _on_a_steady_clock(
    stamps: Seconds, is_wall_clock: bool, path: Path
) -> tuple[Seconds, list[str]]:
    """Seconds since the first stamp, without stray stamps and without resets of the clock."""
    steps = np.diff(stamps, prepend=stamps[0])
    for at in np.flatnonzero(steps < -_CLOCK_STEP_S):
        for stray in (at - 1, at):
            pair = steps[stray : stray + 2]
            if len(pair) == 2 and pair.min() < -_CLOCK_STEP_S and abs(pair.sum()) < _CLOCK_STEP_S:
                pair[:] = pair.sum() / 2
    warnings = []
    back = steps < -_CLOCK_STEP_S
    if back.any():
        places = counted(int(back.sum()), "place")
        warnings.append(
            f"The clock steps back by up to {-steps.min():.0f} s in {places}. "
            "The samples were kept in the file's order, with no gap there."
        )
        steps[back] = 0
    if is_wall_clock:
        for at in np.flatnonzero(np.abs(steps - HOUR_S) < _CLOCK_STEP_S):
            if stamps[at] % HOUR_S < _CLOCK_STEP_S:
                warnings.append("The clock skips an hour, which was taken for summer time.")
                steps[at] -= HOUR_S
    elapsed = np.cumsum(steps, out=steps)
    check_duration(float(np.abs(elapsed).max()), path)
    return elapsed, warnings


def _rough_period(elapsed: Seconds, path: Path) -> tuple[float, bool]:
    """Roughly the time between samples, and whether the stamps are evenly spaced."""
    span, steps = max(min(_LONGEST_BURST, len(elapsed) // 8), 1), np.diff(elapsed)
    period = float(np.median(np.diff(elapsed[::span]))) / span
    period = period if period > 0 else float(elapsed[-1]) / len(elapsed)
    if not period > 1e-7 or len(steps) > _LONGEST_BURST * np.count_nonzero(steps):
        cause = "The timestamps do not advance, so the samples have no times."
        raise ScorerError(cause, "Use the original file: a spreadsheet rounds timestamps.", path)
    regular = np.abs(steps - period) < period / 2
    if regular.mean() > 0.98:
        return float(steps.mean(where=regular)), True
    return period, False


def _run_starts(delay: Seconds, period: float, is_even: bool) -> Indices:
    window = _window(period, len(delay))
    lasting = minimum_filter1d(delay, window, mode="nearest", origin=-(window // 2))
    shortest = 0.6 * period
    if not is_even:
        shortest = max(_SHORTEST_GAP_IN_BURSTS_S, 1.5 * period)
        burst_ends = np.flatnonzero(np.diff(delay) > shortest)
        if len(burst_ends):
            lateness = delay[burst_ends] - lasting[burst_ends]
            shortest = max(shortest, 1.5 * float(np.percentile(lateness, 95)))
    rises = np.diff(lasting)
    if not is_even:
        # At the very end, late samples had no time to catch up.
        last_second = rises[-max(window // _CATCH_UP_S, 1) :]
        last_second[last_second < _NOTABLE_S] = 0
    return np.concatenate([[0], np.flatnonzero(rises > shortest) + 1])


def _skipped_before(starts: Indices, delay: Seconds, period: float, is_even: bool) -> Indices:
    """How many samples are missing, in all, before each run."""
    if is_even:
        rises = delay[starts] - delay[np.maximum(starts - 1, 0)]
        return np.cumsum(np.rint(rises / period).astype(np.int64))
    # Each run is set by its own least delayed sample, so that errors do not add up.
    window = _window(period, len(delay))
    floors = np.array([run[:window].min() for run in np.split(delay, starts[1:])])
    return np.asarray(np.rint((floors - floors[0]) / period), np.int64)


def _fitted_period(
    elapsed: Seconds, slots: Indices, starts: Indices, is_fitted: NDArray[np.bool_]
) -> float | None:
    """The least-squares slope that all runs share."""
    products = squares = 0.0
    for first, last in pairwise([*starts, len(slots)]):
        fitted = is_fitted[first:last]
        centred = slots[first:last][fitted].astype(np.float64)
        centred -= centred.mean() if len(centred) else 0
        products += float(centred @ (elapsed[first:last][fitted] - elapsed[first]))
        squares += float(centred @ centred)
    return products / squares if products > 1e-7 * squares > 0 else None


def _chosen_rate(
    measured_hz: float, count: int, nominal_hz: Sequence[float], tolerance: float
) -> tuple[float, tuple[str, ...]]:
    nominal = _nearest(nominal_hz, measured_hz)
    error_s = count / nominal - count / measured_hz
    said = f"The timestamps give {measured_hz:.6g} Hz where {nominal:g} Hz is expected"
    if abs(measured_hz / nominal - 1) <= tolerance or abs(error_s) < _NEGLIGIBLE_S:
        drift = f"{said}, which was kept. By the end the two clocks differ by {abs(error_s):.0f} s."
        return nominal, (drift,) if abs(error_s) > _NOTABLE_S else ()
    whole = round(measured_hz)
    is_whole = whole > 0 and abs(count / whole - count / measured_hz) < _NEGLIGIBLE_S
    return (float(whole) if is_whole else measured_hz), (f"{said}; their rate was used.",)


def _nearest(rates_hz: Sequence[float], rate_hz: float) -> float:
    return float(min(rates_hz, key=lambda rate: abs(rate - rate_hz)))


def _window(period: float, count: int) -> int:
    return int(min(max(_CATCH_UP_S / period, 2), count))

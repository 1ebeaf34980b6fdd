"""The classic rules: Actiware's weighted sum, Cole-Kripke and Sadeh."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scorer_app.actigraphy.resampling import counts_at, states_every_30_s, states_from
from scorer_app.sleep.activity import Activity, Counts, State, States

MEDIUM_THRESHOLD = 40.0

# In hundredths, so that whole counts give exact sums and a tie with the threshold stays a tie.
_ACTIWARE_WEIGHTS = {
    15: (4, 4, 4, 4, 20, 20, 20, 20, 400, 20, 20, 20, 20, 4, 4, 4, 4),
    30: (4, 4, 20, 20, 200, 20, 20, 4, 4),
    60: (4, 20, 100, 20, 4),
    120: (12, 50, 12),
}
_COLE_KRIPKE_WEIGHTS = (106, 54, 58, 76, 230, 74, 67)
_MINUTE_S = 60


def actiware(activity: Activity, threshold: float) -> States:
    """Score by Actiware's rule: wake where the weighted sum of counts exceeds the threshold."""
    epoch_s = min(_ACTIWARE_WEIGHTS, key=lambda length: abs(length - activity.epoch_s))
    states = _actiware_states(counts_at(activity, epoch_s), epoch_s, threshold)
    return _on_epochs_of(activity, states, epoch_s)


def actiware_threshold(activity: Activity) -> float:
    """The threshold that the export states, else the one its own column shows, else medium."""
    stated = MEDIUM_THRESHOLD if activity.wake_threshold is None else activity.wake_threshold
    sums, exported = _comparable(activity)
    asleep, awake = sums[exported == State.SLEEP], sums[exported == State.WAKE]
    if len(asleep) and len(awake) and asleep.max() < awake.min():
        return stated if asleep.max() <= stated < awake.min() else float(asleep.max())
    return stated


def actiware_mismatches(activity: Activity, threshold: float) -> int:
    """In how many epochs the rule differs from the export's own column."""
    sums, exported = _comparable(activity)
    return int(((sums > threshold) != (exported == State.WAKE)).sum())


def cole_kripke(activity: Activity) -> States:
    """Score by Cole et al. 1992 for 1-minute epochs, with ActiGraph's scaling and no rescoring."""
    counts = counts_at(activity, _MINUTE_S)
    scaled = np.minimum(np.nan_to_num(counts) / 100, 300)
    index = 0.001 * (_windows(scaled, 4, 2) @ _COLE_KRIPKE_WEIGHTS)
    return _on_epochs_of(activity, states_from(index >= 1, np.isnan(counts)), _MINUTE_S)


def sadeh(activity: Activity) -> States:
    """Score by Sadeh et al. 1994 for 1-minute epochs, with ActiGraph's cap and threshold."""
    counts = counts_at(activity, _MINUTE_S)
    capped = np.minimum(np.nan_to_num(counts), 300)
    centred = _windows(capped, 5, 5)
    index = (
        7.601
        - 0.065 * centred.mean(axis=1)
        - 1.08 * ((centred >= 50) & (centred < 100)).sum(axis=1)
        - 0.056 * _windows(capped, 5, 0).std(axis=1, ddof=1)
        - 0.703 * np.log1p(capped)
    )
    return _on_epochs_of(activity, states_from(index <= -4, np.isnan(counts)), _MINUTE_S)


def _actiware_states(counts: Counts, epoch_s: int, threshold: float) -> States:
    # As Actiware does, leave unscored the minute on each side of a missing count.
    reach = _MINUTE_S // epoch_s
    near_gap = np.isnan(_windows(counts, reach, reach).sum(axis=1))
    return states_from(_weighted_sums(np.nan_to_num(counts), epoch_s) > threshold, near_gap)


def _weighted_sums(counts: Counts, epoch_s: int) -> Counts:
    weights = _ACTIWARE_WEIGHTS[epoch_s]
    reach = len(weights) // 2
    return np.asarray(_windows(counts, reach, reach) @ weights / 100)


def _comparable(activity: Activity) -> tuple[Counts, States]:
    """The sums and the export's states, where it has one and the whole window is known."""
    if activity.exported_states is None or activity.epoch_s not in _ACTIWARE_WEIGHTS:
        return np.empty(0), np.empty(0, np.int8)
    sums = _weighted_sums(np.r_[np.nan, activity.counts, np.nan], int(activity.epoch_s))[1:-1]
    both = ~np.isnan(sums) & (activity.exported_states != State.UNSCORED)
    return sums[both], activity.exported_states[both]


def _windows(values: Counts, before: int, after: int) -> Counts:
    return sliding_window_view(np.pad(values, (before, after)), before + 1 + after)


def _on_epochs_of(activity: Activity, states: States, epoch_s: int) -> States:
    """One state for every 30 s. A rule's last epoch may reach beyond the counts."""
    return states_every_30_s(states, epoch_s)[: activity.epoch_count()]

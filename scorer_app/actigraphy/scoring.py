"""Scoring wrist activity by any method: the one path of the window, the command and the studies."""

from enum import StrEnum
from pathlib import Path

import numpy as np

from scorer_app.actigraphy import rules
from scorer_app.sleep.activity import Activity, ScoredActivity, States, WristDevice
from scorer_app.sleep.runs import spans_of
from scorer_app.wording import counted

_LONGEST_STILL_S = 4 * 3600
_LONGEST_TESTED_EPOCH_S = 120


class Method(StrEnum):
    """The ways to tell sleep from wake in wrist counts."""

    LSTM = "lstm"
    ACTIWARE = "actiware"
    COLE_KRIPKE = "cole-kripke"
    SADEH = "sadeh"

    @property
    def label(self) -> str:
        return "Standard (LSTM)" if self is Method.LSTM else self.value.title()


_MADE_FOR = {
    Method.ACTIWARE: WristDevice.ACTIWATCH,
    Method.COLE_KRIPKE: WristDevice.ACTIGRAPH,
    Method.SADEH: WristDevice.ACTIGRAPH,
}


def score_activity(
    activity: Activity,
    method: Method = Method.LSTM,
    *,
    model: Path | None = None,
    threshold: float | None = None,
) -> ScoredActivity:
    """Score wrist activity as sleep and wake.

    `model` replaces the bundled LSTM, and `threshold` the export's own for Actiware's rule.
    """
    warnings = [*activity.warnings, *_doubts(activity), *_other_device(activity, method)]
    if method is Method.LSTM:
        states = _by_lstm(activity, model)
    elif method is Method.ACTIWARE:
        if threshold is None:
            threshold = rules.actiware_threshold(activity)
            warnings += _threshold_warnings(activity, threshold)
        states = rules.actiware(activity, threshold)
    else:
        states = rules.sadeh(activity) if method is Method.SADEH else rules.cole_kripke(activity)
    return ScoredActivity(activity, method.value, states, tuple(warnings))


def motionless_stretches(activity: Activity) -> list[tuple[float, float]]:
    """From and to which second the counts stay at 0 for longer than any sleeper lies still."""
    edges = activity.onset_s + np.arange(len(activity.counts) + 1) * activity.epoch_s
    return [
        (float(edges[start]), float(edges[stop]))
        for start, stop in spans_of(activity.counts == 0)
        if (stop - start) * activity.epoch_s >= _LONGEST_STILL_S
    ]


def _by_lstm(activity: Activity, model: Path | None) -> States:
    from scorer_app.actigraphy import lstm  # ONNX Runtime, which the rules do without.

    loaded = lstm.bundled_activity_model() if model is None else lstm.load_activity_model(model)
    return loaded.score(activity)


def _doubts(activity: Activity) -> list[str]:
    doubts = []
    if missing := int(np.isnan(activity.counts).sum()):
        minutes = missing * activity.epoch_s / 60
        doubts.append(f"{minutes:g} min are off the wrist or have no count, and are unscored.")
    if stretches := motionless_stretches(activity):
        hours = sum(stop - start for start, stop in stretches) / 3600
        doubts.append(
            f"For {hours:.0f} h there is no movement at all, in stretches of "
            f"{_LONGEST_STILL_S // 3600} h or more. They are scored as sleep, but the watch was "
            "probably not worn."
        )
    if activity.epoch_s > _LONGEST_TESTED_EPOCH_S:
        doubts.append(
            f"The epochs last {activity.epoch_s:g} s. No method here was made for more than "
            f"{_LONGEST_TESTED_EPOCH_S} s."
        )
    return doubts


def _other_device(activity: Activity, method: Method) -> list[str]:
    """A plain table has no clock, and is its maker's to judge."""
    made_for = _MADE_FOR.get(method)
    if made_for in (None, activity.device) or activity.start is None:
        return []
    these = f"{activity.device} counts" if activity.device else "these, from an unnamed device"
    return [
        (
            f"{method.label}'s thresholds were made for {made_for} counts and not fitted to "
            f"{these}, so sleep may be greatly over- or underestimated. The LSTM does not depend "
            "on the counts' scale."
        )
    ]


def _threshold_warnings(activity: Activity, threshold: float) -> list[str]:
    warnings = []
    if threshold != activity.wake_threshold:
        reason = (
            "the file states none"
            if activity.wake_threshold is None
            else "the stated one does not give the export's own Sleep/Wake column"
        )
        warnings.append(f"A wake threshold of {threshold:g} was used, as {reason}.")
    if mismatches := rules.actiware_mismatches(activity, threshold):
        warnings.append(
            "The export's own Sleep/Wake column differs from the rule in "
            f"{counted(mismatches, 'epoch')}. Sleep or wake may have been forced in Actiware."
        )
    return warnings

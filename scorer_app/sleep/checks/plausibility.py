"""Hypnograms that no sleeper has, which point to a fault of the signals or of the staging."""

from collections.abc import Iterator

import numpy as np

from scorer_app.sleep.clock import moment_text
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import EPOCH_S, Stage

_HOUR = 3600 // EPOCH_S
_LONGEST_RUN_H = {Stage.N1: 1, Stage.N2: 3, Stage.N3: 2, Stage.R: 1.5}
_LARGEST_SHARE = {Stage.N1: 0.7, Stage.N2: 0.95, Stage.N3: 0.65, Stage.R: 0.55}
_LEAST_SLEEP_FOR_SHARES_H = 3
_MOST_SLEEP_A_DAY_H = 16
_MOST_CHANGING = 0.45


def implausibilities(hypnogram: Hypnogram) -> list[str]:
    """Warn of an implausible hypnogram.

    One warning, or none. The limits lie well beyond disturbed sleep.
    """
    if not (found := list(_oddities(hypnogram))):
        return []
    return [
        f"This hypnogram is implausible, with {'; '.join(found)}. "
        "Check that the device was worn and that the channels are EEG, and review the stages."
    ]


def _oddities(hypnogram: Hypnogram) -> Iterator[str]:
    epochs = np.flatnonzero(hypnogram.stages != Stage.UNSCORED)
    stages = hypnogram.stages[epochs]
    sleep = stages[stages > Stage.W]
    for stage, hours in _LONGEST_RUN_H.items():
        runs = [(n, first) for first, n, code in runs_of(stages) if code == stage]
        length, first = max(runs, default=(0, 0))
        if length > hours * _HOUR:
            since = moment_text(hypnogram.start, hypnogram.onset_s + int(epochs[first]) * EPOCH_S)
            yield f"{length / _HOUR:.1f} hours of continuous {stage.label} starting at {since}"
    if len(sleep) >= _LEAST_SLEEP_FOR_SHARES_H * _HOUR:
        for stage, largest in _LARGEST_SHARE.items():
            if (share := float(np.mean(sleep == stage))) > largest:
                yield f"{share:.0%} of its sleep in {stage.label}"
        if (changing := float(np.mean(stages[1:] != stages[:-1]))) > _MOST_CHANGING:
            yield f"a change of stage at {changing:.0%} of its epochs"
    slept = np.r_[np.zeros(24 * _HOUR), np.cumsum(hypnogram.stages > Stage.W)]
    most_h = np.max(slept[24 * _HOUR :] - slept[: len(hypnogram)], initial=0) / _HOUR
    if most_h > _MOST_SLEEP_A_DAY_H:
        yield f"{most_h:.0f} hours of sleep in one day"

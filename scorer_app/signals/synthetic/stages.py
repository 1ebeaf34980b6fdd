"""The course of a synthetic night: its stages and its arousals."""

import numpy as np

from scorer_app.sleep.event import AROUSAL, Event
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import EPOCH_S, Stage

W, N1, N2, N3, R = Stage.W, Stage.N1, Stage.N2, Stage.N3, Stage.R

# Minutes of each stage. N3 shrinks and R grows from one cycle to the next.
_CYCLES = (
    ((W, 14), (N1, 4), (W, 1), (N1, 4), (N2, 15), (N3, 38), (N2, 13), (R, 10)),
    ((W, 1), (N1, 3), (N2, 24), (N3, 20), (N2, 4), (N3, 8), (N2, 16), (R, 19)),
    ((N1, 2), (N2, 20), (W, 9), (N1, 5), (N2, 17), (N3, 15), (N2, 17), (R, 15), (N1, 1), (R, 9)),
    ((W, 2), (N1, 3), (N2, 30), (N3, 5), (N2, 9), (W, 1), (N1, 2), (N2, 12), (R, 29)),
    ((W, 3), (N1, 4), (N2, 23), (W, 1), (N1, 1), (N2, 9), (R, 17), (N1, 1), (R, 9)),
)
_WAKING = ((N1, 2), (W, 7))
_EPOCHS_A_CYCLE = 180
_AROUSALS_AN_EPOCH = {N1: 0.12, N2: 0.06, N3: 0.015, R: 0.06}


def plan_stages(epoch_count: int, rng: np.random.Generator) -> Stages:
    """Plan a night's stages.

    As many cycles as fit; a short night is one cycle, sped up. Ten epochs hold every stage.
    """
    cycles = range(max(round(epoch_count / _EPOCHS_A_CYCLE), 1))
    runs = [*(run for cycle in cycles for run in _CYCLES[cycle % len(_CYCLES)]), *_WAKING]
    stages, minutes = np.array(runs).T
    weights = minutes * rng.uniform(0.8, 1.25, len(runs))
    spare = max(epoch_count - len(runs), 0)
    ends = np.rint(spare * np.cumsum(weights) / weights.sum()).astype(int)
    return np.repeat(stages, 1 + np.diff(ends, prepend=0))[:epoch_count].astype(np.int8)


def plan_arousals(stages: Stages, rng: np.random.Generator) -> tuple[Event, ...]:
    """Plan a night's arousals.

    Each follows at least 10 s of sleep and fills less than half of its epoch.
    """
    return tuple(
        Event(epoch * EPOCH_S + round(rng.uniform(10, 20), 1), round(rng.uniform(3, 8), 1), AROUSAL)
        for first, count, stage in runs_of(stages)
        for epoch in range(first + 1, first + count)
        if rng.random() < _AROUSALS_AN_EPOCH.get(Stage(stage), 0)
    )

"""A generated week at home: a headband each night, and a wrist worn throughout."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorer_app.formats.csv_table import write_table
from scorer_app.signals.synthetic.faults import spoil
from scorer_app.signals.synthetic.night import HEADBAND_WEIGHTS, body_signals, recording_of
from scorer_app.signals.synthetic.stages import plan_arousals, plan_stages
from scorer_app.signals.synthetic.waves import RATE_HZ, Sleeper
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S, Stage

_FIRST_NOON = datetime.datetime(2025, 2, 3, 12)
_EPOCHS_A_DAY = 2880

# Bedtime in minutes after noon, length beside the usual, and the shares of the night that are
# spent awake in its middle and without contact at its end.
_NIGHTS = (
    (640, 0.98, 0.05, 0.0),
    (655, 1.0, 0.01, 0.0),
    (625, 1.04, 0.0, 0.0),
    (670, 0.95, 0.02, 0.4),
    (735, 0.88, 0.0, 0.0),
    (710, 1.08, 0.03, 0.0),
    (645, 0.96, 0.11, 0.0),
)


@dataclass(frozen=True, eq=False)
class HomeNight:
    """The plan of one night."""

    number: int
    first_epoch: int
    """From the noon on which the week begins."""
    stages: Stages
    lost_share: float

    def record(self) -> Recording:
        rng = np.random.default_rng([self.number, 7])
        sleeper = Sleeper(self.stages, plan_arousals(self.stages, rng), rng)
        signals = body_signals(sleeper, HEADBAND_WEIGHTS)
        for samples in signals.values():
            if lost := int(self.lost_share * len(samples)):
                spoil(samples[-lost:], RATE_HZ, FlagReason.FLAT, rng)
        return recording_of(signals, RATE_HZ, _moment(self.first_epoch))


def plan_week(usual_epochs: int) -> list[HomeNight]:
    """Seven nights, of which one is restless and one loses its signal."""
    nights = []
    for day, (bedtime_min, length, awake, lost) in enumerate(_NIGHTS):
        stages = plan_stages(round(length * usual_epochs), np.random.default_rng([day, 3]))
        woke = int(0.5 * len(stages))
        stages[woke : woke + int(awake * len(stages))] = Stage.W
        nights.append(HomeNight(day + 1, day * _EPOCHS_A_DAY + 2 * bedtime_min, stages, lost))
    return nights


def write_wrist(week: list[HomeNight], path: Path) -> None:
    """Write counts that fit the nights, in a table with the columns of an Actiware export."""
    rng = np.random.default_rng(11)
    counts = rng.gamma(1.2, 130, len(week) * _EPOCHS_A_DAY)
    for night in week:
        moving = rng.random(len(night.stages)) < np.where(night.stages == Stage.W, 0.7, 0.04)
        size = rng.gamma(1.5, np.where(night.stages == Stage.W, 45, 12))
        counts[night.first_epoch : night.first_epoch + len(night.stages)] = moving * size

    def rows() -> Iterator[tuple[object, ...]]:
        for epoch, count in enumerate(counts.astype(int).tolist()):
            yield epoch + 1, *_moment(epoch).isoformat().split("T"), count

    write_table(path, ("Line", "Date", "Time", "Activity"), rows())


def _moment(epoch: int) -> datetime.datetime:
    return _FIRST_NOON + datetime.timedelta(seconds=epoch * EPOCH_S)

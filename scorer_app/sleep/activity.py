"""A wrist's activity counts, and the sleep and wake scored from them."""

import datetime
import math
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import EPOCH_S, Stage

Counts = NDArray[np.float64]
"""One value an epoch; NaN where it is missing or the device was off the wrist."""

States = NDArray[np.int8]
"""One `State` value an epoch."""


class State(IntEnum):
    """Sleep or wake: all that a wrist can tell."""

    UNSCORED = -1
    WAKE = 0
    SLEEP = 1

    @property
    def label(self) -> str:
        return "?" if self is State.UNSCORED else self.name[0]


class WristDevice(StrEnum):
    """The makes of wrist device. Each counts movement on a scale of its own."""

    ACTIWATCH = "Actiwatch"
    ACTIGRAPH = "ActiGraph"
    ACTICAL = "Actical"
    MOTIONWATCH = "MotionWatch"
    ACTTRUST = "ActTrust"


def states_of(stages: Stages) -> States:
    """A PSG's stages as sleep and wake."""
    return np.where(stages > Stage.W, State.SLEEP, stages).astype(np.int8)


@dataclass(frozen=True, order=True)
class RestInterval:
    """Time in bed, in the activity's seconds."""

    start_s: float
    stop_s: float


@dataclass(frozen=True)
class ClockChange:
    """From second `onset_s` the wall clock reads `shift_s` later, as when summer time begins."""

    onset_s: float
    shift_s: float


@dataclass(frozen=True, eq=False)
class Activity:
    """Counts of consecutive epochs. Epoch 0 begins `onset_s` after `start`.

    It holds nothing of who wore the device.
    """

    counts: Counts
    epoch_s: float
    start: datetime.datetime | None = None
    onset_s: float = 0.0
    light: Counts | None = None
    """White light in lux."""
    exported_states: States | None = None
    """The sleep and wake that the device's own software gave."""
    wake_threshold: float | None = None
    """The threshold that it says it used."""
    rest_intervals: tuple[RestInterval, ...] = ()
    clock_changes: tuple[ClockChange, ...] = ()
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    device: WristDevice | None = None
    has_date: bool = True
    """False where the dates were withheld: only the time of day in `start` is then true."""

    @property
    def duration_s(self) -> float:
        return len(self.counts) * self.epoch_s

    @property
    def stop_s(self) -> float:
        return self.onset_s + self.duration_s

    def epoch_count(self, epoch_s: float = EPOCH_S) -> int:
        """How many epochs of another length it takes to cover the counts."""
        return math.ceil(self.duration_s / epoch_s - 1e-9)

    def clock_at(self, seconds: float) -> datetime.datetime | None:
        """What the wall clock read at one of the activity's seconds."""
        if self.start is None:
            return None
        shift = sum(change.shift_s for change in self.clock_changes if change.onset_s <= seconds)
        return self.start + datetime.timedelta(seconds=seconds + shift)

    def moment_text(self, seconds: float, day_format: str, time_format: str) -> str | None:
        """`clock_at` in words. A day without a date is numbered, from 1."""
        moment = self.clock_at(seconds)
        if moment is None or self.start is None:
            return None
        number = (moment.date() - self.start.date()).days + 1
        day = f"{moment:{day_format}}" if self.has_date else f"day {number}"
        return f"{day} {moment:{time_format}}" if time_format else day

    def seconds_at(self, moment: datetime.datetime) -> float | None:
        """The inverse of `clock_at`. Of an hour that the clock ran twice, the first."""
        if self.start is None:
            return None
        seconds = (moment - self.start).total_seconds()
        for change in self.clock_changes:
            if seconds >= change.onset_s:
                seconds = max(seconds - change.shift_s, change.onset_s)
        return seconds


@dataclass(frozen=True, eq=False)
class ScoredActivity:
    """One state for every 30 s, from the activity's first epoch."""

    activity: Activity
    method: str
    states: States
    warnings: tuple[str, ...] = ()

    @property
    def onsets_s(self) -> NDArray[np.float64]:
        return self.activity.onset_s + EPOCH_S * np.arange(len(self.states), dtype=np.float64)

"""Finding the epoch to jump to."""

import datetime
import re

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.review.display.montage import Montage
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.clock import DAY_S, Start, seconds_between
from scorer_app.sleep.stage import EPOCH_S

_CLOCK = re.compile(r"(\d{1,3})[:.](\d\d)(?:[:.](\d\d))?")


def next_marked(marked: NDArray[np.bool_], epoch: int, direction: int) -> int | None:
    """The nearest marked epoch after this one, or before it if `direction` is negative."""
    found = np.flatnonzero(marked)
    beyond = found[found > epoch] if direction > 0 else found[found < epoch][::-1]
    return int(beyond[0]) if len(beyond) else None


def stage_changes(night: OpenNight) -> NDArray[np.bool_]:
    stages = night.scoring.hypnogram.stages
    return np.asarray(np.r_[True, stages[1:] != stages[:-1]])


def flag_onsets(night: OpenNight, montage: Montage) -> NDArray[np.bool_]:
    """The epochs in which a flag begins on some trace, or changes its reason."""
    onsets = np.zeros(night.epoch_count, bool)
    for device in night.devices:
        for reasons in montage.shown_flags(device, night.flags(device)).values():
            onsets |= (reasons != 0) & (reasons != np.r_[0, reasons[:-1]])
    return onsets


def epoch_named(text: str, start: Start, epoch_count: int, near: int = 0) -> int:
    """An epoch's number, or a clock time: on a recording of days, its turn nearest to `near`."""
    text = text.strip()
    epochs = [int(text) - 1] if text.isdecimal() else _epochs_at(text, start, epoch_count)
    within = [epoch for epoch in epochs if 0 <= epoch < epoch_count]
    if not within:
        raise ScorerError(
            f"“{text}” is not within this night.",
            f"Type an epoch from 1 to {epoch_count}, or a time such as 02:30.",
        )
    return min(within, key=lambda epoch: abs(epoch - near))


def _epochs_at(text: str, start: Start, epoch_count: int) -> list[int]:
    if (match := _CLOCK.fullmatch(text)) is None:
        return []
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    if max(minutes, seconds) > 59 or (start is not None and hours > 23):
        return []
    if start is None:
        return [(hours * 3600 + minutes * 60 + seconds) // EPOCH_S]
    first = int(seconds_between(start, datetime.time(hours, minutes, seconds)) or 0) % DAY_S
    return [second // EPOCH_S for second in range(first, epoch_count * EPOCH_S, DAY_S)]

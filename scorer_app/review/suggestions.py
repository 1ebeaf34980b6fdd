"""Events that a detector proposes, for the scorer to accept."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress
from scorer_app.review.open_night import OpenNight
from scorer_app.review.step import Step
from scorer_app.signals.spectrogram import spectrogram_channel
from scorer_app.sleep.event import Event
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel

Detector = Callable[[Channel, Hypnogram, Progress, NDArray[np.bool_] | None], list[Event]]


def suggestion_step(
    night: OpenNight, detect: Detector, what: str, keep: Callable[[list[Event]], None]
) -> Step[list[Event]]:
    """On the unflagged epochs of the spectrogram's channel. What is marked already is left out."""
    channel, flags = spectrogram_channel(night.primary), night.flags(night.stored.primary)
    if channel is None:
        raise ScorerError(
            f"There is no EEG channel in which to look for {what}.",
            "Name one with Signals ▸ Assign Channels.",
            night.primary.path,
        )
    hypnogram = night.scoring.hypnogram
    usable = None if flags is None else flags.of(channel) == FlagReason.NONE

    def work(progress: Progress) -> list[Event]:
        marked = set(hypnogram.events)
        return [e for e in detect(channel, hypnogram, progress, usable) if e not in marked]

    return Step(f"Looking for {what}", work, keep)

"""Events that a detector proposes, for the scorer to accept."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress
from scorer_app.review.open_night import OpenNight
from scorer_app.review.step import Step
from scorer_app.signals.spectrogram import slow_wave_channel, spectrogram_channel
from scorer_app.signals.yasa_events import detect_slow_waves, detect_spindles
from scorer_app.sleep.event import Event
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel, Recording


@dataclass(frozen=True)
class Detector:
    """What is looked for, in which channel, and how."""

    noun: str
    channel_of: Callable[[Recording], Channel | None]
    detect: Callable[[Channel, Hypnogram, Progress, NDArray[np.bool_] | None], list[Event]]


SPINDLES = Detector("spindle", spectrogram_channel, detect_spindles)
SLOW_WAVES = Detector("slow wave", slow_wave_channel, detect_slow_waves)


def suggestion_step(
    night: OpenNight, detector: Detector, keep: Callable[[list[Event]], None]
) -> Step[list[Event]]:
    """A step that suggests events.

    On the unflagged epochs of the detector's channel. What is marked already is left out.
    """
    what = f"{detector.noun}s"
    channel, flags = detector.channel_of(night.primary), night.flags(night.stored.primary)
    if channel is None:
        raise ScorerError(
            f"There is no EEG channel in which to look for {what}.",
            "Choose one with Signals ▸ Assign Channels.",
            night.primary.path,
        )
    hypnogram = night.scoring.hypnogram
    usable = None if flags is None else flags.of(channel) == FlagReason.NONE

    def work(progress: Progress) -> list[Event]:
        marked = set(hypnogram.events)
        return [e for e in detector.detect(channel, hypnogram, progress, usable) if e not in marked]

    return Step(f"Looking for {what} in {channel.label}", work, keep)

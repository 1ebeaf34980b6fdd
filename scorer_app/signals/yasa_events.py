"""Spindles and slow waves as YASA detects them, for a scorer to accept or not."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.signals.resampling import bridged, resampled
from scorer_app.signals.yasa_extra import SLOWEST_RATE_HZ, import_yasa
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel
from scorer_app.sleep.stage import EPOCH_S, Stage

SPINDLE = "Spindle"
SLOW_WAVE = "Slow wave"

_RATE_HZ = 100
_SLOWEST_FOR_SLOW_WAVES_HZ = 8

Epochs = NDArray[np.bool_]


def detect_spindles(
    channel: Channel,
    hypnogram: Hypnogram,
    progress: Progress = no_progress,
    usable: Epochs | None = None,
) -> list[Event]:
    """Find spindles. 12–15 Hz for 0.5–2 s, in the epochs of N2 and N3 that are `usable`."""
    _check(channel, SPINDLE, SLOWEST_RATE_HZ)
    return _detect("spindles_detect", SPINDLE, channel, _searched(hypnogram, usable), progress)


def detect_slow_waves(
    channel: Channel,
    hypnogram: Hypnogram,
    progress: Progress = no_progress,
    usable: Epochs | None = None,
) -> list[Event]:
    """Find slow waves.

    0.3–1.5 Hz, negative first and 75–350 µV, in the epochs of N2 and N3 that are `usable`.
    """
    _check(channel, SLOW_WAVE, _SLOWEST_FOR_SLOW_WAVES_HZ)
    return _detect("sw_detect", SLOW_WAVE, channel, _searched(hypnogram, usable), progress)


def _check(channel: Channel, label: str, slowest_hz: float) -> None:
    if channel.unusable or channel.unit != "uV" or channel.rate_hz <= slowest_hz:
        raise ScorerError(
            f"YASA finds {label.lower()}s only in EEG sampled above {slowest_hz} Hz, "
            f"which “{channel.label}” ({channel.rate_hz:g} Hz) is not.",
            "Choose another EEG channel.",
        )


def _searched(hypnogram: Hypnogram, usable: Epochs | None) -> Epochs:
    asleep = np.isin(hypnogram.stages, (Stage.N2, Stage.N3))
    if not asleep.any():
        raise ScorerError(
            "Spindles and slow waves are looked for in N2 and N3, and this scoring has neither.",
            "Score or auto-stage the night first.",
        )
    return asleep if usable is None else asleep & usable


def _detect(
    detector: str, label: str, channel: Channel, searched: Epochs, progress: Progress
) -> list[Event]:
    progress(0, "Loading YASA")
    detect = getattr(import_yasa(), detector)
    progress(0.3, f"Looking for {label.lower()}s")
    samples = resampled(channel, _RATE_HZ).read(0, len(searched) * EPOCH_S * _RATE_HZ)
    # A flat or missing second would lower the threshold that YASA takes from the whole night.
    live = np.ptp(samples.reshape(-1, _RATE_HZ), axis=1) > 0.5
    included = np.repeat(searched, EPOCH_S) & live
    if not included.any():
        raise ScorerError(
            f"“{channel.label}” has no usable signal in N2 or N3.", "Choose another EEG channel."
        )
    whole, mask = bridged(samples).astype(np.float64), np.repeat(included, _RATE_HZ).astype(int)
    found = detect(whole, _RATE_HZ, hypno=mask, include=1, verbose="critical")
    progress(1, f"Looking for {label.lower()}s")
    spans = [] if found is None else found.summary()[["Start", "End"]].to_numpy().tolist()
    return sorted(
        Event(round(start, 2), round(end - start, 2), label)
        for start, end in spans
        if included[int(start) : int(end) + 1].all()
    )

"""Measuring waves on the page."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from scorer_app.review.page import Stretch
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import EPOCH_S

SLOW_WAVE_UV = 75.0
N3_SECONDS = 0.2 * EPOCH_S

# 0.5-2 Hz, widened by what a box drawn by hand round a single wave can resolve.
_SLOW_WAVE_HZ = (0.4, 2.2)
_FEWEST_SAMPLES = 4
_FREQUENCY_STEP_HZ = 0.05


@dataclass(frozen=True, eq=False)
class Measurement:
    row: int
    start_s: float
    samples: Samples
    rate_hz: float
    unit: str
    peak_to_peak: float
    frequency_hz: float
    """The strongest."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    @property
    def stop_s(self) -> float:
        return self.start_s + self.duration_s

    @property
    def is_slow_wave(self) -> bool:
        slow = _SLOW_WAVE_HZ[0] <= self.frequency_hz <= _SLOW_WAVE_HZ[1]
        return slow and self.unit == "uV" and self.peak_to_peak > SLOW_WAVE_UV

    def __str__(self) -> str:
        size = f"{self.peak_to_peak:.0f} µV" if self.unit == "uV" else f"{self.peak_to_peak:.3g}"
        return f"{size} · {self.duration_s:.2f} s · {self.frequency_hz:.1f} Hz"


def measure(
    row: int, stretch: Stretch, unit: str, start_s: float, stop_s: float
) -> Measurement | None:
    """`None` where the selection is too short or has missing samples."""
    samples, rate = stretch.between(start_s, stop_s), stretch.rate_hz
    if len(samples) < _FEWEST_SAMPLES or np.isnan(samples).any():
        return None
    size = max(len(samples), round(rate / _FREQUENCY_STEP_HZ))
    strongest = int(np.abs(np.fft.rfft(samples - samples.mean(), size)).argmax()) * rate / size
    return Measurement(row, start_s, samples, rate, unit, float(np.ptp(samples)), strongest)


def slow_wave_seconds(measurements: Iterable[Measurement], epoch: int) -> float:
    """The time within the epoch that measured slow waves cover. Overlaps count once."""
    total, reached, end = 0.0, float(epoch * EPOCH_S), float((epoch + 1) * EPOCH_S)
    for start, stop in sorted((m.start_s, m.stop_s) for m in measurements if m.is_slow_wave):
        total += max(min(stop, end) - max(start, reached), 0)
        reached = max(reached, stop)
    return total

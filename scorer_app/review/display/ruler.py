"""Measuring waves on the page."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scorer_app.review.display.page import Stretch
from scorer_app.signals.display_filters import DisplayFilter, filtered
from scorer_app.sleep.recording import Channel, ChannelKind, Samples
from scorer_app.sleep.stage import EPOCH_S

SLOW_WAVE_UV = 75.0
N3_SECONDS = 0.2 * EPOCH_S

_SLOW_WAVE_S = (0.5, 2.0)
_SLOW_BAND = DisplayFilter(0.3, 4)
_FEWEST_SAMPLES = 4
_FREQUENCY_STEP_HZ = 0.05


@dataclass(frozen=True, eq=False)
class Measurement:
    """A selected stretch of one trace, with its amplitude, frequency and slow waves."""

    row: int
    start_s: float
    samples: Samples
    rate_hz: float
    unit: str
    peak_to_peak: float
    frequency_hz: float
    """The strongest."""
    slow_waves: tuple[tuple[float, float], ...]
    """The seconds between which the selection holds slow waves."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    @property
    def stop_s(self) -> float:
        return self.start_s + self.duration_s

    def __str__(self) -> str:
        size = f"{self.peak_to_peak:.0f} µV" if self.unit == "uV" else f"{self.peak_to_peak:.3g}"
        return f"{size} · {self.duration_s:.2f} s · {self.frequency_hz:.1f} Hz"


def measure(
    row: int, channel: Channel, stretch: Stretch, start_s: float, stop_s: float
) -> Measurement | None:
    """Measure a stretch of a trace.

    `None` where the selection is too short or has missing samples.
    """
    samples, rate = stretch.between(start_s, stop_s), stretch.rate_hz
    if len(samples) < _FEWEST_SAMPLES or np.isnan(samples).any():
        return None
    size = max(len(samples), round(rate / _FREQUENCY_STEP_HZ))
    strongest = int(np.abs(np.fft.rfft(samples - samples.mean(), size)).argmax()) * rate / size
    is_eeg = channel.kind is ChannelKind.EEG and channel.unit == "uV"
    waves = tuple(_slow_waves(channel, start_s, stop_s)) if is_eeg else ()
    size_uv = float(np.ptp(samples))
    return Measurement(row, start_s, samples, rate, channel.unit, size_uv, strongest, waves)


def _slow_waves(channel: Channel, start_s: float, stop_s: float) -> Iterator[tuple[float, float]]:
    """Each wave is judged on its own, from one downward zero crossing to the next."""
    rate, (shortest_s, longest_s) = channel.rate_hz, _SLOW_WAVE_S
    first, last = round((start_s - longest_s) * rate), round((stop_s + longest_s) * rate)
    slow = filtered(channel, first, last, _SLOW_BAND)
    for begin, end in pairwise(np.flatnonzero((slow[:-1] >= 0) & (slow[1:] < 0)).tolist()):
        is_slow = shortest_s * rate - 1 <= end - begin <= longest_s * rate + 1
        begin_s, end_s = max((first + begin) / rate, start_s), min((first + end) / rate, stop_s)
        if is_slow and end_s > begin_s and np.ptp(slow[begin:end]) > SLOW_WAVE_UV:
            yield begin_s, end_s


def slow_wave_seconds(measurements: Iterable[Measurement], epoch: int) -> float:
    """The time within the epoch that measured slow waves cover. Overlaps count once."""
    total, reached, end = 0.0, float(epoch * EPOCH_S), float((epoch + 1) * EPOCH_S)
    for start, stop in sorted(wave for each in measurements for wave in each.slow_waves):
        total += max(min(stop, end) - max(start, reached), 0)
        reached = max(reached, stop)
    return total

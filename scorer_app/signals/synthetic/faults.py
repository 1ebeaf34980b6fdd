"""The faults of a synthetic night."""

from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Samples

# Where in the night, as a share of it, and for how many epochs in a thousand.
_PLAN = (
    (0.16, 6, Device.HEADBAND, "AF8", FlagReason.POPS),
    (0.34, 22, Device.HEADBAND, "AF7", FlagReason.FLAT),
    (0.52, 9, Device.PSG, "O2-M1", FlagReason.POPS),
    (0.66, 14, Device.HEADBAND, "AF7", FlagReason.MAINS),
    (0.82, 26, Device.HEADBAND, "AF8", FlagReason.LOST_CONTACT),
)


@dataclass(frozen=True)
class Fault:
    """Some epochs of one channel that are spoilt on purpose, and in which way."""

    device: Device
    label: str
    reason: FlagReason
    epochs: range
    """The PSG's epochs, also for a fault of the headband."""


def plan_faults(epoch_count: int) -> tuple[Fault, ...]:
    faults = []
    for share, per_thousand, device, label, reason in _PLAN:
        first, length = int(share * epoch_count), max(per_thousand * epoch_count // 1000, 1)
        faults.append(Fault(device, label, reason, range(first, first + length)))
    return tuple(faults)


def spoil(samples: Samples, rate_hz: int, reason: FlagReason, rng: np.random.Generator) -> None:
    """Put the fault into all of these samples."""
    times = np.arange(len(samples)) / rate_hz
    if reason is FlagReason.FLAT:
        samples[:] = rng.normal(0, 0.15, len(samples))
    elif reason is FlagReason.MAINS:
        samples += 130 * np.sin(2 * np.pi * 50 * times)
    elif reason is FlagReason.LOST_CONTACT:
        hertz = np.fft.rfftfreq(len(samples), 1 / rate_hz)
        spectrum = np.fft.rfft(rng.normal(0, 1, len(samples))) / np.sqrt(hertz + 2)
        noise = np.fft.irfft(spectrum, len(samples))
        samples[:] = 110 * noise / noise.std()
    else:
        decay = np.exp(-times[: 2 * rate_hz] / 0.25)
        for first in range(rate_hz, len(samples) - 4 * rate_hz, 4 * rate_hz):
            onset = first + rng.integers(2 * rate_hz)
            samples[onset : onset + len(decay)] += (
                rng.choice((-1, 1)) * rng.uniform(220, 380) * decay
            )

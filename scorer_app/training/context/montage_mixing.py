"""Made-up derivations of a real night, which stand in for other montages and devices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

from scorer_app.sleep.recording import Samples

_TYPICAL_UV = 10
_EOG_SHARE = 0.25
_NOISY_SHARE = 0.6
_LOUDEST_NOISE = 0.6
_NOISE_SLOPES = (0, 0.5, 1, 1.5)
_NOISE_SAMPLES = 2**19
_FILTERED_SHARE = 0.25
_HIGH_PASS_HZ = (0.3, 1.5)
_MOSTLY_USABLE = 0.5


@dataclass(frozen=True, eq=False)
class Derivation:
    """An EEG or EOG waveform, recorded or mixed, and its usable epochs."""

    waveform: Samples
    usable: NDArray[np.bool_]
    is_eog: bool


def mixtures(
    recorded: Sequence[Derivation], rate_hz: int, count: int, rng: np.random.Generator
) -> Iterator[Derivation]:
    """Make up derivations.

    Each is one recorded channel with random shares of two others, noise and a high-pass.
    """
    sound = [d for d in recorded if d.usable.mean() > _MOSTLY_USABLE] or recorded
    scaled = [Derivation(_standardised(d), d.usable, d.is_eog) for d in sound]
    eeg = [d for d in scaled if not d.is_eog]
    eog = [d for d in scaled if d.is_eog]
    for index in range(count):
        leads = eog if not eeg or (eog and index < _EOG_SHARE * count) else eeg
        lead = leads[index % len(leads)]
        others = [d for d in scaled if d is not lead]
        waveform, usable = lead.waveform.copy(), lead.usable.copy()
        for position in rng.permutation(len(others))[:2]:
            other = others[position]
            spread = 0.3 if other.is_eog else 0.4 if lead.is_eog else rng.choice([0.35, 1.0])
            waveform += np.float32(rng.normal(0, spread)) * other.waveform
            usable &= other.usable
        waveform = _through_a_device(waveform, rate_hz, rng)
        # Under half a second: the spectra's frames fall differently, and the labels still hold.
        shift = rng.integers(1 - rate_hz // 2, rate_hz // 2)
        yield Derivation(np.roll(waveform, shift), usable, lead.is_eog)


def _standardised(derivation: Derivation) -> Samples:
    epochs = derivation.waveform.reshape(len(derivation.usable), -1)
    sample = epochs[derivation.usable if derivation.usable.any() else slice(None), ::7]
    centre = np.median(sample)
    spread = np.median(np.abs(sample - centre)) + 1e-6
    return np.asarray((derivation.waveform - centre) / spread * _TYPICAL_UV, np.float32)


def _through_a_device(waveform: Samples, rate_hz: int, rng: np.random.Generator) -> Samples:
    if rng.random() < _NOISY_SHARE:
        noise = _coloured_noise(rate_hz, float(rng.choice(_NOISE_SLOPES)))
        noise = np.resize(np.roll(noise, rng.integers(len(noise))), len(waveform))
        waveform = waveform + noise * _TYPICAL_UV * rng.uniform(0, _LOUDEST_NOISE)
    if rng.random() < _FILTERED_SHARE:
        high_pass = butter(2, rng.uniform(*_HIGH_PASS_HZ), "high", fs=rate_hz, output="sos")
        waveform = sosfilt(high_pass, waveform)
    return np.asarray(waveform, np.float32)


@cache
def _coloured_noise(rate_hz: int, slope: float) -> Samples:
    """Unit noise whose power falls as frequency to this power, from 0.3 Hz."""
    white = np.fft.rfft(np.random.default_rng(0).standard_normal(_NOISE_SAMPLES))
    frequencies = np.maximum(np.fft.rfftfreq(_NOISE_SAMPLES, 1 / rate_hz), 0.3)
    noise = np.fft.irfft(white / frequencies ** (slope / 2))
    return np.asarray(noise / noise.std(), np.float32)

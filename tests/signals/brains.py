"""EEG-like noise, and headbands that record it on a clock of their own."""

import functools

import numpy as np

from tests.builders import recording_of

FINE_RATE = 256
BANDS = {(0.5, 4): 20, (4, 8): 8, (8, 12): 5, (12, 16): 3, (16, 40): 2}


def band_noise(rng, count, rate, low, high, slope=0.0):
    hertz = np.fft.rfftfreq(count, 1 / rate)
    shape = (hertz >= low) * (hertz < high) / np.maximum(hertz, low) ** slope
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * shape, count)
    return noise / noise.std()


def pink(count, rate, seed=9):
    return band_noise(np.random.default_rng(seed), count, rate, 0.3, rate / 2, slope=0.5)


@functools.cache
def brain(seconds, rate=FINE_RATE, night=0, site=0):
    """Two sites of one night wax and wane together, but share no waveform."""
    moods, waves = np.random.default_rng(night), np.random.default_rng([night, site, 1])
    times, total = np.arange(round(seconds * rate)) / rate, 0
    for (low, high), size in BANDS.items():
        mood = np.interp(times, np.arange(seconds), np.exp(0.45 * moods.normal(size=seconds)))
        if low < rate / 2:
            total = total + size * mood * band_noise(waves, len(times), rate, low, high, 0.5)
    total.flags.writeable = False
    return total


def worn(source, psg_seconds, noise_uv=5, seed=3):
    """What a device records of `source` at these moments; only noise outside it."""
    heard = np.interp(psg_seconds * FINE_RATE, np.arange(len(source)), source, left=0, right=0)
    return heard + np.random.default_rng(seed).normal(0, noise_uv, len(heard))


def pair(clock_map, seconds=1200, headband_s=1000, rate=100, site=0):
    true_s = clock_map.to_psg(np.arange(round(headband_s * rate)) / rate)
    signal = worn(brain(seconds, site=site), true_s) * (-1 if clock_map.inverted else 1)
    return recording_of({"F3-M2": brain(seconds)}, FINE_RATE), recording_of({"AF7": signal}, rate)

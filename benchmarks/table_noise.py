"""What an amplifier records while its electrodes lie on a table."""

import numpy as np
from numpy.typing import NDArray

from scorer_app.signals.fourier import fft_size

NOISE_KINDS = ("white", "pink", "brown", "hum", "drift", "quantised", "fading", "shifting")

_SLOPES = {"white": 0.0, "brown": 1.0, "quantised": 0.0}
_FLAT_BELOW_HZ = 0.1


def table_noise(
    kind: str,
    count: int,
    rate_hz: float,
    size_uv: float,
    rng: np.random.Generator,
    knocks_an_hour: float = 0,
) -> NDArray[np.float64]:
    """`count` samples of one of `NOISE_KINDS`, of `size_uv` RMS before hum, drift and knocks."""
    times = np.arange(count) / rate_hz
    noise = size_uv * _coloured(count, rate_hz, _SLOPES.get(kind, 0.5), rng)

    def wave(slowest_hz: float, fastest_hz: float) -> NDArray[np.float64]:
        return np.sin(2 * np.pi * (rng.uniform(slowest_hz, fastest_hz) * times + rng.random()))

    if kind == "hum":
        mains_hz, swell = rng.choice((50, 60)), 1 + 0.3 * wave(0.001, 0.01)
        noise += rng.uniform(1, 10) * size_uv * swell * wave(mains_hz - 0.05, mains_hz + 0.05)
    elif kind == "drift":
        noise += rng.uniform(2, 20) * size_uv * (wave(0.02, 0.2) + 3 * wave(0.001, 0.01))
    elif kind == "fading":
        noise *= 2 ** (0.5 * wave(1 / 7200, 1 / 1800))
    elif kind == "shifting":
        levels = rng.uniform(0.5, 2, int(times[-1] // 600) + 1)
        noise *= levels[(times // 600).astype(int)]
    for _ in range(rng.poisson(knocks_an_hour * count / rate_hz / 3600)):
        knocked = noise[rng.integers(count) :][: round(rng.uniform(1, 12) * rate_hz)]
        since = times[: len(knocked)]
        ringing = np.cos(2 * np.pi * rng.choice((0, rng.uniform(1, 8))) * since)
        shape = (ringing + rng.normal(0, 0.3, len(since))) * np.exp(-5 * since / (since[-1] + 1e-3))
        knocked += rng.choice((-1, 1)) * rng.uniform(50, 800) * shape
    if kind == "quantised":
        step = rng.uniform(0.5, 3) * size_uv
        noise = step * np.rint(noise / step)
    return noise


def _coloured(
    count: int, rate_hz: float, slope: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    size = fft_size(count)
    hertz = np.maximum(np.fft.rfftfreq(size, 1 / rate_hz), _FLAT_BELOW_HZ)
    spectrum = rng.normal(size=2 * len(hertz)).view(np.complex128) / hertz**slope
    noise = np.fft.irfft(spectrum, size)[:count]
    return np.asarray(noise / noise.std())

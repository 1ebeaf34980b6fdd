"""Each second's power in bands of a few hertz, and how much chance alone makes it vary."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import Samples

_MAINS_HZ = (50, 60)
_EDGES_HZ = (1, 3, 5, 7, 10, 13, 16, 22)
_DRIFT_TERMS = 3


def folded_mains(rate_hz: float) -> NDArray[np.float64]:
    """Where the hum of each mains frequency appears at this rate."""
    return np.asarray(np.abs((np.array(_MAINS_HZ) + rate_hz / 2) % rate_hz - rate_hz / 2))


class NarrowBands:
    """A channel's power in narrow bands.

    Hann-windowed seconds, blind to drift and to the mains. The power is on no fixed scale.
    """

    def __init__(self, rate_hz: float) -> None:
        hertz = np.arange(_EDGES_HZ[0], min(_EDGES_HZ[-1], rate_hz / 2))
        hums = folded_mains(rate_hz)
        hertz = hertz[(np.abs(hertz[:, None] - hums[hums > 0.25]) >= 2).all(axis=1)]
        size = int(rate_hz)
        angles = 2 * np.pi * np.outer(np.arange(size) / rate_hz, hertz)
        taper = np.sin(np.pi * np.arange(size) / size)[:, None] ** 2
        basis = np.hstack([np.cos(angles), np.sin(angles)]) * taper
        drifts = np.vander(np.linspace(-1, 1, size), _DRIFT_TERMS)
        basis -= taper * drifts @ np.linalg.solve(drifts.T @ (taper * drifts), drifts.T @ basis)
        bands = (np.tile((hertz >= low) & (hertz < high), 2) for low, high in pairwise(_EDGES_HZ))
        members = [band for band in bands if band.any()]
        self._basis = basis.astype(np.float32)
        self._members = np.array(members, np.float32)
        self.chance = np.array([_chance(basis[:, band]) for band in members])
        """For steady noise, the variance of the log of the mean of `n` seconds, times `n`."""

    def __call__(self, seconds: Samples, half_a_second_later: Samples) -> Samples:
        """A row a band. The second set of windows sees what the first tapers away."""
        power = np.square(seconds @ self._basis) + np.square(half_a_second_later @ self._basis)
        return np.asarray(self._members @ power.T)


narrow_bands = cache(NarrowBands)


def _chance(basis: NDArray[np.float64]) -> float:
    """The variance of a sum of squared Gaussians, over its squared mean."""
    half = len(basis) // 2
    within, across = basis.T @ basis, basis[half:].T @ basis[: len(basis) - half]
    return float((np.sum(within**2) + 2 * np.sum(across**2)) / np.trace(within) ** 2)

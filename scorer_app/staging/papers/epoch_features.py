"""The 62 features of an epoch of one channel, in the groups that Casciola et al. count.

The paper does not define them; these are the usual definitions, within its 0.5–12 Hz.
Every function takes `(epochs, samples)` at 25 Hz and gives `(epochs, features)`.
"""

from itertools import pairwise

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.signals.quality.paper_rule import PAPER_BAND_HZ, PAPER_RATE_HZ
from scorer_app.sleep.recording import Samples

FEATURE_COUNT = 62

Band = tuple[float, float]
Table = NDArray[np.floating]

DELTA, THETA, ALPHA = (0.5, 4.0), (4.0, 8.0), (8.0, 12.0)
POWER_BANDS = tuple(pairwise((0.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)))
HARMONIC_BANDS = tuple(pairwise((0.5, 2, 4, 8, 10, 12)))
BISPECTRUM_REGIONS = (
    (DELTA, DELTA),
    (THETA, DELTA),
    (ALPHA, DELTA),
    (THETA, THETA),
    (PAPER_BAND_HZ, PAPER_BAND_HZ),
)

_SPECTRUM_S = 4
_BISPECTRUM_S = 2
_BLOCK_EPOCHS = 64
_TINY = 1e-12
_FREQUENCIES = np.fft.rfftfreq(_SPECTRUM_S * PAPER_RATE_HZ, 1 / PAPER_RATE_HZ)


def epoch_features(epochs: Samples) -> Samples:
    """All the groups side by side. Finite for any finite input, a flat line included."""
    features = np.empty((len(epochs), FEATURE_COUNT), np.float32)
    for first in range(0, len(epochs), _BLOCK_EPOCHS):
        block = epochs[first : first + _BLOCK_EPOCHS]
        density = power_density(block)
        spectral = relative_power(density), harmonic_parameters(density), slow_wave_indices(density)
        others = hjorth(block), shape(block), bispectrum(block), wavelet_power(block)
        features[first : first + _BLOCK_EPOCHS] = np.hstack([*spectral, *others])
    return features


def power_density(epochs: Samples) -> Table:
    """Welch's estimate in µV²/Hz, every 0.25 Hz. The next three groups take this."""
    spectra = _segment_spectra(epochs, _SPECTRUM_S)
    return np.asarray(2 * np.mean(np.abs(spectra) ** 2, axis=1, dtype=float) / PAPER_RATE_HZ)


def relative_power(density: Table) -> Table:
    """Each band's share of the power: 11 features."""
    return _shares(_band_powers(density, POWER_BANDS))


def harmonic_parameters(density: Table) -> Table:
    """For each band, its centre frequency, spread in Hz and density at the centre: 15 features."""
    columns = []
    for band in HARMONIC_BANDS:
        inside = _within(_FREQUENCIES, band)
        frequencies, weights = _FREQUENCIES[inside], _shares(density[:, inside])
        centre = weights @ frequencies
        distances = frequencies - centre[:, None]
        spread = np.sqrt(np.vecdot(weights, distances**2))
        at_centre = density[:, inside][np.arange(len(density)), np.abs(distances).argmin(axis=1)]
        columns += [centre, spread, at_centre]
    return np.column_stack(columns)


def slow_wave_indices(density: Table) -> Table:
    """The power of δ, θ and α, each over that of the other two: 3 features."""
    powers = _band_powers(density, (DELTA, THETA, ALPHA))
    return _ratio(powers, powers.sum(axis=1, keepdims=True) - powers)


def hjorth(epochs: Samples) -> Table:
    """Hjorth's 3 features: activity in µV², mobility in radians a sample, and complexity."""
    activity, slope, curve = (np.diff(epochs, n).var(axis=1, dtype=float) for n in range(3))
    mobility = np.sqrt(_ratio(slope, activity))
    return np.column_stack([activity, mobility, _ratio(np.sqrt(_ratio(curve, slope)), mobility)])


def shape(epochs: Samples) -> Table:
    """Skewness, and kurtosis, which is 3 for Gaussian noise: 2 features."""
    centred = epochs - epochs.mean(axis=1, keepdims=True, dtype=float)
    scores = _ratio(centred, centred.std(axis=1, keepdims=True))
    squares = scores * scores
    return np.column_stack([(squares * scores).mean(axis=1), (squares * squares).mean(axis=1)])


def bispectrum(epochs: Samples) -> Table:
    """By region: log mean magnitude, entropy of |B| and |B|², and bicoherence. 20 features."""
    spectra = _segment_spectra(epochs, _BISPECTRUM_S)
    high, low = np.tril_indices(spectra.shape[-1])
    principal = (low > 0) & ((high + low) / _BISPECTRUM_S <= PAPER_BAND_HZ[1])
    high, low = high[principal], low[principal]
    triples = spectra[..., high] * spectra[..., low] * spectra[..., high + low].conj()
    magnitude = np.abs(triples.mean(axis=1)).astype(float)
    if_coupled = np.abs(triples).mean(axis=1, dtype=float)
    columns = []
    for high_band, low_band in BISPECTRUM_REGIONS:
        inside = _within(high / _BISPECTRUM_S, high_band) & _within(low / _BISPECTRUM_S, low_band)
        region = magnitude[:, inside]
        coherence = _ratio(region.sum(axis=1), if_coupled[:, inside].sum(axis=1))
        level = np.log10(region.mean(axis=1) + _TINY)
        columns += [level, _entropy(region), _entropy(region**2), coherence]
    return np.column_stack(columns)


def wavelet_power(epochs: Samples) -> Table:
    """The shares of a three-level db4 wavelet packet's 8 bands, from the slowest."""
    packet = pywt.WaveletPacket(epochs.astype(float), "db4", "periodization", maxlevel=3, axis=-1)
    bands = packet.get_level(3, order="freq")
    return _shares(np.column_stack([np.vecdot(band.data, band.data) for band in bands]))


def _segment_spectra(epochs: Samples, seconds: int) -> NDArray[np.complex64]:
    """`(epochs, segments, frequencies)` of half-overlapping Hann windows of unit energy."""
    size = seconds * PAPER_RATE_HZ
    segments = sliding_window_view(epochs, size, axis=1)[:, :: size // 2]
    window = np.hanning(size + 1)[:-1].astype(np.float32)
    tapered = (segments - segments.mean(axis=-1, keepdims=True)) * window / np.linalg.norm(window)
    return np.asarray(np.fft.rfft(tapered), np.complex64)


def _within(frequencies: Table, band: Band) -> NDArray[np.bool_]:
    return (frequencies >= band[0]) & (frequencies < band[1])


def _band_powers(density: Table, bands: tuple[Band, ...]) -> Table:
    return np.column_stack([density[:, _within(_FREQUENCIES, b)].sum(axis=1) for b in bands])


def _entropy(values: Table) -> Table:
    """0 when one value holds everything, 1 when all are equal."""
    shares = _shares(values)
    return np.asarray(-np.vecdot(shares, np.log(shares + _TINY)) / np.log(values.shape[1]))


def _shares(values: Table) -> Table:
    return _ratio(values, values.sum(axis=1, keepdims=True))


def _ratio(top: Table, bottom: Table) -> Table:
    return np.asarray(top / np.maximum(bottom, _TINY))

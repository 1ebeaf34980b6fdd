"""The false lag that a device's high-pass filter adds, which is no error of its clock."""

from dataclasses import dataclass

import numpy as np

from scorer_app.signals.alignment.fit import Fit
from scorer_app.signals.alignment.series import Series

_PIECE_S = 4
_PIECES_A_WINDOW = 6
_MOST_WINDOWS = 150
_BAND_HZ = (1.0, 9.0)
_CORNERS_HZ = np.linspace(-4, 4, 161)
"""Positive where the headband's filter is the stronger, negative where the PSG's is."""
_SHIFTS_S = np.linspace(-0.15, 0.15, 601)


@dataclass(frozen=True)
class FilterLead:
    """The part of a fitted lag that comes from the filters, and whether they flip the signal."""

    seconds: float
    """By how much the fitted lags are too large."""
    flipped: bool
    """A strong filter turns slow waves over, and so can suggest the wrong polarity."""


def filter_lead(fit: Fit, psg: Series, headband: Series, row: int = 0) -> FilterLead:
    """Separate the filters' part of the fitted lag from the clocks'.

    A delay turns the phase in proportion to frequency, and a high-pass filter turns it most at
    the lowest frequencies, so the two can be told apart in the night's cross-spectrum.
    """
    rate, size = headband.rate_hz, _PIECE_S * headband.rate_hz
    chosen = slice(None, None, -(-len(fit.windows) // _MOST_WINDOWS))
    within = (np.arange(_PIECES_A_WINDOW) - _PIECES_A_WINDOW / 2) * _PIECE_S
    starts = np.rint((fit.windows.time_s[chosen, None] + within) * rate).astype(np.int64)
    middles = starts + size / 2
    exact = (starts + fit.offsets_s[fit.stretch[chosen], None] * rate + fit.drift * middles).ravel()
    nearest = np.rint(exact).astype(np.int64)

    hertz = np.fft.rfftfreq(size, 1 / rate)
    own = np.fft.rfft(headband.cut(starts.ravel(), size)[:, row] * np.hanning(size))
    other = np.fft.rfft(psg.cut(nearest, size)[:, row] * np.hanning(size))
    other *= np.exp(2j * np.pi * hertz * (exact - nearest)[:, None] / rate)
    band = (hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])
    own, other, hertz = own[:, band], other[:, band], hertz[band]
    scale = np.linalg.norm(own, axis=0) * np.linalg.norm(other, axis=0)
    coherence = np.vecdot(other.T, own.T) / np.maximum(scale, 1e-12)

    ratio = _CORNERS_HZ[:, None] / hertz
    butterworth_phase = np.arctan2(np.sqrt(2) * ratio, 1 - ratio**2)
    unfiltered = coherence * np.abs(coherence) * np.exp(-1j * butterworth_phase)
    agreement = (unfiltered @ np.exp(2j * np.pi * hertz[:, None] * _SHIFTS_S)).real
    seconds = float(_SHIFTS_S[agreement.max(axis=0).argmax()])
    return FilterLead(seconds, flipped=bool(-agreement.min() > 1.02 * agreement.max()))

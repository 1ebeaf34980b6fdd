"""The lag at which each window of the headband best matches the PSG."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress
from scorer_app.signals.alignment.series import Series
from scorer_app.signals.fourier import fft_size
from scorer_app.sleep.recording import Samples

Floats = NDArray[np.float64]

_BATCH_SAMPLES = 1 << 20
_PEAK_HALF_WIDTH_S = 1.5


@dataclass(frozen=True, eq=False)
class Lags:
    """The lags that a search found, with one entry for each window."""

    time_s: Floats
    """The window's middle on the headband's clock."""
    lag_s: Floats
    """The PSG second minus the headband second."""
    correlation: Floats
    strength: Floats
    """The peak in standard deviations of the other lags; 0 if another lag rivals it."""

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, which: NDArray[np.bool_ | np.int64]) -> "Lags":
        return Lags(*self._table()[:, which])

    @classmethod
    def strongest(cls, searches: Sequence["Lags"]) -> "Lags":
        """The strongest result for each window, in order of time."""
        joined = cls(*np.hstack([np.empty((4, 0)), *(lags._table() for lags in searches)]))
        ranked = joined[np.argsort(-joined.strength, kind="stable")]
        return ranked[np.unique(ranked.time_s, return_index=True)[1]]

    def _table(self) -> Floats:
        return np.array([self.time_s, self.lag_s, self.correlation, self.strength])


def window_times(duration_s: float, window_s: float) -> Floats:
    """The middles of windows that tile the headband; the last overlaps its neighbour."""
    last = max(int(duration_s) - window_s, 0)
    return np.asarray(np.r_[np.arange(0, last - window_s / 3, window_s), last] + window_s / 2)


def search_near(
    psg: Series,
    headband: Series,
    times_s: Floats,
    window_s: float,
    guesses_s: Floats,
    reach_s: float,
) -> Lags:
    """Search for each window within `reach_s` of its guessed lag."""
    rate = headband.rate_hz
    width, reach = round(window_s * rate), round(reach_s * rate)
    size = fft_size(width + 2 * reach)
    found = []
    for times, guesses in _batches(np.array([times_s, guesses_s]), size * len(psg.values)):
        starts = np.rint((times - window_s / 2) * rate).astype(np.int64)
        first_lags = np.rint(guesses * rate).astype(np.int64) - reach
        around = psg.cut(starts + first_lags, width + 2 * reach)
        curves = _correlate(np.fft.rfft(around, size), headband.cut(starts, width), size)
        live = _live_share(around[:, 0], width)
        found.append(_peaks(curves[:, : 2 * reach + 1], live, times, first_lags, rate))
    return Lags.strongest(found)


def search_everywhere(
    psg: Series, headband: Series, times_s: Floats, window_s: float, progress: Progress
) -> Lags:
    """Search for each window along the whole PSG."""
    rate = headband.rate_hz
    width = round(window_s * rate)
    padded = np.pad(psg.values, [(0, 0), (width // 2, width // 2)])
    size = fft_size(padded.shape[1])
    spectrum = np.fft.rfft(padded, size)
    live = _live_share(padded[:1], width)
    found = []
    batches = _batches(times_s[None], size * len(padded))
    for done, (times,) in enumerate(batches):
        progress(done / len(batches), "Searching for the match")
        starts = np.rint((times - window_s / 2) * rate).astype(np.int64)
        curves = _correlate(spectrum, headband.cut(starts, width), size)[:, : live.shape[1]]
        found.append(_peaks(curves, live, times, -starts - width // 2, rate))
    return Lags.strongest(found)


def _batches(columns: Floats, cost: int) -> list[Floats]:
    size = max(_BATCH_SAMPLES // cost, 1)
    return [columns[:, first : first + size] for first in range(0, columns.shape[1], size)]


def _correlate(spectra: NDArray[np.complexfloating], windows: Samples, size: int) -> Samples:
    product = (np.fft.rfft(windows, size).conj() * spectra).sum(axis=1)
    return np.asarray(np.fft.irfft(product, size) / windows[0].size, np.float32)


def _live_share(rows: Samples, width: int) -> Samples:
    """For each lag, the share of the window that meets a signal."""
    counts = np.cumsum(np.pad(rows != 0, [(0, 0), (1, 0)]), axis=1, dtype=np.int32)
    return np.asarray((counts[:, width:] - counts[:, :-width]).astype("f4") / width, np.float32)


def _peaks(
    curves: Samples, live: Samples, times_s: Floats, first_lags: NDArray[np.int64], rate: int
) -> Lags:
    rows = np.arange(len(curves))[:, None]
    best = curves[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = curves[rows, best[:, None] + [-1, 0, 1]].T.astype(np.float64)
    bend = np.maximum(2 * peak - before - after, 1e-12)
    between = np.clip((after - before) / (2 * bend), -0.5, 0.5)

    half = int(np.ceil(_PEAK_HALF_WIDTH_S * rate))
    curves[rows, np.clip(best[:, None] + np.arange(-half, half + 1), 0, curves.shape[1] - 1)] = 0
    spread = np.sqrt(np.vecdot(curves, curves) / np.maximum(live.sum(axis=1), 1))
    # A heartbeat or a calibration wave matches at many lags, and so proves none.
    alone = (curves.max(axis=1) < 0.9 * peak) & (spread > 1e-4)
    strength = peak / np.maximum(spread, 1e-4) * alone
    return Lags(times_s, (first_lags + best + between) / rate, np.minimum(peak, 1), strength)

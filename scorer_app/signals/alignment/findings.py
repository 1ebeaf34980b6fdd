"""What a person is shown of a search: its evidence and its doubts."""

from itertools import pairwise

import numpy as np

from scorer_app.signals.alignment.lags import Floats, Lags
from scorer_app.signals.alignment.result import Evidence, WindowLag
from scorer_app.signals.alignment.search import Match
from scorer_app.signals.alignment.series import Series
from scorer_app.signals.alignment.side import Side
from scorer_app.signals.fourier import fft_size
from scorer_app.sleep.clock import clock_text
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S

_CURVE_POINTS = 300
_WINDOW_POINTS = 300
_LONG_UNMATCHED_S = 1200
_MOST_WARNINGS = 5


def evidence_of(
    match: Match | None, rough: Lags, psg: Side, headband: Side, envelopes: tuple[Series, Series]
) -> Evidence:
    pair = match.pair if match else None
    shown = match.searched if match else rough
    shown = shown[np.arange(0, len(shown), max(-(-len(shown) // _WINDOW_POINTS), 1))]
    shown = shown[shown.correlation > 0]
    fitted = np.isin(shown.time_s, match.fit.windows.time_s if match else [])
    columns = (shown.time_s, shown.lag_s.round(4), shown.correlation.round(2), fitted)
    return Evidence(
        (pair.psg if pair else psg.channels[0]).label,
        (pair.headband if pair else headband.channels[0]).label,
        *_correlation_curve(*envelopes, match.fit.drift if match else 0.0),
        tuple(WindowLag(*row) for row in zip(*(c.tolist() for c in columns), strict=True)),
    )


def warnings_of(match: Match, psg: Recording, headband: Recording) -> tuple[str, ...]:
    clock_map = match.clock_map

    def moment(headband_s: float) -> str:
        return clock_text(psg.start, float(clock_map.to_psg(headband_s)))

    warnings = [
        f"The headband lost samples somewhere between {moment(each.earliest_s)} and "
        f"{moment(each.latest_s)}; the signals do not show exactly where."
        for each in match.breaks
        if max(each.at_s - each.earliest_s, each.latest_s - each.at_s) > EPOCH_S
    ]
    warnings += [
        f"The signals do not match from {moment(start_s)} to {moment(stop_s)}; "
        "the alignment there is estimated from the rest of the night."
        for start_s, stop_s in _unmatched_stretches(match, psg, headband)
    ]
    if (more := len(warnings) - _MOST_WARNINGS) > 1:
        return (*warnings[:_MOST_WARNINGS], f"{more} more periods are also uncertain.")
    return tuple(warnings)


def _unmatched_stretches(
    match: Match, psg: Recording, headband: Recording
) -> list[tuple[float, float]]:
    """The long stretches, in headband seconds, in which both record and no window matches."""

    def during_psg(seconds: Floats) -> Floats:
        on_psg = match.clock_map.to_psg(seconds)
        return seconds[(on_psg >= 0) & (on_psg <= psg.duration_s)]

    shared = during_psg(np.arange(0, headband.duration_s, EPOCH_S, dtype=np.float64))
    in_gaps = [np.arange(g.onset_s, g.onset_s + g.duration_s, EPOCH_S) for g in headband.gaps]
    excused = during_psg(np.concatenate([np.empty(0), *in_gaps]))
    marks = np.sort(np.r_[shared[:1], match.fit.windows.time_s, excused, shared[-1:]])
    longest_s = _LONG_UNMATCHED_S + match.window_s
    return [(start, stop) for start, stop in pairwise(marks.tolist()) if stop - start > longest_s]


def _correlation_curve(
    psg: Series, headband: Series, drift: float
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The envelopes' correlation over the whole night against the offset, thinned to its peaks."""
    rate, count = psg.rate_hz, psg.values.shape[1]
    own = headband.at(np.arange(headband.values.shape[1]) / rate / (1 + drift))
    size = fft_size(count + own.shape[1])
    product = sum(
        np.fft.rfft(a, size) * np.fft.rfft(b, size).conj()
        for a, b in zip(psg.values, own, strict=True)
    )
    lags = np.arange(1 - own.shape[1], count)
    overlap = np.minimum(count, lags + own.shape[1]) - np.maximum(lags, 0)
    # A short overlap correlates by chance, so it is scaled to the same noise as a long one.
    curve = np.fft.irfft(product, size)[lags] / len(own) / np.sqrt(overlap * overlap.max())
    peaks = [part[curve[part].argmax()] for part in np.array_split(lags - lags[0], _CURVE_POINTS)]
    return tuple((lags[peaks] / rate).tolist()), tuple(curve[peaks].round(3).tolist())

"""What a person is shown of a search: its evidence and its doubts."""

import numpy as np

from scorer_app.signals.alignment_result import Evidence, WindowLag
from scorer_app.signals.matching.device import Device
from scorer_app.signals.matching.lags import Lags, fft_size
from scorer_app.signals.matching.search import Match
from scorer_app.signals.matching.traces import Trace
from scorer_app.sleep.clock import clock_text
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S

_CURVE_POINTS = 300
_WINDOW_POINTS = 300
_LONG_UNMATCHED_S = 1200
_MOST_WARNINGS = 5


def evidence_of(
    match: Match | None, rough: Lags, psg: Device, headband: Device, envelopes: tuple[Trace, Trace]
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
    seconds = np.arange(0, headband.duration_s, EPOCH_S, dtype=np.float64)
    on_psg = clock_map.to_psg(seconds)
    shared = seconds[(on_psg >= 0) & (on_psg <= psg.duration_s)]
    in_gaps = [np.arange(g.onset_s, g.onset_s + g.duration_s, EPOCH_S) for g in headband.gaps]
    marks = np.sort(np.concatenate([shared[:1], match.fit.windows.time_s, shared[-1:], *in_gaps]))
    warnings += [
        f"The signals do not match from {moment(marks[i])} to {moment(marks[i + 1])}; "
        "the mapping there follows the rest of the night."
        for i in np.flatnonzero(np.diff(marks) > _LONG_UNMATCHED_S + match.window_s)
    ]
    if (more := len(warnings) - _MOST_WARNINGS) > 1:
        return (*warnings[:_MOST_WARNINGS], f"{more} more stretches are as uncertain.")
    return tuple(warnings)


def _correlation_curve(
    psg: Trace, headband: Trace, drift: float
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

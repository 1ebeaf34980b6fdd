"""The searches: roughly everywhere, then closely by envelopes and by waveforms."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, part_of
from scorer_app.signals.alignment.filter_lead import filter_lead
from scorer_app.signals.alignment.fit import Break, Fit, fit_stretches, locate_breaks
from scorer_app.signals.alignment.lags import (
    Floats,
    Lags,
    search_everywhere,
    search_near,
    window_times,
)
from scorer_app.signals.alignment.pairs import Pair, best_pairs
from scorer_app.signals.alignment.result import Method
from scorer_app.signals.alignment.series import Series
from scorer_app.signals.alignment.side import Side
from scorer_app.sleep.clock_map import ClockMap, Segment

_ROUGH_WINDOW_S = 480
_ROUGH_BUDGET = 64 * 36_000
"""Windows times PSG seconds: beyond a night's worth, windows are sampled."""
_WIDE_WINDOW_S = 90
_WIDE_WINDOWS = 32
_LOOSE_WINDOWS = 5


@dataclass(frozen=True)
class _Scale:
    """How finely one kind of trace is searched, and what counts as a match."""

    window_s: int
    reach_s: int
    least_strength: float
    least_windows: int


_ENVELOPE = _Scale(window_s=240, reach_s=60, least_strength=4.0, least_windows=3)
_WAVEFORM = _Scale(window_s=30, reach_s=25, least_strength=5.0, least_windows=3)


@dataclass(frozen=True)
class _Likeness:
    """The less two channels share, the more the brain's own waves can lead or trail in one."""

    least_correlation: float
    tolerance_s: float
    precision_s: float


_SAME_SOURCES = _Likeness(0.55, tolerance_s=0.008, precision_s=0.01)
_NEIGHBOURS = _Likeness(0.22, tolerance_s=0.015, precision_s=0.02)
_DISTANT = _Likeness(0, tolerance_s=0.15, precision_s=0.1)


@dataclass(frozen=True, eq=False)
class Match:
    """What one search found: the fitted lags and their breaks, which give a clock map."""

    method: Method
    precision_s: float
    fit: Fit
    breaks: list[Break]
    searched: Lags
    window_s: float
    pair: Pair | None = None
    is_close: bool = False
    """Whether the waveforms are alike enough to need no second opinion."""

    @property
    def clock_map(self) -> ClockMap:
        starts = [0.0, *(each.at_s for each in self.breaks)]
        segments = tuple(
            Segment(start, offset + start * (1 + self.fit.drift), self.fit.drift * 1e6)
            for start, offset in zip(starts, self.fit.offsets_s.tolist(), strict=True)
        )
        return ClockMap(segments, inverted=self.pair is not None and self.pair.sign < 0)


def rough_lags(psg: Series, headband: Series, progress: Progress) -> Lags:
    """The best lag, to a second or so, of each few minutes of the headband."""
    window_s = 2 * int(min(_ROUGH_WINDOW_S, psg.duration_s, headband.duration_s / 3) / 2)
    times = window_times(headband.duration_s, window_s)
    times = _spread(times, max(int(_ROUGH_BUDGET / psg.duration_s), 80))
    slow = psg.slowed(psg.rate_hz), headband.slowed(psg.rate_hz)
    return search_everywhere(*slow, times, window_s, progress)


def match_envelopes(psg: Series, headband: Series, rough: Lags) -> Match | None:
    searched = _follow(psg, headband, _anchors(rough), _ENVELOPE)
    fit = _fit(searched, _ENVELOPE, 0.4, psg.duration_s)
    # These windows hold the very samples that suggested their lag, so chance lets a few scrape in.
    if fit is None or np.sum(fit.windows.strength - _ENVELOPE.least_strength) < 10:
        return None
    breaks = locate_breaks(fit, psg, headband, _ENVELOPE.window_s)
    precision_s = 0.25 + _uncertainty_s(fit)
    return Match(Method.ENVELOPE, precision_s, fit, breaks, searched, _ENVELOPE.window_s)


def waveform_lags(psg: Side, headband: Side, progress: Progress) -> Lags:
    """Rough lags for a noisy pair, whose waveforms can still match when its envelopes do not."""
    channels = headband.channels[:2]
    reference = psg.waveforms(psg.channels[:1]).slowed(2)
    both = headband.waveforms(channels).slowed(2)
    own = Series(both.values.mean(axis=0, keepdims=True), both.rate_hz)
    times = _spread(window_times(own.duration_s, _WIDE_WINDOW_S), _WIDE_WINDOWS)
    searches = [
        search_everywhere(reference, own.signed([sign]), times, _WIDE_WINDOW_S, step)
        for sign, step in ((1, part_of(progress, 0, 0.5)), (-1, part_of(progress, 0.5, 1)))
    ]
    return Lags.strongest(searches)


def match_waveforms(psg: Side, headband: Side, rough: Lags, progress: Progress) -> Match | None:
    progress(0, "Choosing the channels")
    anchors = _anchors(rough)
    pairs = best_pairs(psg.channels, headband.channels, anchors)
    progress(0.2, "Matching the waveforms")
    reference = psg.waveforms([pair.psg for pair in pairs])
    own = headband.waveforms([pair.headband for pair in pairs]).signed([p.sign for p in pairs])
    searched = _follow(reference, own, anchors, _WAVEFORM)
    if -1 in (signs := _polarity_corrections(reference, own, searched)):
        pairs = [replace(p, sign=p.sign * sign) for p, sign in zip(pairs, signs, strict=True)]
        own = own.signed(signs)
        searched = _follow(reference, own, anchors, _WAVEFORM)
    likeness = _likeness(searched)
    tolerance_s, is_close = likeness.tolerance_s, likeness is not _DISTANT
    fit = _fit(searched, _WAVEFORM, tolerance_s, psg.duration_s)
    if fit is not None and is_close:
        found = _search_loose_ends(reference, own, fit)
        if len(found):
            searched = Lags.strongest([searched, _follow(reference, own, found, _WAVEFORM)])
            fit = _fit(searched, _WAVEFORM, tolerance_s, psg.duration_s)
    if fit is None:
        return None
    breaks = locate_breaks(fit, reference, own, _WAVEFORM.window_s)
    precision_s = likeness.precision_s + _uncertainty_s(fit)
    if is_close:
        fit = replace(fit, offsets_s=fit.offsets_s - filter_lead(fit, reference, own).seconds)
    return Match(
        Method.WAVEFORM,
        precision_s,
        fit,
        breaks,
        searched,
        _WAVEFORM.window_s,
        pairs[0],
        is_close,
    )


def _polarity_corrections(psg: Series, headband: Series, searched: Lags) -> list[int]:
    likeness = _likeness(searched)
    fit = _fit(searched, _WAVEFORM, likeness.tolerance_s, psg.duration_s)
    if fit is None or likeness is _DISTANT:
        return []
    rows = range(len(psg.values))
    return [-1 if filter_lead(fit, psg, headband, row).flipped else 1 for row in rows]


def _likeness(searched: Lags) -> _Likeness:
    strong = searched.correlation[searched.strength >= _WAVEFORM.least_strength]
    typical = np.percentile(strong, 75) if len(strong) else 0
    grades = (_SAME_SOURCES, _NEIGHBOURS, _DISTANT)
    return next(grade for grade in grades if typical >= grade.least_correlation)


def _anchors(rough: Lags) -> Lags:
    """The rough lags worth a closer look: the strong, those seconded by a neighbour, the best."""
    agrees = np.abs(np.diff(rough.lag_s)) < 3 + 1e-3 * np.diff(rough.time_s)
    seconded = np.r_[agrees, False] | np.r_[False, agrees]
    worthy = (rough.strength > 5.5) | (seconded & (rough.strength > 0))
    return rough[worthy if worthy.any() else np.sort(np.argsort(-rough.strength)[:3])]


def _follow(psg: Series, headband: Series, anchors: Lags, scale: _Scale) -> Lags:
    """Search for every window near the lags of the anchors before and after it."""
    times = window_times(headband.duration_s, scale.window_s)
    after = np.searchsorted(anchors.time_s, times)
    earlier, later = anchors.lag_s[np.clip([after - 1, after], 0, len(anchors) - 1)]
    searches = []
    for guesses, needed in ((earlier, True), (later, np.abs(later - earlier) > scale.reach_s / 2)):
        chosen = needed & _overlaps(times + guesses, psg.duration_s, scale.window_s)
        searches.append(
            search_near(
                psg, headband, times[chosen], scale.window_s, guesses[chosen], scale.reach_s
            )
        )
    return Lags.strongest(searches)


def _fit(searched: Lags, scale: _Scale, tolerance_s: float, psg_duration_s: float) -> Fit | None:
    """The fit, if too many windows agree with it for chance."""
    fit = fit_stretches(searched[searched.strength >= scale.least_strength], tolerance_s)
    if fit is None or len(fit.windows) < scale.least_windows:
        return None
    lags = np.interp(searched.time_s, fit.windows.time_s, fit.windows.lag_s)
    possible = _overlaps(searched.time_s + lags, psg_duration_s, 0).sum()
    enough = len(fit.windows) >= min(0.2 * possible, 1200 / scale.window_s + scale.least_windows)
    return fit if enough and len(fit.windows) >= 2 * len(fit.offsets_s) else None


def _search_loose_ends(psg: Series, headband: Series, fit: Fit) -> Lags:
    """A stretch too short for the rough search can hide at either end, or at a break.

    Samples are lost, not gained, so its lag lies between those on either side of it.
    """
    times = window_times(headband.duration_s, _WAVEFORM.window_s)
    edges = np.flatnonzero(np.diff(np.r_[-1, fit.stretch, -1]))
    moments = np.r_[0, fit.windows.time_s, headband.duration_s]
    lags = np.r_[-moments[1], fit.windows.lag_s, psg.duration_s - moments[-2]]
    searches = []
    for edge in edges:
        lowest, highest = lags[edge : edge + 2]
        loose = times[(times > moments[edge]) & (times < moments[edge + 1])]
        loose = loose[(loose + highest > 0) & (loose + lowest < psg.duration_s)]
        if len(loose) and highest - lowest > _WAVEFORM.reach_s:
            chosen = _spread(loose, _LOOSE_WINDOWS)
            middle, reach_s = np.full(len(chosen), (lowest + highest) / 2), (highest - lowest) / 2
            searches.append(search_near(psg, headband, chosen, _WAVEFORM.window_s, middle, reach_s))
    found = Lags.strongest(searches)
    return found[found.strength > 7.5]


def _uncertainty_s(fit: Fit) -> float:
    """Three standard errors of the line at its ends, or of the least certain offset."""
    scatter = float(np.sqrt(np.mean(fit.residuals_s**2)))
    return 3 * scatter * float(np.sqrt(3 / len(fit.windows) + 1 / np.bincount(fit.stretch).min()))


def _overlaps(psg_s: Floats, psg_duration_s: float, margin_s: float) -> NDArray[np.bool_]:
    return (psg_s > -margin_s) & (psg_s < psg_duration_s + margin_s)


def _spread(times_s: Floats, most: int) -> Floats:
    return times_s[np.unique(np.rint(np.linspace(0, len(times_s) - 1, most)).astype(np.int64))]

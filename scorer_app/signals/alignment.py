"""Finding the mapping between a headband's clock and the PSG's from their signals."""

import numpy as np

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.alignment_result import Alignment, Evidence, Method, WindowLag
from scorer_app.signals.resampling import bridged, resampled
from scorer_app.sleep.clock import seconds_between
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.recording import Channel, ChannelKind, Recording, Samples

__all__ = ["Alignment", "align"]

_RATE = 20


def align(psg: Recording, headband: Recording, progress: Progress = no_progress) -> Alignment:
    hint = seconds_between(psg.start, headband.start)
    method = Method.NONE if hint is None else Method.HEADER_CLOCKS
    guess = Alignment(ClockMap.from_offset(hint or 0.0), method)
    if not (psg.of_kind(ChannelKind.EEG) and headband.of_kind(ChannelKind.EEG)):
        return guess
    first, second = psg.of_kind(ChannelKind.EEG)[0], headband.of_kind(ChannelKind.EEG)[0]
    reference, own = _signs(first), _signs(second)
    size, width = 1 << (len(reference) + 120 * _RATE).bit_length(), 120 * _RATE
    spectrum = np.fft.rfft(reference, size)
    starts = np.unique(np.linspace(0, max(len(own) - width, 0), 24).astype(int))
    lags, peaks = np.zeros((2, len(starts)))
    for i, start in enumerate(starts):
        progress(i / len(starts), "Aligning")
        curve = np.fft.irfft(spectrum * np.fft.rfft(own[start : start + width], size).conj())
        best = np.abs(curve).argmax()
        lags[i], peaks[i] = (best - start) / _RATE, curve[best] / width
    times = (starts + width / 2) / _RATE
    good = (np.abs(lags - np.median(lags)) < 10) & (np.abs(peaks) > 0.2)
    if good.sum() < 4:
        return guess
    slope, offset = np.polyfit(times[good], lags[good], 1).tolist()
    found = ClockMap(ClockMap.from_offset(offset, slope * 1e6).segments, bool(peaks.sum() < 0))
    rows = zip(times.tolist(), lags.tolist(), peaks.tolist(), good.tolist(), strict=True)
    evidence = Evidence(first.label, second.label, (), (), tuple(WindowLag(*r) for r in rows))
    return Alignment(found, Method.WAVEFORM, 0.5 / _RATE, evidence)


def _signs(channel: Channel) -> Samples:
    return np.sign(np.diff(bridged(resampled(channel, _RATE).read())))

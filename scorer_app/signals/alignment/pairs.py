"""Which channels of the two devices to compare."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.signals.alignment.lags import Floats, Lags, search_near
from scorer_app.signals.alignment.series import WAVEFORM_RATE_HZ, Series, waveform
from scorer_app.sleep.recording import Channel

_TRIAL_WINDOWS = 24
_TRIAL_S = 30
_TRIAL_REACH_S = 5
_SAME_CREST_S = 0.025
_NEXT_CREST_S = 0.3


@dataclass(frozen=True)
class Pair:
    """A PSG channel and a headband channel, with the sign and strength of their correlation."""

    psg: Channel
    headband: Channel
    sign: int
    correlation: float


def best_pairs(psg: Sequence[Channel], headband: Sequence[Channel], rough: Lags) -> list[Pair]:
    """The best of all pairs on a sample of the night, and a second to stand in during faults."""
    sample = rough[np.unique(np.linspace(0, len(rough) - 1, _TRIAL_WINDOWS).astype(np.int64))]
    slot_s = _TRIAL_S + 2 * _TRIAL_REACH_S
    times = (np.arange(len(sample)) + 0.5) * slot_s

    def excerpts(channel: Channel, lags_s: Sequence[float]) -> Series:
        starts = np.rint((sample.time_s + lags_s - slot_s / 2) * WAVEFORM_RATE_HZ).astype(int)
        pieces = [channel.read(s, s + slot_s * WAVEFORM_RATE_HZ) for s in starts.tolist()]
        return Series(waveform(np.concatenate(pieces))[None], WAVEFORM_RATE_HZ)

    references = [(channel, excerpts(channel, sample.lag_s.tolist())) for channel in psg]
    tried = []
    for own in headband:
        trace = excerpts(own, [0.0])
        for other, reference in references:
            for sign in (1, -1):
                signed = trace.signed([sign])
                lags = search_near(reference, signed, times, _TRIAL_S, 0 * times, _TRIAL_REACH_S)
                typical = float(np.sqrt(np.mean(lags.correlation**2)))
                tried.append((Pair(other, own, sign, typical), lags.lag_s))
    (best, best_lags), *others = sorted(tried, key=lambda trial: -trial[0].correlation)
    # The two are summed, so a spare that matches half a wave away would cancel the best.
    spares = [
        pair
        for pair, lags_s in others
        if pair.headband is not best.headband
        and pair.correlation > best.correlation / 2
        and not _on_another_crest(lags_s, best_lags)
    ]
    return [best, *spares[:1]]


def _on_another_crest(first_s: Floats, second_s: Floats) -> bool:
    """Lags further apart than a wave say nothing: one of the channels had a fault there."""
    (same, beside), _ = np.histogram(np.abs(first_s - second_s), [0, _SAME_CREST_S, _NEXT_CREST_S])
    return bool(beside > same + 1)

"""Telling from a few short stretches whether an electrode is of no use for much of the night."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.sleep.recording import Channel

_STRETCHES = 24
_STRETCH_S = 2
_MOST_PEERS = 3
_MOST_FAULTY_SHARE = 0.3
# A wrong scale must show both ways: on a Muse, a sound ear is many times the forehead.
_TIMES_OFF = 8
_PLAUSIBLE_UV = (4, 200)

_known_spreads: WeakKeyDictionary[object, NDArray[np.float64]] = WeakKeyDictionary()


def is_flat(channel: Channel) -> bool:
    """Whether it stands still, or has no samples, wherever it is looked at."""
    return not _spreads(channel).any()


def fault_of(electrode: Channel, peers: Sequence[Channel]) -> str | None:
    """What is wrong with it while others on the same head are alive, as words to follow “is”."""
    if electrode.unusable:
        return "unusable"
    own = _spreads(electrode)
    others = np.array([_spreads(peer) for peer in peers[:_MOST_PEERS]]).reshape(-1, _STRETCHES)
    alive = others.any(axis=0)
    if not alive.any():
        return None
    own, usual = own[alive], np.nanmedian(np.where(others, others, np.nan)[:, alive], axis=0)
    least, most = _PLAUSIBLE_UV
    faults = {
        "flat": own == 0,
        "far smaller than the other electrodes": (own < least) & (own < usual / _TIMES_OFF),
        "far larger than the other electrodes": (own > most) & (own > usual * _TIMES_OFF),
    }
    for fault, where in faults.items():
        if where.mean() > _MOST_FAULTY_SHARE:
            return fault if where.mean() > 0.9 else f"{fault} for much of the night"
    return None


def _spreads(channel: Channel) -> NDArray[np.float64]:
    """The interquartile range of each stretch; 0 where it has no samples."""
    if (known := _known_spreads.get(channel.source)) is not None:
        return known
    length = max(round(_STRETCH_S * channel.rate_hz), 30)
    middles = (np.arange(_STRETCHES) + 0.5) / _STRETCHES * channel.sample_count
    spreads = np.zeros(_STRETCHES)
    try:
        for index, start in enumerate((middles - length / 2).astype(int).tolist()):
            samples = channel.read(start, start + length)
            if count := len(samples := np.sort(samples[np.isfinite(samples)])):
                spreads[index] = float(samples[count * 3 // 4]) - float(samples[count // 4])
    except ScorerError:
        # The file is out of reach, which whoever reads the signal next will be told.
        return np.full(_STRETCHES, float(_PLAUSIBLE_UV[0]))
    _known_spreads[channel.source] = spreads
    return spreads

"""One detector for each kind of fault.

Limits scale with what is usual for the channel that night, so that its gain matters little,
and are bounded in µV, so that a channel that is bad all night cannot pass for its own norm.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.signals.quality.measures import Measures
from scorer_app.signals.resampling import bridged
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import SLOWEST_WAVEFORM_HZ, Channel, ChannelKind, Samples
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S

Mask = NDArray[np.bool_]

_SPOILING_S = 8
"""A fault spoils an epoch when it lasts this long within it."""
_CLIPPED_S = 1.5
_STRETCH_S = 5
_DEAD_SPAN_UV = 4.0
_SLOWEST_FOR_EYE_POPS_HZ = 100
"""At lower rates a saccade is as sudden as a pop."""


def detect_faults(channel: Channel, measures: Measures) -> NDArray[np.uint8]:
    """A `FlagReason` for each epoch; the first that applies, where several do."""
    missing = np.isnan(measures.span)
    found = {FlagReason.NO_DATA: _seconds(missing) >= _SPOILING_S}
    is_waveform = channel.rate_hz >= SLOWEST_WAVEFORM_HZ and channel.unit == "uV"
    if not is_waveform or channel.kind in (ChannelKind.BREATHING, ChannelKind.OTHER):
        never_moves = np.fmin.reduce(measures.low) == np.fmax.reduce(measures.high)
        found[FlagReason.FLAT] = np.full(len(missing) // EPOCH_S, never_moves)
    elif channel.kind in (ChannelKind.EEG, ChannelKind.EOG):
        found |= _head_faults(channel, measures)
    else:
        found[FlagReason.FLAT] = _silent_muscle(measures)
        found[FlagReason.CLIPPED] = _clipped_seconds(measures) >= _SPOILING_S
        found[FlagReason.MAINS] = _seconds(_humming(measures)) >= _SPOILING_S
    return np.select(list(found.values()), list(found)).astype(np.uint8)


@dataclass(frozen=True)
class _Usual:
    """A channel's levels in µV over its plausible stretches; by default, an adult's EEG."""

    span: float = 70.0
    theta: float = 8.0
    floor: float = 5.0


def _head_faults(channel: Channel, measures: Measures) -> dict[FlagReason, Mask]:
    delta, theta = _steady(measures.delta), _steady(measures.theta)
    # The weakest octave: brain and eyes leave the fast ones low, and muscle the slow ones.
    floor = np.fmin.reduce([delta, theta, _steady(measures.alpha), _steady(measures.beta)])
    sees_beta = bool(np.isfinite(measures.beta).any())
    span = _steady(measures.span)
    plausible = (span > _DEAD_SPAN_UV) & (floor < (20 if sees_beta else 60))
    usual = _Usual()
    if plausible.mean() >= 0.1:
        usual = _Usual(*(float(np.median(level[plausible])) for level in (span, theta, floor)))

    dead = measures.span < np.clip(0.08 * usual.span, 2, _DEAD_SPAN_UV)
    if sees_beta:
        limit = max(2.1 * usual.floor, 1.6 * usual.theta, 9)
        level_spectrum = (floor > limit) & (delta < 2.5 * floor)
        noisy = (level_spectrum | (floor > 3 * limit)) & (theta > 1.2 * usual.theta)
    else:
        # Without the fast bands, only the size of the noise tells it from busy eyes.
        times = 3.5 if channel.kind is ChannelKind.EEG else 12
        noisy = (floor > max(times * usual.floor, 25)) & (delta < 1.5 * floor)
    contact = np.repeat(_in_runs(noisy, 4), _STRETCH_S)
    muscular = np.repeat(_steady(measures.gamma) > 2.5 * theta, _STRETCH_S)
    finds_pops = channel.kind is ChannelKind.EEG or channel.rate_hz >= _SLOWEST_FOR_EYE_POPS_HZ
    return {
        FlagReason.FLAT: _seconds(dead) >= _SPOILING_S,
        FlagReason.CLIPPED: _clipped_seconds(measures) >= _CLIPPED_S,
        FlagReason.MAINS: _seconds(_humming(measures)) >= _SPOILING_S,
        FlagReason.POPS: _popping(measures, usual, channel.rate_hz) & finds_pops,
        FlagReason.LOST_CONTACT: _seconds(contact & ~muscular) >= _SPOILING_S,
        FlagReason.MOVEMENT: _moving(measures, usual, channel.kind),
    }


def _clipped_seconds(measures: Measures) -> NDArray[np.float64]:
    """Plateaus far out. The amplifier's rails are often not the file's, so those are not used."""
    live = measures.span > 0
    if not live.any():
        return _seconds(live)
    centre = np.median((measures.high + measures.low)[live]) / 2
    reach = np.maximum(measures.high - centre, centre - measures.low)
    railed = (measures.pinned > 0.1) & (reach > np.where(live, 75, 1000))
    return _seconds(np.where(railed, measures.pinned, 0))


def _humming(measures: Measures) -> Mask:
    """Hum that dwarfs the signal. A steady, moderate hum is filtered out, and no fault."""
    known = measures.mains[np.isfinite(measures.mains)]
    limit = np.clip(3 * np.median(known), 25, 60) if len(known) else np.inf
    return np.asarray((measures.mains > limit) & (measures.mains > 2.5 * measures.rest))


def _popping(measures: Measures, usual: _Usual, rate_hz: float) -> Mask:
    limit = max(0.8 * usual.span, 40) if rate_hz >= 60 else max(3 * usual.span, 80)
    pops = _seconds(measures.pop > limit)
    certain = np.pad(pops >= 3, 1)
    return np.asarray(certain[1:-1] | ((pops >= 2) & (certain[:-2] | certain[2:])))


def _moving(measures: Measures, usual: _Usual, kind: ChannelKind) -> Mask:
    """Swings beyond any slow wave or eye movement, or muscle that buries most of the epoch."""
    limit = max(14 * usual.span, 160) * (2.5 if kind is ChannelKind.EOG else 1)
    baseline = _baseline(measures)
    swing = np.maximum(measures.high, baseline) - np.minimum(measures.low, baseline)
    excess = swing / limit
    swings = _seconds(np.where(excess > 1, np.minimum(excess, 3), 0))
    buried = np.fmax(measures.beta, measures.gamma) > max(6 * usual.theta, 25)
    return np.asarray((swings >= _SPOILING_S) | (_seconds(buried) > EPOCH_S / 2))


def _baseline(measures: Measures) -> Samples:
    """Each second's level over the two minutes around it, which follows an electrode's drift."""
    levels = bridged((measures.low + measures.high)[_STRETCH_S // 2 :: _STRETCH_S] / 2)
    return np.repeat(_running_median(levels, 25, "edge"), _STRETCH_S)


def _silent_muscle(measures: Measures) -> Mask:
    """Atonia is quiet too, and an envelope quieter still, so only near silence counts."""
    by_epoch = (-1, EPOCH_S)
    low, high = measures.low.reshape(by_epoch), measures.high.reshape(by_epoch)
    constant = np.fmin.reduce(low, axis=1) == np.fmax.reduce(high, axis=1)
    known = measures.span[np.isfinite(measures.span)]
    usual = float(np.median(known)) if len(known) else 0.0
    silent = (measures.span < min(0.1 * usual, 1.5)) & (usual > 5)
    return np.asarray(constant | (_seconds(silent) >= _SPOILING_S))


def _seconds(each_second: NDArray[np.bool_ | np.floating]) -> NDArray[np.float64]:
    """The sum over each epoch."""
    return np.asarray(each_second.reshape(-1, EPOCH_S).sum(axis=1), np.float64)


def _steady(each_second: Samples) -> Samples:
    """One level for each five seconds, through medians that drop bursts and keep edges."""
    stretches = np.sort(each_second.reshape(-1, _STRETCH_S))[:, _STRETCH_S // 2]
    return _running_median(stretches, 5, "reflect")


def _running_median(values: Samples, width: int, ends: Literal["edge", "reflect"]) -> Samples:
    windows = sliding_window_view(np.pad(values, width // 2, ends), width)
    return np.array(np.sort(windows)[:, width // 2], np.float32)


def _in_runs(mask: Mask, length: int) -> Mask:
    """Only the runs of at least this length."""
    kept = np.zeros_like(mask)
    for start, stop in spans_of(mask, length):
        kept[start:stop] = True
    return kept

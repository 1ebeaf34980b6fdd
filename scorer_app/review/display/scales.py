"""How large each trace is drawn. No scale follows the page, so that a fall looks like one."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from scorer_app.review.display.montage import Trace, stepped_span
from scorer_app.review.display.probes import probes_of
from scorer_app.signals.breathing.percent import percent_per_unit
from scorer_app.signals.display_filters import DisplayFilter
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import SLOWEST_WAVEFORM_HZ, Channel, ChannelKind

_LEVELS = (Role.SPO2, Role.PULSE, Role.POSITION, Role.PAP_PRESSURE, Role.CO2)
_FULL_SATURATION = 100.0
_SPO2_SPAN = 30.0
_PULSE_AXIS = (40.0, 120.0)
_LIVING_VALUES = {Role.SPO2: (20.0, 100.5), Role.PULSE: (20.0, 250.0)}
"""Beyond these an oximeter is saying that its probe is off."""
_STEADY_STEP = 4
"""The most that an oximeter's reading usually moves in a quarter of a second."""
_FILLED_SHARE = {Role.SNORE: 0.4}
"""How much of its row a usual wave fills. A snore is much larger than what is usual."""
_USUALLY_FILLED = 0.85


@dataclass(frozen=True)
class Scale:
    """The signal's units across the height of a row, and the value at its middle."""

    span: float
    centre: float | None = 0.0
    """`None` for a wave with no low cut: it may drift far, and only its size matters."""
    is_level: bool = False
    """It is read by its value, on an axis, and not by the size of its waves."""
    valid: tuple[float, float] | None = None
    """Values outside these are no readings."""
    factor: float = 1.0
    """Turns the file's values into the axis's, as 100 does for an SpO2 stored as a fraction."""

    @property
    def ends(self) -> tuple[float, float]:
        middle = self.centre or 0.0
        return middle - self.span / 2, middle + self.span / 2


@dataclass(frozen=True)
class _Survey:
    """What a channel is like through the night."""

    lowest: float
    highest: float
    median: float
    wave: float
    """From trough to crest where the signal is good: most stretches are smaller."""
    is_living: bool
    """An oximeter's channel holds readings, and not volts or its pulse wave."""
    factor: float = 1.0
    """As on `Scale`. The values above have been multiplied by it."""


class Scales:
    """The scales of one night's traces. Each channel is looked over only once."""

    def __init__(self) -> None:
        self._surveys: dict[Hashable, _Survey] = {}

    def of(self, trace: Trace, channel: Channel, band: DisplayFilter) -> Scale:
        """A trace's scale. `channel` is on its own clock, so that aligning it changes nothing."""
        if trace.span is not None and not is_level(trace, channel):
            return Scale(trace.span, 0.0 if band.low_hz else None)
        key = (trace.device, channel.stored_labels, channel.role, band)
        if key not in self._surveys:
            self._surveys[key] = _survey(channel, band)
        survey = self._surveys[key]
        if is_level(trace, channel):
            if channel.role in _LIVING_VALUES and survey.is_living:
                return _oximeter_axis(trace, channel.role, survey)
            if channel.role is not Role.PULSE or channel.rate_hz < SLOWEST_WAVEFORM_HZ:
                return _axis(trace, survey)
        filled = _FILLED_SHARE.get(channel.role, _USUALLY_FILLED)
        span = trace.span or _suited(survey.wave / filled or 1.0, trace)
        return Scale(span, 0.0 if band.low_hz else None)


def is_level(trace: Trace, channel: Channel) -> bool:
    """Whether the trace is one that is read by its value, as the SpO2 is."""
    is_slow = channel.kind is not ChannelKind.BREATHING and channel.rate_hz < SLOWEST_WAVEFORM_HZ
    return not trace.low_hz and (is_slow or channel.role in _LEVELS)


def _suited(extent: float, trace: Trace) -> float:
    return stepped_span(stepped_span(extent, 0), -trace.gain)


def _survey(channel: Channel, band: DisplayFilter) -> _Survey:
    probes = list(probes_of(channel, band))
    if not probes:
        return _Survey(0.0, 0.0, 0.0, 0.0, is_living=True)
    is_saturation = channel.role is Role.SPO2 and not band.low_hz
    factor = percent_per_unit(np.concatenate(probes)) if is_saturation else 1.0
    probes = [factor * each for each in probes]
    values = np.concatenate(probes)
    lowest, highest = float(values.min()), float(values.max())
    waves = np.array([np.ptp(np.quantile(each, (0.005, 0.995))) for each in probes])
    # A sensor that was off for hours must not set the scale.
    wave = float(np.quantile(waves[waves >= 0.05 * waves.max()], 0.7))
    low, high = _LIVING_VALUES.get(channel.role, (-math.inf, math.inf))
    living = values[(values >= low) & (values <= high)]
    steps = np.diff(values[:: math.ceil(channel.rate_hz / 4)], prepend=values[0])
    never_read = lowest == highest and not 0.5 < highest < low
    is_living = never_read or (len(living) > 0 and np.median(np.abs(steps)) <= _STEADY_STEP)
    median = float(np.median(living if len(living) else values))
    return _Survey(lowest, highest, median, wave, bool(is_living), factor)


def _oximeter_axis(trace: Trace, role: Role, survey: _Survey) -> Scale:
    if role is Role.SPO2:
        span = min(trace.span or stepped_span(_SPO2_SPAN, -trace.gain), _FULL_SATURATION)
        centre = _FULL_SATURATION - span / 2
    elif trace.span or trace.gain:
        span = trace.span or stepped_span(_PULSE_AXIS[1] - _PULSE_AXIS[0], -trace.gain)
        centre = max(round(survey.median - span / 2), 0) + span / 2
    else:
        span, centre = _PULSE_AXIS[1] - _PULSE_AXIS[0], sum(_PULSE_AXIS) / 2
    return Scale(span, centre, is_level=True, valid=_LIVING_VALUES[role], factor=survey.factor)


def _axis(trace: Trace, survey: _Survey) -> Scale:
    extent = 1.25 * (survey.highest - survey.lowest) or abs(survey.median) or 1.0
    span = trace.span or _suited(extent, trace)
    middle = (survey.lowest + survey.highest) / 2 if span >= extent else survey.median
    tick = 10 ** math.floor(math.log10(span / 5))
    centre = round((middle - span / 2) / tick) * tick + span / 2
    return Scale(span, centre, is_level=True, factor=survey.factor)

"""Reading a recording's oxygen and body position, one value a second."""

import math

import numpy as np

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.signals.breathing.body_position import (
    is_angle,
    known_codes,
    positions_of_angles,
    positions_of_codes,
    seconds_by_code,
)
from scorer_app.signals.breathing.desaturations import find_desaturations
from scorer_app.signals.breathing.percent import in_whole_points, percent_per_unit
from scorer_app.signals.breathing.probe_off import probe_off
from scorer_app.sleep.breathing.oximetry import Oximetry
from scorer_app.sleep.breathing.position import PositionCodes, Positions, marked_positions
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Channel, Recording, Samples

ACTIVITY = "Reading oxygen and position"

_PART_S = 1800
_WITHIN_A_SECOND = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


def read_breathing(
    recording: Recording, codes: PositionCodes | None = None, progress: Progress = no_progress
) -> BreathingSignals:
    """Read a recording's oxygen and body position.

    `codes` says what the position channel's numbers mean, where the recording does not.
    """
    oximetry = _read_oximetry(recording, part_of(progress, 0, 0.6))
    positions, held = _read_positions(recording, codes, part_of(progress, 0.6, 1))
    warnings = []
    if oximetry and np.isnan(oximetry.spo2).all():
        warnings.append(f"{oximetry.label} has no valid SpO2 values: was the probe off all night?")
        oximetry = None
    return BreathingSignals(oximetry, positions, tuple(warnings), held)


def each_second(channel: Channel, progress: Progress = no_progress) -> Samples:
    """A value that the channel really held in each second, so that codes stay codes."""
    values = np.empty(math.ceil(channel.sample_count / channel.rate_hz - 1e-6), np.float32)
    for start in range(0, len(values), _PART_S):
        progress(start / len(values), ACTIVITY)
        seconds = np.arange(start, min(start + _PART_S, len(values)))
        places = ((seconds[:, None] + _WITHIN_A_SECOND) * channel.rate_hz).astype(np.int64)
        first = int(places[0, 0])
        samples = channel.read(first, int(places[-1, -1]) + 1)
        values[seconds] = np.median(samples[places - first], axis=1)
    return values


def _read_oximetry(recording: Recording, progress: Progress) -> Oximetry | None:
    """From the first SpO2 channel, unless another was on for clearly longer."""
    channels = recording.of_role(Role.SPO2)
    readings = {
        channel.label: _readings(
            channel, part_of(progress, i / len(channels), (i + 1) / len(channels))
        )
        for i, channel in enumerate(channels)
    }
    counts = {label: np.isfinite(spo2).sum() for label, spo2 in readings.items()}
    label = next((name for name, n in counts.items() if n >= 0.9 * max(counts.values())), None)
    if label is None:
        return None
    return Oximetry(label, readings[label], find_desaturations(readings[label]))


def _readings(channel: Channel, progress: Progress) -> Samples:
    spo2 = each_second(channel, progress)
    percent = spo2 * percent_per_unit(spo2)
    return in_whole_points(np.where(probe_off(percent), np.nan, percent))


def _read_positions(
    recording: Recording, codes: PositionCodes | None, progress: Progress
) -> tuple[Positions | None, dict[int, int]]:
    """From a channel whose coding is known, or else the annotations; and the codes it holds."""
    channels = recording.of_role(Role.POSITION)
    if angle := next(filter(is_angle, channels), None):
        return positions_of_angles(each_second(angle, progress)), {}
    values = each_second(channels[0], progress) if channels else np.empty(0, np.float32)
    positions = positions_of_codes(values, codes or known_codes(recording))
    if positions is None:
        positions = marked_positions(recording.events, math.ceil(recording.duration_s))
    return positions, seconds_by_code(values)

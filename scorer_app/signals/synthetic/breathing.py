"""How a synthetic sleeper breathes and lies: a few apnoeas and hypopnoeas, mostly on the back."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.breathing.position import BodyPosition
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S, Stage

POSITION_CODES = {
    0: BodyPosition.RIGHT,
    1: BodyPosition.LEFT,
    2: BodyPosition.SUPINE,
    3: BodyPosition.PRONE,
}
RANGES = {"SpO2": (0, 127), "Pulse": (0, 255), "Position": (0, 3)}
"""Of the channels that are no voltage."""

_Curve = NDArray[np.float64]

_RATE_HZ = 32
_FLOW = "Airflow"
_TURNS = (2, 1, 2, 0, 2, 1, 0, 2)
# The share of normal flow and of normal effort that is left, and the points of SpO2 a second.
_EFFECTS = {
    EventKind.OBSTRUCTIVE_APNOEA: (0.04, 0.6, 0.33),
    EventKind.HYPOPNOEA: (0.45, 0.7, 0.2),
    EventKind.CENTRAL_APNOEA: (0.02, 0.03, 0.24),
}
_ORDER = tuple(list(_EFFECTS)[index] for index in (0, 1, 0, 1, 2, 1, 0))
_LUNG_TO_FINGER_S = 14


def plan_breathing_events(
    stages: Stages, arousals: Sequence[Event], rng: np.random.Generator
) -> tuple[Event, ...]:
    """Plan a night's breathing events.

    Some end in one of the arousals. On the back, in N2 and R, they also come in runs.
    """
    codes = _position_codes(len(stages) * EPOCH_S)

    def is_supine(second: float) -> bool:
        return POSITION_CODES[codes[int(second)]] is BodyPosition.SUPINE

    ends = [a.onset_s for a in arousals if is_supine(a.onset_s) or rng.random() < 0.3]
    for stage, most in ((Stage.N2, 3), (Stage.R, 8)):
        for first, last in spans_of(stages == stage):
            ends += [s for s in range(first * EPOCH_S + 40, last * EPOCH_S, 85) if is_supine(s)][
                :most
            ]
    events: list[Event] = []
    for end_s in sorted(ends):
        duration_s = round(rng.uniform(18, 30), 1)
        if end_s - duration_s > (events[-1].end_s + 45 if events else 0):
            kind = _ORDER[len(events) % len(_ORDER)]
            events.append(Event(round(end_s - duration_s, 1), duration_s, kind.label, _FLOW))
    return tuple(events)


def breathing_channels(
    stages: Stages, events: Sequence[Event], rng: np.random.Generator
) -> tuple[Channel, ...]:
    seconds = np.arange(len(stages) * EPOCH_S)
    times = np.arange(len(seconds) * _RATE_HZ) / _RATE_HZ

    def wander(every_s: int, size: float) -> _Curve:
        knots = rng.normal(0, size, len(seconds) // every_s + 2)
        return np.interp(seconds, every_s * np.arange(len(knots)), knots)

    flow, effort, lag = np.ones(len(seconds)), np.ones(len(seconds)), np.zeros(len(seconds))
    spo2, pulse = 96.2 + wander(240, 0.3), 58 + wander(20, 1.2) + wander(900, 2)
    for event in events:
        flow_left, effort_left, fall = _EFFECTS[event.kind]
        start, stop = event.onset_s, event.end_s
        corners = (start - 1.5, start, stop - 0.5, stop + 1, stop + 14)
        flow *= np.interp(seconds, corners, (1, flow_left, flow_left, 1.5, 1))
        effort *= np.interp(seconds, corners, (1, effort_left, effort_left, 1.4, 1))
        if event.kind is EventKind.OBSTRUCTIVE_APNOEA:  # Chest and abdomen pull against each other.
            lag += np.interp(seconds, corners, (0, 2.8, 2.8, 0, 0))
        late = np.add((start, stop, stop + 12), _LUNG_TO_FINGER_S)
        spo2 -= np.interp(seconds, late, (0, fall * event.duration_s, 0))
        pulse += np.interp(seconds, (start, stop, stop + 6, stop + 22), (0, -4, 13, 0))

    uneven = np.where(np.isin(np.repeat(stages, EPOCH_S), (Stage.W, Stage.R)), 2.2, 1)
    breaths_hz = 0.24 * (1 + uneven * wander(9, 0.04))
    phase = 2 * np.pi * np.cumsum(np.interp(times, seconds, breaths_hz)) / _RATE_HZ
    depth = 1 + uneven * wander(5, 0.05)

    def wave(size: _Curve, angle: _Curve) -> _Curve:
        shape = np.sin(angle) + 0.15 * np.sin(2 * angle)
        return np.interp(times, seconds, size * depth) * shape + rng.normal(0, 2, len(times))

    probe_off = slice(round(0.45 * len(seconds)), round(0.455 * len(seconds)))
    spo2[probe_off] = pulse[probe_off] = 0
    signals = {
        _FLOW: (wave(200 * flow, phase + np.pi / 2), "uV"),
        "Chest": (wave(150 * effort, phase + np.interp(times, seconds, lag)), "uV"),
        "Abdomen": (wave(180 * effort, phase), "uV"),
        "SpO2": (spo2.round(), "%"),
        "Pulse": (pulse.round(), "bpm"),
        "Position": (_position_codes(len(seconds)), ""),
    }
    return tuple(
        Channel.from_samples(label, kind_of(label), len(x) / len(seconds), x.astype("f4"), unit)
        for label, (x, unit) in signals.items()
    )


def _position_codes(seconds: int) -> NDArray[np.int64]:
    turns = (np.arange(seconds) / seconds) ** 1.15 * len(_TURNS)
    return np.array(_TURNS)[turns.astype(np.int64)]

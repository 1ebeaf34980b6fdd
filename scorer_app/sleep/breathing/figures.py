"""A night's figures of breathing, oxygen and leg movements."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scorer_app.sleep.breathing.counting import (
    counted_breathing_events,
    counted_leg_movements,
    of_kinds,
)
from scorer_app.sleep.breathing.oximetry import Oximetry
from scorer_app.sleep.breathing.position import BodyPosition, Positions
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.breathing.sleep_time import SleepTime
from scorer_app.sleep.event_kind import APNOEAS, BREATHING_EVENTS, EventKind
from scorer_app.sleep.stage import Stage

_UNDER_90 = 89.94
"""A file's scaling can store 90 as 89.95."""
_NOTABLE_SHARE_OFF = 0.1


class Figure(NamedTuple):
    """How a field of `BreathingFigures` is shown and explained."""

    name: str
    unit: str
    meaning: str


_AHI = "Apnoeas and hypopnoeas per hour of"
_RDI = "Apnoeas, hypopnoeas and RERAs per hour of"
BREATHING_FIELDS = {
    "ahi": Figure("AHI", "/h", f"{_AHI} sleep"),
    "ahi_rem": Figure("AHI in REM", "/h", f"{_AHI} R"),
    "ahi_nrem": Figure("AHI in NREM", "/h", f"{_AHI} N1, N2 and N3"),
    "ahi_supine": Figure("AHI supine", "/h", f"{_AHI} sleep on the back"),
    "rdi": Figure("RDI", "/h", f"{_RDI} sleep"),
    "rdi_rem": Figure("RDI in REM", "/h", f"{_RDI} R"),
    "rdi_nrem": Figure("RDI in NREM", "/h", f"{_RDI} N1, N2 and N3"),
    "rdi_supine": Figure("RDI supine", "/h", f"{_RDI} sleep on the back"),
    "odi_3": Figure("ODI 3%", "/h", "Desaturations of 3 points or more per hour of sleep"),
    "odi_4": Figure("ODI 4%", "/h", "Desaturations of 4 points or more per hour of sleep"),
    "spo2_mean": Figure("Mean SpO2", "%", "The mean SpO2 in sleep"),
    "spo2_min": Figure("Lowest SpO2", "%", "The lowest SpO2 in sleep"),
    "t90_min": Figure("SpO2 under 90% (T90)", "min", "Sleep with an SpO2 under 90%"),
    "plm_index": Figure("PLM index", "/h", "Periodic leg movements per hour of sleep"),
}


@dataclass(frozen=True, kw_only=True)
class BreathingFigures:
    """A night's event indices and oxygen figures.

    Each is `None` without its events, its signal or its kind of sleep: that is not a zero.
    """

    ahi: float | None = None
    ahi_rem: float | None = None
    ahi_nrem: float | None = None
    ahi_supine: float | None = None
    rdi: float | None = None
    rdi_rem: float | None = None
    rdi_nrem: float | None = None
    rdi_supine: float | None = None
    odi_3: float | None = None
    odi_4: float | None = None
    spo2_mean: float | None = None
    spo2_min: float | None = None
    t90_min: float | None = None
    plm_index: float | None = None

    def breathing_rows(self) -> list[tuple[str, float | None, str]]:
        """Each figure's name for people, its value and its unit."""
        return [(f.name, getattr(self, field), f.unit) for field, f in BREATHING_FIELDS.items()]


def breathing_figures(
    sleep: SleepTime, signals: BreathingSignals, sleep_min: float, rem_min: float
) -> tuple[dict[str, float | None], list[str]]:
    """The fields of `BreathingFigures`, and what a reader of them should know."""
    signals = signals.as_scored(sleep.hypnogram)
    figures: dict[str, float | None] = dict.fromkeys(BREATHING_FIELDS)
    warnings = list(signals.warnings)
    for name, kinds in (("ahi", APNOEAS | {EventKind.HYPOPNOEA}), ("rdi", BREATHING_EVENTS)):
        figures |= _event_index(name, kinds, sleep, signals.positions, sleep_min, rem_min)
    if any(event.kind is EventKind.LEG_MOVEMENT for event in sleep.hypnogram.events):
        figures["plm_index"] = _per_hour(len(counted_leg_movements(sleep)), sleep_min)
    if signals.oximetry and sleep_min:
        oxygen, read_min = _oxygen(signals.oximetry, sleep, sleep_min)
        figures |= oxygen
        if (share_off := 1 - read_min / sleep_min) >= _NOTABLE_SHARE_OFF:
            warnings.append(
                f"There is no SpO2 for {share_off:.0%} of the sleep"
                + (", so the ODI and T90 may be too low." if oxygen else ".")
            )
    return figures, warnings


def _event_index(
    name: str,
    kinds: Collection[EventKind],
    sleep: SleepTime,
    positions: Positions | None,
    sleep_min: float,
    rem_min: float,
) -> dict[str, float | None]:
    marks = of_kinds(sleep.hypnogram.events, kinds)
    if not marks:
        return {}
    moments = counted_breathing_events(sleep, marks)
    in_rem = int(np.sum(sleep.scored_at(moments) == Stage.R))
    figures = {
        name: _per_hour(len(moments), sleep_min),
        f"{name}_rem": _per_hour(in_rem, rem_min),
        f"{name}_nrem": _per_hour(len(moments) - in_rem, sleep_min - rem_min),
    }
    if positions is not None:
        supine = positions == BodyPosition.SUPINE
        seconds = moments[(moments >= 0) & (moments < len(supine))].astype(np.int64)
        supine_s = int(np.sum(supine & sleep.asleep_each_second(len(supine))))
        figures[f"{name}_supine"] = _per_hour(int(supine[seconds].sum()), supine_s / 60)
    return figures


def _oxygen(
    oximetry: Oximetry, sleep: SleepTime, sleep_min: float
) -> tuple[dict[str, float | None], float]:
    """The figures, and the minutes of sleep that have a reading."""
    spo2 = oximetry.spo2[sleep.asleep_each_second(len(oximetry.spo2)) & np.isfinite(oximetry.spo2)]
    if not len(spo2):
        return {}, 0.0
    figures: dict[str, float | None] = {
        "spo2_mean": round(float(spo2.mean(dtype=np.float64)), 2),
        "spo2_min": round(float(spo2.min()), 1),
        "t90_min": int(np.sum(spo2 < _UNDER_90)) / 60,
    }
    for points in (3, 4):
        deep = [found for found in oximetry.desaturations if found.depth >= points]
        counted = sleep.moments_in_sleep([d.onset_s for d in deep], [d.nadir_s for d in deep])
        figures[f"odi_{points}"] = _per_hour(len(counted), sleep_min)
    return figures, len(spo2) / 60


def _per_hour(count: int, minutes: float) -> float | None:
    return count * 60 / minutes if minutes > 1e-6 else None

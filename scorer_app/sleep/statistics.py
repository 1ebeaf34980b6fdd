"""The AASM's summary figures of a night."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.sleep.breathing.counting import counted_arousals
from scorer_app.sleep.breathing.figures import BREATHING_FIELDS, BreathingFigures, breathing_figures
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.breathing.sleep_time import SleepTime
from scorer_app.sleep.clock import moment_text
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage


@dataclass(frozen=True)
class SleepStatistics(BreathingFigures):
    """A night's sleep figures.

    A figure that the night does not define, such as a latency never reached, is `None`.
    """

    trt_min: float
    tst_min: float
    sleep_latency_min: float | None
    rem_latency_min: float | None
    waso_min: float | None
    sleep_efficiency_pct: float | None
    unscored_min: float
    stage_min: dict[str, float]
    stage_pct: dict[str, float | None]
    arousal_index: float | None
    awakenings: int | None
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, object]:
        figures = {name: value for name, value in asdict(self).items() if name != "warnings"}
        return dict(sorted(figures.items(), key=lambda figure: figure[0] in BREATHING_FIELDS))


def lights_of(hypnogram: Hypnogram) -> tuple[float | None, float | None]:
    """The first lights-off among the scoring's events, and the lights-on that ends the night."""

    def onsets(label: str) -> list[float]:
        wanted = label.casefold()
        return [e.onset_s for e in hypnogram.events if e.label.casefold() == wanted]

    # A mark outside the night, such as a lights-on at hook-up, does not bound it.
    end_s = hypnogram.onset_s + hypnogram.duration_s
    off = min((onset for onset in onsets(LIGHTS_OFF) if onset < end_s), default=None)
    after_s = max(hypnogram.onset_s, hypnogram.onset_s if off is None else off)
    return off, max((onset for onset in onsets(LIGHTS_ON) if onset > after_s), default=None)


def sleep_statistics(
    hypnogram: Hypnogram,
    lights_off_s: float | None = None,
    lights_on_s: float | None = None,
    signals: BreathingSignals | None = None,
) -> SleepStatistics:
    """Figures from lights-off to lights-on: those given, else the scoring's own, else its ends.

    An epoch that the lights cut counts for its part in the dark. Dark time that the scoring does
    not cover is unscored. `signals` adds the figures of oxygen and position.
    """
    off, on, warnings = _dark_period(hypnogram, lights_off_s, lights_on_s)
    edges = np.clip(hypnogram.onset_s + np.arange(len(hypnogram) + 1) * EPOCH_S, off, on) / 60
    onsets, minutes, stages = edges[:-1], np.diff(edges), hypnogram.stages
    stage_min = {stage.label: float(minutes[stages == stage].sum()) for stage in STAGES}
    asleep = (stages > Stage.W) & (minutes > 0)
    in_rem = asleep & (stages == Stage.R)
    trt, tst = (on - off) / 60, float(minutes[asleep].sum())

    sleep_latency = rem_latency = waso = awakenings = None
    if asleep.any():
        first = int(asleep.argmax())
        sleep_latency = float(onsets[first] - off / 60)
        waso = float(minutes[first:][stages[first:] == Stage.W].sum())
        rem_latency = float(onsets[in_rem.argmax()] - onsets[first]) if in_rem.any() else None
        # Counted as returns to sleep, which leaves out the final awakening.
        scored = stages[first:][(stages[first:] != Stage.UNSCORED) & (minutes[first:] > 0)]
        awakenings = int(np.sum((scored[:-1] == Stage.W) & (scored[1:] != Stage.W)))

    sleep = SleepTime(hypnogram, off, on)
    # With no arousal marked, nobody may have looked: that is not an index of 0.
    has_arousals = any(event.is_arousal for event in hypnogram.events)
    breathing, cautions = breathing_figures(
        sleep, signals or BreathingSignals(), tst, stage_min[Stage.R.label]
    )
    return SleepStatistics(
        trt_min=trt,
        tst_min=tst,
        sleep_latency_min=sleep_latency,
        rem_latency_min=rem_latency,
        waso_min=waso,
        sleep_efficiency_pct=100 * tst / trt if trt else None,
        unscored_min=max(0.0, round(trt - sum(stage_min.values()), 9)),
        stage_min=stage_min,
        stage_pct={s.label: 100 * stage_min[s.label] / tst if tst else None for s in STAGES[1:]},
        arousal_index=len(counted_arousals(sleep)) * 60 / tst if tst and has_arousals else None,
        awakenings=awakenings,
        warnings=(*warnings, *cautions),
        **breathing,
    )


def in_the_dark(hypnogram: Hypnogram) -> NDArray[np.bool_]:
    """The epochs whose middle lies between the scoring's lights-off and lights-on."""
    off, on = lights_of(hypnogram)
    middles = hypnogram.onset_s + (np.arange(len(hypnogram)) + 0.5) * EPOCH_S
    return (middles >= (-np.inf if off is None else off)) & (
        middles < (np.inf if on is None else on)
    )


def _dark_period(
    hypnogram: Hypnogram, given_off: float | None, given_on: float | None
) -> tuple[float, float, tuple[str, ...]]:
    marked_off, marked_on = lights_of(hypnogram)
    begin, end = hypnogram.onset_s, hypnogram.onset_s + hypnogram.duration_s
    off = next(value for value in (given_off, marked_off, begin) if value is not None)
    on = next(value for value in (given_on, marked_on, end) if value is not None)
    if len(hypnogram) and not (np.isfinite([off, on]).all() and max(off, begin) < min(on, end)):
        raise ScorerError(
            f"Lights-off at {off:g} s and lights-on at {on:g} s enclose none of the scoring.",
            f"Give seconds from 0 to {end:g} ({moment_text(hypnogram.start, 0)} to "
            f"{moment_text(hypnogram.start, end)}), with lights-off first.",
            hypnogram.path,
        )
    warnings = [
        f"{name} is marked at {moment_text(hypnogram.start, marked)}."
        for name, given, marked in (
            (LIGHTS_OFF, given_off, marked_off),
            (LIGHTS_ON, given_on, marked_on),
        )
        if given is None and marked is not None
    ]
    if (outside_s := max(begin - off, 0) + max(on - end, 0)) >= 1:
        warnings.append(
            f"{round(outside_s / 60, 2):g} min between lights off and lights on lie outside the "
            "scoring, and count as unscored."
        )
    return off, on, tuple(warnings)

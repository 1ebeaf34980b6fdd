"""A night's measures as the columns of a table, each with its unit and meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from statistics import fmean
from typing import Any

from scorer_app.review.measures.night import EegMeasures, NightMeasures
from scorer_app.signals.yasa_events import SLOW_WAVE, SPINDLE
from scorer_app.sleep.band_power import BANDS_HZ, NREM, SWA
from scorer_app.sleep.breathing.figures import BREATHING_FIELDS
from scorer_app.sleep.clock import clock_text
from scorer_app.sleep.stage import STAGES
from scorer_app.sleep.statistics import SleepStatistics, lights_of

Value = float | int | str | None

_HOURS = 8
_CYCLES = 4


@dataclass(frozen=True)
class Column:
    """One measure. `read` gives `None` where the night does not define it."""

    name: str
    unit: str
    meaning: str
    read: Callable[[Any], Value]


def measures_row(measures: NightMeasures) -> dict[str, Value]:
    """The value of each of `COLUMNS`, by name. Fractions are rounded to four places."""
    values = ((column.name, column.read(measures)) for column in COLUMNS)
    return {name: round(v, 4) if isinstance(v, float) else v for name, v in values}


def _statistics_columns() -> Iterator[Column]:
    """Read from `SleepStatistics`."""
    for name, unit, meaning in (
        ("trt_min", "min", "Lights-off to lights-on; the whole recording where they are not set"),
        ("tst_min", "min", "Total sleep time: N1, N2, N3 and R from lights-off to lights-on"),
        ("sleep_latency_min", "min", "Lights-off to the first epoch of sleep"),
        ("rem_latency_min", "min", "The first epoch of sleep to the first R"),
        ("waso_min", "min", "All W from the first epoch of sleep to lights-on"),
        (
            "sleep_efficiency_pct",
            "%",
            "Total sleep time as a share of the time from lights-off to lights-on",
        ),
        ("unscored_min", "min", "Time from lights-off to lights-on that is neither sleep nor wake"),
        ("arousal_index", "/h", "Arousals per hour of sleep; empty if none is marked"),
        ("awakenings", "", "Periods of W with sleep before and after them"),
    ):
        yield Column(name, unit, meaning, attrgetter(name))
    for stage in (stage.label for stage in STAGES):
        yield Column(f"{stage}_min", "min", f"Time in {stage}", partial(_by, "stage_min", stage))
    for stage in (stage.label for stage in STAGES[1:]):
        meaning = f"{stage} as a share of total sleep time"
        yield Column(f"{stage}_pct", "%", meaning, partial(_by, "stage_pct", stage))


def _by(field: str, stage: str, statistics: SleepStatistics) -> Value:
    value: Value = getattr(statistics, field)[stage]
    return value


def _breathing_columns() -> Iterator[Column]:
    """Read from `SleepStatistics`."""
    for name, figure in BREATHING_FIELDS.items():
        meaning = f"{figure.meaning}; empty without the marks or the signal"
        yield Column(name, figure.unit, meaning, attrgetter(name))


def _night_columns() -> Iterator[Column]:
    """Read from `NightMeasures`."""
    for index, state in enumerate(("off", "on")):
        meaning = f"Lights-{state} on the clock; empty if it is not set or the clock is unknown"
        yield Column(f"lights_{state}", "hh:mm:ss", meaning, partial(_lights_clock, index))
        meaning = f"Lights-{state} from the recording's start; empty if it is not set"
        yield Column(f"lights_{state}_s", "s", meaning, partial(_lights_s, index))
    yield Column("cycles", "", "Complete NREM-REM cycles", _cycle_count)
    yield Column("cycle_min", "min", "The mean length of the complete cycles", _cycle_length)


def _lights_s(index: int, night: NightMeasures) -> float | None:
    return lights_of(night.hypnogram)[index]


def _lights_clock(index: int, night: NightMeasures) -> Value:
    start, second = night.hypnogram.start, _lights_s(index, night)
    return None if start is None or second is None else clock_text(start, second)


def _cycle_count(night: NightMeasures) -> Value:
    return sum(cycle.complete for cycle in night.cycles) if night.statistics else None


def _cycle_length(night: NightMeasures) -> Value:
    lengths = [cycle.duration_min for cycle in night.cycles if cycle.complete]
    return fmean(lengths) if lengths else None


def _eeg_columns() -> Iterator[Column]:
    """Read from `EegMeasures`."""
    meaning = "The channel of the band powers and slow waves: a frontal one where there is one"
    yield Column("eeg_channel", "", meaning, lambda eeg: eeg.channel and eeg.channel.label)
    meaning = "The epochs of N2 and N3 that are unflagged on that channel"
    yield Column("nrem_epochs", "", meaning, lambda e: e.channel and e.band(SWA).epochs)
    for band, (low, high) in BANDS_HZ.items():
        for group, stages in ((NREM, "N2 and N3"), ("N2", "N2"), ("N3", "N3"), ("R", "R")):
            what = f"Power at {low:g}–{high:g} Hz in unflagged {stages}"
            read = partial(_band, band, group)
            yield Column(f"{band}_{group}_uv2", "µV²", what, partial(read, "power_uv2"))
            meaning = f"{what}, as a fraction of that from 0.5 Hz to 30 Hz or half the rate"
            yield Column(f"{band}_{group}_relative", "", meaning, partial(read, "relative"))
    for hour in range(_HOURS):
        meaning = f"Slow-wave activity in the N2 and N3 of hour {hour + 1} from sleep onset"
        yield Column(f"swa_hour{hour + 1}_uv2", "µV²", meaning, partial(_swa_of_hour, hour))
    for cycle in range(_CYCLES):
        meaning = f"Slow-wave activity in the N2 and N3 of cycle {cycle + 1}"
        yield Column(f"swa_cycle{cycle + 1}_uv2", "µV²", meaning, partial(_swa_of_cycle, cycle))
    for name, wave in (("spindle", SPINDLE), ("slow_wave", SLOW_WAVE)):
        meaning = f"{wave}s that YASA finds in a minute of unflagged N2 and N3, if counted"
        yield Column(f"{name}_density", "/min", meaning, partial(EegMeasures.density, wave=wave))
        meaning = f"The channel on which {wave.lower()}s were counted"
        yield Column(f"{name}_channel", "", meaning, partial(_wave_channel, wave))


def _band(band: str, group: str, field: str, eeg: EegMeasures) -> Value:
    value: Value = getattr(eeg.band(band, group), field)
    return value


def _swa_of_hour(index: int, eeg: EegMeasures) -> Value:
    return eeg.swa_within(eeg.hours[index]).power_uv2 if index < len(eeg.hours) else None


def _swa_of_cycle(index: int, eeg: EegMeasures) -> Value:
    return eeg.swa_within(eeg.cycles[index].epochs).power_uv2 if index < len(eeg.cycles) else None


def _wave_channel(wave: str, eeg: EegMeasures) -> Value:
    counts = eeg.counts_of(wave)
    return counts.channel if counts and eeg.density(wave) is not None else None


def _of_part(
    part: str, columns: Iterator[Column], prefix: str = "", note: str = ""
) -> list[Column]:
    """The same columns, read from one attribute of `NightMeasures`."""

    def read(column: Column, night: NightMeasures) -> Value:
        source = getattr(night, part)
        return None if source is None else column.read(source)

    return [Column(prefix + c.name, c.unit, c.meaning + note, partial(read, c)) for c in columns]


_BY_HEADBAND = (c for c in _statistics_columns() if c.name not in ("trt_min", "arousal_index"))

COLUMNS: tuple[Column, ...] = (
    *_of_part("statistics", _statistics_columns()),
    *_of_part("statistics", _breathing_columns()),
    *_night_columns(),
    *_of_part("main", _eeg_columns()),
    *_of_part(
        "headband_statistics",
        _BY_HEADBAND,
        "headband_",
        ". With PSG and headband: from automatic staging of the headband alone",
    ),
    *_of_part(
        "paired",
        _eeg_columns(),
        "headband_",
        ". With PSG and headband: measured on the headband, using the PSG's stages",
    ),
)
"""Each is read from a `NightMeasures`. A headband that was worn alone fills the plain columns."""

"""A generated PSG and headband of one night, with the truth about both. Nobody slept for it."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorer_app.atomic import atomic_path
from scorer_app.progress import Progress, no_progress
from scorer_app.signals.synthetic.breathing import RANGES, breathing_channels, plan_breathing_events
from scorer_app.signals.synthetic.faults import Fault, plan_faults, spoil
from scorer_app.signals.synthetic.stages import plan_arousals, plan_stages
from scorer_app.signals.synthetic.waves import RATE_HZ, Sleeper, mixed
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel, Recording, Samples
from scorer_app.sleep.stage import EPOCH_S

FILE_NAMES = {Device.PSG: "synthetic-psg.edf", Device.HEADBAND: "synthetic-headband.edf"}

_PATIENT_CODE = "SYNTHETIC"
_PATIENT_NAME = "Not_a_person"
_START = datetime.datetime(2025, 1, 15, 22, 45)
_HEADBAND_CLOCK_ERROR_S = 83
_RATES_HZ = {Device.PSG: RATE_HZ, Device.HEADBAND: 200}
_RANGE_UV = (-2000, 2000)
_ACTIVITY = "Generating a synthetic night"

# How much of each source an electrode picks up. The eyes' two leads see them out of phase.
_EYE = {"common": 0.3, "front": 0.2, "own": 0.25, "slow": 0.3, "spindles": 0.15, "alpha": 0.1}
_FOREHEAD = {"common": 0.55, "front": 0.5, "own": 0.2, "slow": 0.8, "spindles": 0.45, "alpha": 0.2}
_PSG = {
    "E1-M2": {**_EYE, "gaze": 1.0, "blinks": -0.45},
    "E2-M2": {**_EYE, "gaze": -1.0, "blinks": 0.9},
    "F4-M1": {"common": 0.75, "front": 0.65, "own": 0.3, "slow": 1.0, "spindles": 0.7}
    | {"alpha": 0.3, "vertex": 0.6, "gaze": -0.1, "blinks": 0.3},
    "C4-M1": {"common": 0.8, "front": 0.25, "own": 0.5, "slow": 0.7, "spindles": 1.0}
    | {"alpha": 0.5, "vertex": 1.0, "gaze": -0.04, "blinks": 0.1},
    "O2-M1": {"common": 0.45, "own": 0.6, "slow": 0.3, "spindles": 0.3}
    | {"alpha": 1.0, "vertex": 0.2},
}
HEADBAND_WEIGHTS = {
    "AF7": {**_FOREHEAD, "vertex": 0.3, "gaze": 0.3, "blinks": 0.7},
    "AF8": {**_FOREHEAD, "vertex": 0.3, "gaze": -0.3, "blinks": 0.7},
}


@dataclass(frozen=True, eq=False)
class SyntheticNight:
    """Two generated recordings, with their true stages, clock map and faults."""

    psg: Recording
    headband: Recording
    """On its own clock. Its header's start is wrong by over a minute, as real ones are."""
    hypnogram: Hypnogram
    """On the PSG's epochs, with the arousals and any breathing events."""
    clock_map: ClockMap
    faults: tuple[Fault, ...]


def synthetic_night(
    epoch_count: int = 900,
    seed: int = 0,
    *,
    offset_s: float = 47.3,
    drift_ppm: float = 60.0,
    with_faults: bool = True,
    with_breathing: bool = False,
    progress: Progress = no_progress,
) -> SyntheticNight:
    """Generate a night. The headband starts `offset_s` after the PSG, and stops with it.

    `with_breathing` adds breathing, oxygen and position to the PSG, and changes no other signal.
    """
    clock_map = ClockMap.from_offset(offset_s, drift_ppm)
    headband_s = int(clock_map.to_headband(epoch_count * EPOCH_S))
    if epoch_count < 1 or headband_s < 1:
        raise ValueError("the night must last beyond the headband's start")
    rng = np.random.default_rng(seed)
    stages = plan_stages(epoch_count, rng)
    arousals = plan_arousals(stages, rng)
    sleeper = Sleeper(stages, arousals, rng)
    on_body = body_signals(sleeper, _PSG | HEADBAND_WEIGHTS, progress)
    on_body |= {"Chin EMG": sleeper.muscle(), "ECG": sleeper.heart()}
    signals = {
        Device.PSG: {label: on_body[label] for label in on_body if label not in HEADBAND_WEIGHTS},
        Device.HEADBAND: {
            label: _as_headband_records(on_body[label], clock_map, headband_s, rng)
            for label in HEADBAND_WEIGHTS
        },
    }

    faults = plan_faults(epoch_count) if with_faults else ()
    for fault in faults:
        seconds = np.array([fault.epochs.start, fault.epochs.stop], np.float64) * EPOCH_S
        if fault.device is Device.HEADBAND:
            seconds = clock_map.to_headband(seconds)
        rate = _RATES_HZ[fault.device]
        start, stop = np.maximum(seconds * rate, 0).astype(int)
        if len(stretch := signals[fault.device][fault.label][start:stop]) > 1:
            spoil(stretch, rate, fault.reason, rng)

    psg, events = recording_of(signals[Device.PSG], _RATES_HZ[Device.PSG], _START), arousals
    if with_breathing:
        own_rng = np.random.default_rng([seed, 1])
        apnoeas = plan_breathing_events(stages, arousals, own_rng)
        psg = replace(psg, channels=psg.channels + breathing_channels(stages, apnoeas, own_rng))
        events = tuple(sorted(arousals + apnoeas))

    late = datetime.timedelta(seconds=round(offset_s) + _HEADBAND_CLOCK_ERROR_S)
    return SyntheticNight(
        psg,
        recording_of(signals[Device.HEADBAND], _RATES_HZ[Device.HEADBAND], _START + late),
        replace(Hypnogram.from_stages(stages), start=_START, events=events),
        clock_map,
        faults,
    )


def write_pair(
    night: SyntheticNight, folder: Path, progress: Progress = no_progress
) -> dict[Device, Path]:
    """Write two EDF files, named as in `FILE_NAMES`, whose headers say that they are synthetic."""
    recordings = {Device.PSG: night.psg, Device.HEADBAND: night.headband}
    for done, (device, recording) in enumerate(recordings.items()):
        progress(done / len(recordings), "Writing the synthetic night")
        write_edf(recording, folder / FILE_NAMES[device])
    return {device: folder / name for device, name in FILE_NAMES.items()}


def is_synthetic(recording: Recording) -> bool:
    """Whether it came from here, in memory or by way of a file."""
    return recording.patient.split()[:1] == [_PATIENT_CODE]


def body_signals(
    sleeper: Sleeper,
    electrodes: Mapping[str, Mapping[str, float]],
    progress: Progress = no_progress,
) -> dict[str, Samples]:
    """What each electrode picks up, from its weight for each source."""
    makers = {
        "common": sleeper.background,
        "front": sleeper.background,
        "alpha": sleeper.alpha,
        "spindles": sleeper.spindles,
        "slow": sleeper.slow_waves,
        "vertex": sleeper.vertex_waves,
        "gaze": sleeper.gaze,
        "blinks": sleeper.blinks,
        "scalp_muscle": sleeper.muscle,
    }
    sources, signals = {}, {}
    for done, (name, make) in enumerate(makers.items()):
        progress(0.4 * done / len(makers), _ACTIVITY)
        sources[name] = make()
    for done, (label, weights) in enumerate(electrodes.items()):
        progress(0.4 + 0.5 * done / len(electrodes), _ACTIVITY)
        sources["own"] = sleeper.background()
        signals[label] = mixed(sources, scalp_muscle=0.15, **weights)
    return signals


def _as_headband_records(
    on_body: Samples, clock_map: ClockMap, duration_s: int, rng: np.random.Generator
) -> Samples:
    """Sampled by the headband's own clock, through a noisier amplifier."""
    rate, (segment,) = _RATES_HZ[Device.HEADBAND], clock_map.segments
    places = (segment.psg_start_s + np.arange(duration_s * rate) * (segment.pace / rate)) * RATE_HZ
    samples = np.interp(places, np.arange(len(on_body)), on_body, 0, 0)
    return np.asarray(samples + 1.5 * rng.standard_normal(len(samples), np.float32), np.float32)


def recording_of(signals: Mapping[str, Samples], rate: int, start: datetime.datetime) -> Recording:
    channels = tuple(Channel.from_samples(n, kind_of(n), rate, x) for n, x in signals.items())
    return Recording(channels, channels[0].sample_count / rate, start, patient=_PATIENT_CODE)


def write_edf(recording: Recording, path: Path) -> None:
    import edfio

    start = recording.start if isinstance(recording.start, datetime.datetime) else _START
    signals = [
        edfio.EdfSignal(
            np.clip(channel.read(), *_RANGE_UV).astype(np.float64),
            channel.rate_hz,
            label=channel.label,
            transducer_type="Synthetic",
            physical_dimension=channel.unit,
            physical_range=RANGES.get(channel.label, _RANGE_UV),
            # Whole numbers are stored as they are.
            digital_range=RANGES.get(channel.label, (-32768, 32767)),
        )
        for channel in recording.channels
    ]
    edf = edfio.Edf(
        signals,
        patient=edfio.Patient(code=_PATIENT_CODE, name=_PATIENT_NAME),
        recording=edfio.Recording(startdate=start.date(), equipment_code="Sleep_Scorer_synthetic"),
        starttime=start.time(),
    )
    with atomic_path(path) as scratch:
        edf.write(scratch)

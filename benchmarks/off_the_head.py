"""Simulated noise that is called sleep, and real EEG that is taken for noise.

python -m benchmarks.off_the_head [noise] [real] [noisy_headbands]

The limits were chosen with other seeds; the real recordings are not held out.
"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.harness import shared
from benchmarks.simulation import Settings, nights, real_night, recording_of, simulate
from benchmarks.table_noise import NOISE_KINDS, table_noise
from scorer_app import api
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.signals.quality import fault_finder
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.sleep.checks.lights import suggested_lights
from scorer_app.sleep.checks.plausibility import implausibilities
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model

FIRST_SEED = 1000
TRIALS_A_KIND = 12
REAL_PART_S = 3 * 3600
PLACES = ("before", "within", "after")


def _worn(trial: int, rng: np.random.Generator) -> tuple[str, Recording]:
    """In turn: a Sleep-EDF night, one of its channels, a clinic's channel and a headband."""
    night = rng.choice(nights(tuning=False))
    if trial % 4 == 2:
        return "clinic", read_recording(shared("data", "full-rate", "ucd022-PSG.edf"))
    if trial % 4 == 3:
        rate = int(rng.choice([100, 128, 250, 256]))
        settings = Settings(seed=trial, rate=rate, offset=real_night(night).duration_s - 7400)
        return "simulated headband", simulate(night, settings).headband
    channels = real_night(night).channels[: 1 if trial % 4 else 4]
    name = "20 Hz, one channel" if trial % 4 else "20 Hz, four channels"
    return name, recording_of({c.label: c.read() for c in channels}, 20)


def _with_noise(
    worn: Recording, kind: str, place: str, rng: np.random.Generator
) -> tuple[Recording, np.ndarray, np.ndarray]:
    """The recording, its epochs that are wholly noise, and those that have none."""
    rate, worn_s = worn.channels[0].rate_hz, min(worn.duration_s, REAL_PART_S)
    at_s = int({"before": 0, "within": rng.uniform(0.3, 0.7), "after": 1}[place] * worn_s)
    length_s, size = rng.choice([1800, 1800, 3600, 10800]), np.exp(rng.uniform(0, np.log(60)))
    knocks, signals = rng.choice([0, 4, 12, 30]), {}
    for channel in worn.channels:
        noise = table_noise(kind, round(length_s * rate), rate, size, rng, knocks)
        signals[channel.label] = np.insert(channel.read_seconds(0, worn_s), int(at_s * rate), noise)
    recording = recording_of(signals, rate)
    onsets = np.arange(recording.epoch_count) * EPOCH_S
    inside = (onsets >= at_s) & (onsets + EPOCH_S <= at_s + length_s)
    return recording, inside, (onsets + EPOCH_S <= at_s) | (onsets >= at_s + length_s)


def _without_the_detector(recording: Recording) -> np.ndarray:
    shortest, fault_finder.SHORTEST_EPOCHS = fault_finder.SHORTEST_EPOCHS, sys.maxsize
    try:
        return api.stage(recording).stages
    finally:
        fault_finder.SHORTEST_EPOCHS = shortest


def noise() -> None:
    model, shares = load_model(bundled_models()[DEFAULT_MODEL]), defaultdict(list)
    for trial in range(TRIALS_A_KIND * len(NOISE_KINDS)):
        rng = np.random.default_rng(FIRST_SEED + trial)
        kind, place = NOISE_KINDS[trial // TRIALS_A_KIND], PLACES[trial % len(PLACES)]
        device, worn = _worn(trial, rng)
        recording, inside, outside = _with_noise(worn, kind, place, rng)
        staging = auto_stage(recording, model)
        off = next(iter(staging.flags.reasons.values())) == FlagReason.OFF_THE_HEAD
        asleep, before = staging.hypnogram.stages > Stage.W, _without_the_detector(recording)
        row = asleep[inside].mean(), (before > Stage.W)[inside].mean(), off[inside].mean()
        for group in (("1", kind), ("2", device), ("3", place), ("4", "all")):
            shares[group].append((*row, off[outside].sum()))
    print("Simulated noise: stretches; mean share called sleep, without the detector, and flagged;")
    print("stretches with over 5% called sleep; worn epochs flagged beside a stretch, on average")
    for (_, name), rows in sorted(shares.items()):
        asleep, before, flagged, beside = np.array(rows).T
        means = " ".join(f"{share.mean():7.1%}" for share in (asleep, before, flagged))
        print(f"  {name:<22}{len(rows):3} {means} {np.sum(asleep > 0.05):3} {beside.mean():5.1f}")


def _taken_for_noise(recording: Recording) -> np.ndarray:
    """For each epoch: off the head, and on any EEG that looks lifeless while others do not."""
    reasons = np.array(list(flag_recording(recording).reasons.values()))
    lost = (reasons == FlagReason.LOST_CONTACT).any(axis=0)
    return np.array([(reasons == FlagReason.OFF_THE_HEAD).any(axis=0), lost])


def real() -> None:
    print("Real recordings: epochs, off the head, lost contact of any cause")
    held_out = nights(tuning=False)
    clinic = sorted(shared("data", "wake-n3").glob("*-PSG.edf"))
    sleep_edf = sorted(shared("data", "sleep-edf").glob("*-PSG.edf"))
    full_rate = [p for p in shared("data", "full-rate").glob("*.edf") if "Hypnogram" not in p.name]
    for name, paths in {
        "sleep-edf": [path for path in sleep_edf if path.name[:8] in held_out],
        "full-rate": full_rate,
        "wake-n3": clinic[6:],
        "tuning people": [p for p in sleep_edf if p.name[:8] not in held_out] + clinic[:6],
    }.items():
        off, lost = np.hstack([_taken_for_noise(read_recording(path)) for path in paths])
        print(f"  {name:<16}{len(off):6} {off.mean():7.2%} {lost.mean():7.2%}", flush=True)
    alone = [
        recording_of({"EEG": c.read()}, 20) for n in held_out for c in real_night(n).channels[:2]
    ]
    off = np.hstack([_taken_for_noise(recording)[0] for recording in alone])
    print(f"  each EEG of sleep-edf alone: {off.mean():.2%} of {len(off)}")
    scorings = [read_scoring(path) for path in _scorings_of([*sleep_edf, *full_rate])]
    odd = sum(bool(implausibilities(scoring)) for scoring in scorings)
    long = sum(bool(suggested_lights(scoring)) for scoring in scorings)
    print(f"  of {len(scorings)} scorings: {odd} implausible, {long} with lights suggested")


def _scorings_of(paths: list) -> list:
    return [p.with_name(p.name.replace("PSG", "Hypnogram")) for p in paths if "PSG" in p.name]


def noisy_headbands() -> None:
    print("Simulated headbands that are worn: pink noise in µV, epochs off the head")
    for size in (6, 15, 30):
        settings = Settings(seed=FIRST_SEED, noise_uv=size, corrupt=0, rate=100)
        worn = (simulate(night, settings).headband for night in nights(tuning=False)[::2])
        off, lost = np.hstack([_taken_for_noise(recording) for recording in worn])
        print(f"  {size:3} {off.mean():7.2%}, and {lost.mean():.2%} with lost contact", flush=True)


if __name__ == "__main__":
    for part in (noise, real, noisy_headbands):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()

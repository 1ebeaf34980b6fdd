"""How often a wrong hypnogram is noticed, and how often a true one is doubted.

Each night is staged by a model that never saw the person. The limits were chosen on the tuning
people (`--tuning`), and the figures are of the others, but for the limit on κ, which was added
after seeing them. All devices but the first two are simulated.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import signal

from benchmarks.harness import SCRATCH, shared
from benchmarks.simulation import Settings, nights, only, real_night, recording_of, simulate
from benchmarks.staging_folds import fold_models
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.checks.mismatch import find_mismatch
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import load_model

FRONTAL = "EEG Fpz-Cz"
STAGED = SCRATCH / "mismatch"


def devices(name: str) -> dict[str, Recording]:
    psg, settings = real_night(name), Settings(highpass=3)
    frontal, rate = psg.channel(FRONTAL).read(), psg.channel(FRONTAL).rate_hz
    clock_map = ClockMap.from_offset(settings.offset, settings.drift_ppm)
    ruined = signal.sosfilt(signal.butter(4, 6, "high", fs=rate, output="sos"), frontal)
    ruined += np.random.default_rng(0).normal(0, 6, len(ruined))
    return {
        "All channels": psg,
        "One channel": only(psg, FRONTAL),
        "EOG as EEG": recording_of({FRONTAL: psg.channel("EOG horizontal").read()}, rate),
        "3 Hz high-pass": clock_map.onto_psg(simulate(name, settings).headband, psg),
        "EMG as EEG": recording_of({FRONTAL: psg.channel("EMG submental").read()}, rate),
        "6 Hz high-pass, noise": recording_of({FRONTAL: ruined}, rate),
    }


def stagings(name: str) -> dict[str, Hypnogram]:
    """Made once. Delete `STAGED` to stage anew."""
    path = STAGED / f"{name}.npz"
    if not path.exists():
        model = load_model(next(file for file, unseen in fold_models(4, 3) if name[:5] in unseen))
        staged = {d: auto_stage(r, model).hypnogram.probabilities for d, r in devices(name).items()}
        STAGED.mkdir(parents=True, exist_ok=True)
        np.savez(path, **staged)
    with np.load(path) as stored:
        return {device: Hypnogram.from_probabilities(stored[device]) for device in stored}


def moved(stages: np.ndarray, shift: int, count: int) -> np.ndarray:
    source = np.arange(count) - shift
    inside = (source >= 0) & (source < len(stages))
    return np.where(inside, stages[source % len(stages)], Stage.UNSCORED)


def cases(
    truth: np.ndarray, others: list[np.ndarray], staged: Hypnogram, rng: np.random.Generator
) -> Iterator[tuple[str, np.ndarray]]:
    count, wrong = len(truth), truth != staged.stages
    doubt_rank = np.argsort(np.argsort(np.nan_to_num(staged.confidence))) / count
    picks = [
        *(rng.random(count) < share for share in (0.1, 0.25)),
        *(doubt_rank < share for share in (0.1, 0.25, 0.5)),
        *(wrong & (rng.random(count) < share) for share in (1 / 3, 1)),
        wrong | (rng.random(count) < 0.05),
        *(np.arange(count) * 4 // count == quarter for quarter in range(4)),
    ]
    yield "True", truth
    for picked in picks:
        yield "True, in part", np.where(picked, truth, Stage.UNSCORED)
    for other in others:
        yield "Another night's", moved(other, 0, count)
        yield "Another's, a quarter", np.where(picks[1], moved(other, 0, count), Stage.UNSCORED)
    for name, shifts in {"1": (1,), "2 to 4": (2, 4), "10 to 120": (10, 40, 120)}.items():
        for shift in shifts:
            yield f"Shifted by {name}", moved(truth, shift, count)
            yield f"Shifted by {name}", moved(truth, -shift, count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    names, rng = nights(tuning=parser.parse_args().tuning), np.random.default_rng(0)
    folder = shared("data", "sleep-edf")
    truths = {name: read_scoring(folder / f"{name}-Hypnogram.edf").stages for name in names}
    doubted: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for name, truth in truths.items():
        others = [stages for other, stages in truths.items() if other != name]
        for device, staged in stagings(name).items():
            for case, stages in cases(truth, others, staged, rng):
                found = find_mismatch(Hypnogram.from_stages(stages), staged)
                doubted[case][device].append(found is not None)
    print(f"Hypnograms doubted, on {len(names)} nights")
    print(f"| Hypnogram | {' | '.join(doubted['True'])} |")
    for case, by_device in doubted.items():
        print(f"| {case} | {' | '.join(f'{sum(d)} of {len(d)}' for d in by_device.values())} |")


if __name__ == "__main__":
    main()

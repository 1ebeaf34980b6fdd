"""The `context` model by cross-validation over people, through the path that `stage` takes.

python -m benchmarks.staging_accuracy [--folds 4] [--members 3]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.harness import shared
from benchmarks.simulation import (
    Settings,
    as_unknown_device,
    only,
    real_night,
    recording_of,
    simulate,
)
from benchmarks.staging_folds import DESIGN_PEOPLE, fold_models
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import load_model
from scorer_app.training.calibration import calibration_error
from scorer_app.training.cohort_listing import ListedNight, list_nights

FRONTAL = "EEG Fpz-Cz"
REVIEWED_SHARE = 0.25
NAP_EPOCHS = 40
LEAST_WAKE_EPOCHS = 40


@dataclass(frozen=True)
class Staged:
    person: str
    truth: np.ndarray
    hypnogram: Hypnogram


def excerpt(recording: Recording, epochs: np.ndarray) -> Recording:
    rate = recording.channels[0].rate_hz
    by_epoch = {c.label: c.read().reshape(recording.epoch_count, -1) for c in recording.channels}
    return recording_of({label: rows[epochs].ravel() for label, rows in by_epoch.items()}, rate)


def cases(night: ListedNight, with_headband: bool) -> Iterator[tuple[str, Recording, np.ndarray]]:
    recording, truth = real_night(night.name), night.scoring.read().stages
    yield "All channels", recording, truth
    yield "One frontal EEG channel", only(recording, FRONTAL), truth
    yield "The same, from an unknown device", as_unknown_device(only(recording, FRONTAL)), truth
    if with_headband:
        settings = Settings(rate=500)
        headband = simulate(night.name, settings).headband
        middles = settings.true_psg_s((np.arange(headband.epoch_count) + 0.5) * EPOCH_S)
        yield "Simulated headband", headband, truth[(middles // EPOCH_S).astype(int)]

    wake, asleep = np.flatnonzero(truth == Stage.W), np.flatnonzero(truth > Stage.W)
    nap = max(np.argmax(truth == Stage.N2) - NAP_EPOCHS // 2, 0) + np.arange(NAP_EPOCHS)
    excerpts = {"20-minute nap": nap}
    if len(wake) >= LEAST_WAKE_EPOCHS:
        first_half = np.arange(asleep[0], asleep[0] + len(truth) // 2)
        excerpts["Half wake"] = np.r_[np.resize(wake, len(first_half)), first_half]
        excerpts["No sleep"] = wake
    for name, epochs in excerpts.items():
        yield f"{name}, frontal", excerpt(only(recording, FRONTAL), epochs), truth[epochs]


def agreement_of(nights: list[Staged]) -> Agreement:
    truth = np.concatenate([night.truth for night in nights])
    return Agreement.between(truth, np.concatenate([night.hypnogram.stages for night in nights]))


def after_review(night: Staged) -> Staged:
    """A person corrects the least confident epochs, beginning with those that have no stage."""
    order = np.argsort(np.nan_to_num(night.hypnogram.confidence), kind="stable")
    reviewed = order[: round(REVIEWED_SHARE * len(order))]
    stages = night.hypnogram.stages.copy()
    stages[reviewed] = night.truth[reviewed]
    return Staged(night.person, night.truth, Hypnogram.from_stages(stages))


def minutes_over(night: Staged) -> np.ndarray:
    """The model's minutes of each stage less the scorer's, in the epochs that both staged."""
    stages = night.hypnogram.stages
    both = (night.truth != Stage.UNSCORED) & (stages != Stage.UNSCORED)
    ours, theirs = (np.bincount(s[both], minlength=len(STAGES)) for s in (stages, night.truth))
    return (ours - theirs) * EPOCH_S / 60


def report_minutes(results: dict[str, list[Staged]]) -> None:
    print(f"\n| Bias (mean error), min | Nights | {' | '.join(s.label for s in STAGES)} |")
    for name, nights in results.items():
        others = [night for night in nights if night.person not in DESIGN_PEOPLE]
        for title, chosen in ((name, nights), (f"{name}, other people", others)):
            errors = np.array([minutes_over(night) for night in chosen])
            cells = (f"{stage.mean():+.0f} ({np.abs(stage).mean():.0f})" for stage in errors.T)
            print(f"| {title} | {len(chosen)} | {' | '.join(cells)} |")


def report(results: dict[str, list[Staged]]) -> None:
    print("| Input | Nights | ? | Accuracy | Macro F1 | κ | κ, other people | ECE | κ, reviewed |")
    for name, nights in results.items():
        truth = np.concatenate([night.truth for night in nights])
        probabilities = np.concatenate([night.hypnogram.probabilities for night in nights])
        overall = agreement_of(nights)
        figures = (
            overall.accuracy,
            overall.macro_f1,
            overall.kappa,
            agreement_of([night for night in nights if night.person not in DESIGN_PEOPLE]).kappa,
            calibration_error(probabilities, truth),
            agreement_of([after_review(night) for night in nights]).kappa,
        )
        cells = " | ".join(f"{figure:.3f}" for figure in figures)
        print(f"| {name} | {len(nights)} | {np.isnan(probabilities[:, 0]).mean():.1%} | {cells} |")
    print(f"\n| F1 | {' | '.join(stage.label for stage in STAGES)} |")
    for name, nights in results.items():
        print(f"| {name} | {' | '.join(f'{f1:.2f}' for f1 in agreement_of(nights).f1)} |")
    kappas = [agreement_of([night]).kappa for night in results["All channels"]]
    print(f"\nκ of single nights, all channels: {min(kappas):.2f} to {max(kappas):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folds", type=int, default=4)
    parser.add_argument("--members", type=int, default=3)
    args = parser.parse_args()
    nights = list_nights(shared("data", "sleep-edf")).nights
    results: dict[str, list[Staged]] = defaultdict(list)
    for path, unseen in fold_models(args.folds, args.members):
        model = load_model(path)
        for person in unseen:
            for index, night in enumerate(n for n in nights if n.person == person):
                for name, recording, truth in cases(night, with_headband=index == 0):
                    staged = auto_stage(recording, model).hypnogram
                    results[name].append(Staged(person, truth, staged))
    report(results)
    report_minutes(results)


if __name__ == "__main__":
    main()

"""How fast a review mends a night when the model learns from each answer, beside a fixed model.

The scorer is simulated, and answers with the database's scoring. Figures are means over the
nights of people on whom no setting was chosen; `--design` gives those of the others.
"""

import argparse
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path

import numpy as np

from benchmarks.learning_nights import ALL, DEVICES, FRONTAL, HEADBAND, StagedNight, staged_nights
from scorer_app.review.learning.unsaved_review import Review
from scorer_app.review.passages import REACH_EPOCHS
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import Source, Stage
from scorer_app.staging.learning.head_start import OtherNight, with_head_start

PERCENTS = range(26)
SLIPS = 0.15


@dataclass(frozen=True)
class Run:
    """One night's review: the epochs in order, and the night after each percent of it."""

    night: StagedNight
    order: list[int]
    stages: list[Stages]
    estimates: list[float]
    stop: tuple[float, float] | None = None
    """The share reviewed when the queue first said that it was enough, and κ then."""

    def kappa(self, percent: int) -> float:
        return kappa(self.night.truth, self.stages[percent])

    def errors(self, percent: int) -> int:
        stages = self.stages[percent]
        return int(np.sum((stages != self.night.truth) & (stages != Stage.UNSCORED)))

    def jumps(self, percent: int) -> float:
        steps = np.diff(self.order[: count_at(self.night, percent)])
        return float(np.mean((steps < 1) | (steps > REACH_EPOCHS)))


def kappa(truth: Stages, stages: Stages) -> float:
    return Agreement.between(truth, stages).kappa


def count_at(night: StagedNight, percent: int) -> int:
    return round(percent / 100 * len(night.truth))


def answers_to(night: StagedNight, slips: float) -> Stages:
    """The scoring, with the model's likeliest other stage in a share of the epochs."""
    rivals = np.nan_to_num(night.staging.hypnogram.probabilities) - np.eye(5)[night.truth]
    slipped = np.random.default_rng(int(night.name[2:6])).random(len(rivals)) < slips
    return np.where(slipped, rivals.argmax(axis=1), night.truth).astype(np.int8)


def with_learning(night: StagedNight, slips: float = 0) -> Run:
    review, answers = Review(night.staging, night.looks), answers_to(night, slips)
    order, stages, estimates, stop = [], [], [], None
    for percent in PERCENTS:
        while len(order) < count_at(night, percent):
            order.append(epoch := review.next_epoch())
            review.label(epoch, Stage(answers[epoch]).label)
            if stop is None and review.queue.is_enough:
                stop = (len(order) / len(answers), kappa(night.truth, review.hypnogram.stages))
        stages.append(review.hypnogram.stages)
        estimates.append(review.expected_errors)
    return Run(night, order, stages, estimates, stop)


def with_fixed_model(night: StagedNight, slips: float = 0) -> Run:
    """The riskiest epoch first, in an order that never changes."""
    own, answers = night.staging.hypnogram, answers_to(night, slips)
    risks = np.where(
        own.sources == Source.MODEL, Review(night.staging, night.looks).queue.risks, 0.5
    )
    order, stages, estimates = np.argsort(-risks, kind="stable").tolist(), [], []
    for percent in PERCENTS:
        reviewed = np.isin(np.arange(len(own)), order[: count_at(night, percent)])
        stages.append(np.where(reviewed, answers, own.stages))
        estimates.append(np.nansum(1 - own.confidence[~reviewed]))
    return Run(night, order, stages, estimates)


def gain_elsewhere(night: StagedNight, epochs: np.ndarray) -> float:
    """In κ over the other epochs, when these are given their true stages all at once."""
    labels = np.full_like(night.truth, Stage.UNSCORED)
    labels[epochs] = night.truth[epochs]
    review = Review(night.staging, night.looks)
    review.take_labels(Hypnogram.from_stages(labels))
    rest = np.where(labels == Stage.UNSCORED, night.truth, Stage.UNSCORED)
    return kappa(rest, review.hypnogram.stages) - kappa(rest, night.staging.hypnogram.stages)


def some_errors(night: StagedNight, count: int | None = None) -> np.ndarray:
    """By default, a third of them."""
    own = night.staging.hypnogram.stages
    errors = np.flatnonzero((own != night.truth) & (own != Stage.UNSCORED))
    return np.random.default_rng(0).choice(errors, count or len(errors) // 3, replace=False)


def started_from(other: Run, night: StagedNight, percent: int | None) -> Stages:
    """Before any review, with so much of the subject's other night reviewed, or all of it."""
    first, labels = other.night, other.night.truth
    if percent is not None:
        reviewed = np.isin(np.arange(len(labels)), other.order[: count_at(first, percent)])
        labels = np.where(reviewed, labels, Stage.UNSCORED).astype(np.int8)
    lesson = OtherNight(first.staging.hypnogram.probabilities, first.looks, labels)
    started = with_head_start(night.staging.hypnogram.probabilities, night.looks, [lesson])
    return Hypnogram.from_probabilities(started).stages


def print_reviews(name: str, runs: list[Run]) -> None:
    kappas = "  ".join(f"{np.mean([r.kappa(p) for r in runs]):.3f}" for p in (0, 5, 10, 15, 25))
    jumps = " ".join(f"{np.mean([r.jumps(p) for r in runs]):.0%}" for p in (5, 15, 25))
    ratios = " ".join(
        f"{sum(r.estimates[p] for r in runs) / sum(r.errors(p) for r in runs):.2f}"
        for p in (5, 15, 25)
    )
    print(f"{name:42} {kappas}   {jumps:14} {ratios}")


def print_stops(runs: list[Run]) -> None:
    shares, kappas = np.array([run.stop for run in runs if run.stop]).T
    ratios = [run.estimates[15] / run.errors(15) for run in runs]
    print(
        f"  told to stop within a quarter on {len(shares)} of {len(runs)} nights, at "
        f"{shares.mean():.0%}, with κ {kappas.mean():.3f} ({kappas.min():.3f} at worst); at 15% a "
        f"night's estimate was {min(ratios):.1f} to {max(ratios):.1f} times its errors"
    )


def print_gains(name: str, gains: list[float]) -> None:
    print(f"  {name:50} {np.mean(gains):+.3f}, {min(gains):+.3f} at worst, of {len(gains)}")


def print_unfair_samples(nights: list[StagedNight]) -> None:
    quarters = [gain_elsewhere(night, np.arange(len(night.truth) // 4)) for night in nights]
    print_gains("first quarter in order", quarters)
    print_gains("a third of the errors alone", [gain_elsewhere(n, some_errors(n)) for n in nights])
    for count in (1, 3, 10):
        gains = [gain_elsewhere(night, some_errors(night, count)) for night in nights]
        print_gains(f"{count} of the errors alone", gains)


def print_next_nights(runs: list[Run]) -> None:
    pairs = [(a, b) for a, b in permutations(runs, 2) if a.night.person == b.night.person]
    for name, percent in (("scored", None), ("15% reviewed", 15)):
        gains = [
            kappa(b.night.truth, started_from(a, b.night, percent)) - b.kappa(0) for a, b in pairs
        ]
        print_gains(f"before any review, the other night {name}", gains)


def print_referee(runs: dict[str, list[Run]]) -> None:
    """What the retraining gate makes of a change of model, on nights with 15% reviewed."""
    for active, candidate in ((FRONTAL, ALL), (HEADBAND, FRONTAL), (FRONTAL, HEADBAND)):
        gains = []
        for run, other in zip(runs[active], runs[candidate], strict=True):
            before, after, count = run.stages[0], other.stages[0], count_at(run.night, 15)
            reviewed = np.isin(np.arange(len(before)), run.order[:count])
            references = (
                run.night.truth,
                run.stages[15],
                np.where(reviewed, run.night.truth, before),
            )
            gains.append([kappa(each, after) - kappa(each, before) for each in references])
        true, learnt, fixed = np.mean(gains, axis=0)
        print(
            f"{active} → {candidate.lower()}: a gain of {true:+.3f} is judged {learnt:+.3f} by "
            f"the night as reviewed, and {fixed:+.3f} by the labels over the model's own stages"
        )


def plot(learning: dict[str, list[Run]], fixed: dict[str, list[Run]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.1), layout="constrained")
    all_axes = figure.subplots(1, len(DEVICES), sharey=True)
    styles = (
        ("Learning from each key", learning, "#1768ac", "-"),
        ("Fixed model", fixed, "0.45", "--"),
    )
    for axes, device in zip(all_axes, DEVICES, strict=True):
        for name, runs, colour, line in styles:
            kappas = [np.mean([run.kappa(p) for run in runs[device]]) for p in PERCENTS]
            axes.plot(PERCENTS, kappas, line, color=colour, linewidth=2, label=name)
        axes.set(title=device, xlabel="Epochs reviewed (%)", xlim=(0, PERCENTS[-1]), ylim=(0.55, 1))
        axes.grid(color="0.92")
        axes.spines[["top", "right"]].set_visible(False)
    all_axes[0].set_ylabel("κ with the database's scoring")
    all_axes[0].legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--design", action="store_true")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    args = parser.parse_args()
    staged = staged_nights(chosen_on=args.design)
    nights = {device: [night for night in staged if night.device == device] for device in DEVICES}
    print(f"{len(nights[ALL])} nights of {len({night.person for night in staged})} people")
    print(f"{'':42} {'κ at 0, 5, 10, 15 and 25%':35} jumps, then estimate ÷ errors, at 5, 15, 25%")
    learning = {device: [with_learning(night) for night in nights[device]] for device in DEVICES}
    fixed = {device: [with_fixed_model(night) for night in nights[device]] for device in DEVICES}
    for device in DEVICES:
        print_reviews(f"{device}, fixed", fixed[device])
        print_reviews(f"{device}, learning", learning[device])
        print_stops(learning[device])
        print_unfair_samples(nights[device])
        print_next_nights(learning[device])
    for name, review in (("fixed", with_fixed_model), ("learning", with_learning)):
        print_reviews(f"{ALL}, {SLIPS:.0%} slips, {name}", [review(n, SLIPS) for n in nights[ALL]])
    pairs = zip(nights[HEADBAND], nights[ALL], strict=True)
    both = [replace(band, looks=band.looks.beside(psg.looks)) for band, psg in pairs]
    print_reviews(f"{HEADBAND} beside its PSG", [with_learning(night) for night in both])
    print_referee(learning)
    if args.plot:
        plot(learning, fixed, args.plot)


if __name__ == "__main__":
    main()

"""What both actigraphy studies share: splitting people, and scoring methods against the PSG."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from scorer_app.actigraphy import rules
from scorer_app.actigraphy.resampling import coarsened
from scorer_app.errors import ScorerError
from scorer_app.sleep.activity import Activity, States
from scorer_app.sleep.agreement import Agreement
from scorer_app.training.actigraphy.cohort import LabelledActivity, NightFiles

Scorer = Callable[[Activity], States]

RULES: dict[str, Scorer] = {
    "actiware": partial(rules.actiware, threshold=rules.MEDIUM_THRESHOLD),
    "actiware-80": partial(rules.actiware, threshold=80),
    "cole-kripke": rules.cole_kripke,
    "sadeh": rules.sadeh,
}
FIGURES = ("epochs", "accuracy", "kappa", "wake_detected", "sleep_detected")


def split_people(
    nights: Sequence[NightFiles], *, groups: int, seed: int, needed: int
) -> list[list[str]]:
    """The people dealt at random into groups of nearly one size."""
    people = sorted({night.person for night in nights})
    if len(people) < needed:
        raise ScorerError(
            f"The study needs {needed} people or more, and the folder has {len(people)}.",
            "Add nights of other people.",
            nights[0].activity.parent,
        )
    dealt = [people[index] for index in np.random.default_rng(seed).permutation(len(people))]
    return [sorted(dealt[group::groups]) for group in range(groups)]


def in_two_minutes(night: LabelledActivity) -> LabelledActivity:
    """A night's counts as from a watch set to the paper's epoch length."""
    return replace(night, activity=coarsened(night.activity, 120))


def agreement_of(scorer: Scorer, nights: Iterable[LabelledActivity]) -> Agreement:
    """How the scored states agree with the PSG's.

    Pooled over the nights' 30-s epochs, whatever the length of the counts' own.
    """
    total = Agreement(np.zeros((2, 2), np.int64))
    for night in nights:
        total += Agreement.between(night.states, scorer(night.activity)[: len(night.states)], 2)
    return total


def figures_of(agreement: Agreement) -> dict[str, object]:
    """The figures as for `compare`, with the shares of wake and of sleep that were found."""
    wake, sleep = agreement.recall.tolist()
    return {**agreement.to_json(), "wake_detected": wake, "sleep_detected": sleep}


def summary_of(methods: Mapping[str, Agreement]) -> dict[str, object]:
    """The table that the command prints."""
    rows = [
        [name, f"{each.kappa:.2f}", *(f"{share:.1%}" for share in (*each.recall, each.accuracy))]
        for name, each in methods.items()
    ]
    return {"header": ["method", "kappa", "wake found", "sleep found", "accuracy"], "rows": rows}


def row_of(agreement: Agreement) -> list[object]:
    figures = figures_of(agreement)
    return [figures[name] for name in FIGURES]

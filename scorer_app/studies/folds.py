"""Splitting nights by person."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.training.scored_night import ScoredNight, people_of


@dataclass(frozen=True)
class Fold:
    """The nights to train on, and other people's nights to test on."""

    train: tuple[ScoredNight, ...]
    test: tuple[ScoredNight, ...]

    def people(self) -> dict[str, list[str]]:
        return {"train_people": people_of(self.train), "test_people": people_of(self.test)}


def deal_people(nights: Sequence[ScoredNight], count: int | None, seed: int) -> list[set[str]]:
    """Deal the people into `count` groups of nearly one size, or one for each person.

    People are dealt by the devices that they wore, so each device is spread over the groups.
    """
    people = people_of(nights)
    count = len(people) if count is None else count
    if not 2 <= count <= len(people):
        raise ScorerError(
            f"{len(people)} people cannot be split into {count} folds.",
            f"Ask for 2 to {len(people)} folds, or add nights of other people.",
        )
    shuffled = [people[index] for index in np.random.default_rng(seed).permutation(len(people))]
    shuffled.sort(key=lambda person: sorted({n.device for n in nights if n.person == person}))
    return [set(shuffled[group::count]) for group in range(count)]


def folds_of(nights: Sequence[ScoredNight], groups: Sequence[set[str]]) -> list[Fold]:
    """One fold for each group that has some of these nights."""
    folds = (
        Fold(
            tuple(night for night in nights if night.person not in group),
            tuple(night for night in nights if night.person in group),
        )
        for group in groups
    )
    return [fold for fold in folds if fold.test]

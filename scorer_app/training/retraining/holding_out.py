"""Which labels each trial model is kept from, so that every judged epoch is new to one of them."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.training_signals import LabelledRecording
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage
from scorer_app.training.retraining.material import can_be_judged, person_of
from scorer_app.wording import counted

NEVER = -1
"""The fold of an epoch that is always learnt from, and never judged."""
MOST_FOLDS = 4

_BLOCKS_A_FOLD = 2
_MARGIN_EPOCHS = 10


class Basis(StrEnum):
    """What is held out at a time: people, nights or blocks of time."""

    PEOPLE = "people"
    NIGHTS = "nights"
    BLOCKS = "blocks"


@dataclass(frozen=True, eq=False)
class HoldOut:
    """The division of one retraining's epochs into folds."""

    basis: Basis
    folds: tuple[NDArray[np.int8], ...]
    """For each recording, the fold in which each epoch is held out."""
    units: tuple[Hashable | None, ...]
    """For each recording, the person or night that it is judged as; `None` if it is not."""
    description: str
    favours_active: bool
    """Whether the active model has learnt from some of what is judged."""

    @property
    def fold_count(self) -> int:
        return max(int(folds.max()) for folds in self.folds) + 1

    def held(self, index: int, fold: int) -> NDArray[np.bool_]:
        return np.asarray(self.folds[index] == fold)

    def open_to_training(self, index: int, fold: int) -> NDArray[np.bool_]:
        """The epochs that are not held out, nor so near a held-out one as to give it away."""
        held = np.pad(self.held(index, fold), _MARGIN_EPOCHS)
        return np.asarray(np.convolve(held, np.ones(2 * _MARGIN_EPOCHS + 1), "valid") == 0)

    def training_stages(self, index: int, fold: int, stages: Stages) -> Stages:
        return np.where(self.open_to_training(index, fold), stages, Stage.UNSCORED).astype(np.int8)


def plan_hold_out(
    recordings: Sequence[LabelledRecording],
    seen_people: Collection[str] = (),
    seen_nights: Collection[int] = (),
) -> HoldOut:
    """Plan the folds. By person if there are two to judge on, else by night, else by block of time.

    Those whom the active model has seen favour it, and are judged on only for want of others.
    """
    judged = [each for each in recordings if can_be_judged(each)]
    by_person = len({person_of(each.night) for each in judged}) > 1

    def unit(each: LabelledRecording) -> Hashable:
        return person_of(each.night) if by_person else each.night.id

    everyone = list(dict.fromkeys(map(unit, judged)))
    new = [each for each in everyone if each not in (seen_people if by_person else seen_nights)]
    chosen = new if len(new) > 1 else everyone
    units = tuple(unit(r) if can_be_judged(r) and unit(r) in chosen else None for r in recordings)
    if len(chosen) == 1:
        basis = Basis.BLOCKS
        folds = [_blocks(len(r.stages), can_be_judged(r)) for r in recordings]
    else:
        basis = Basis.PEOPLE if by_person else Basis.NIGHTS
        fold_of = {each: n % MOST_FOLDS for n, each in enumerate(chosen)}
        folds = [np.full(len(r.stages), fold_of.get(unit(r), NEVER), np.int8) for r in recordings]
    description = _describe(basis, len(chosen), len(chosen) - len(new))
    if by_person and not all(each.night.subject.strip() for each in recordings):
        description += " Nights with no subject were taken for other people, which is not known."
    return HoldOut(basis, tuple(folds), units, description, len(chosen) > len(new))


def _blocks(epoch_count: int, judged: bool) -> NDArray[np.int8]:
    blocks = np.arange(epoch_count) * MOST_FOLDS * _BLOCKS_A_FOLD // epoch_count
    return np.where(judged, blocks % MOST_FOLDS, NEVER).astype(np.int8)


def _describe(basis: Basis, count: int, seen: int) -> str:
    if basis is Basis.PEOPLE:
        text = f"It was tested on {count} people, each time without having learnt from that person."
    else:
        blocks = counted(count, "whole night") if basis is Basis.NIGHTS else "parts of one night"
        text = (
            f"It was tested on blocks of time of one person ({blocks}) that it had not learnt "
            "from. This does not show how it does on other people."
        )
    if seen:
        more = "people" if basis is Basis.PEOPLE else "nights"
        text += (
            " The active model has already learnt from these nights, which favours it: "
            f"add two new {more} for a fair test."
        )
    return text

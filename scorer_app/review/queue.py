"""The unreviewed epochs, by how likely each is to be wrong."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.open_night import OpenNight
from scorer_app.review.passages import Worth, route, worth_of
from scorer_app.review.scorers.opinions import Opinion, other_opinions
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage

# What each sign multiplies the model's odds of being wrong by.
_DISAGREEMENT = 2.0
_FLAG = 1.5
_TRANSITION = 1.5
_UNKNOWN_CONFIDENCE = 0.8
_LOW_CONFIDENCE = 0.8
_UNLIKELY_STEPS = (
    (Stage.W, Stage.N3),
    (Stage.W, Stage.R),
    (Stage.N1, Stage.N3),
    (Stage.N3, Stage.R),
    (Stage.R, Stage.N3),
)
_IS_UNLIKELY = np.zeros((len(Stage), len(Stage)), bool)
_IS_UNLIKELY[tuple(zip(*_UNLIKELY_STEPS, strict=True))] = True
_UNSCORED_WORTH = 0.05
_UNSURE_WORTH = 0.0

_TOLERATED_SHARE = 0.04
"""With fewer errors than this left, a night agrees with its scorer at about κ 0.94."""
_FEWEST_ANSWERS = 30


@dataclass(eq=False)
class ReviewQueue:
    """Where a scorer should look next, why, and when they have done enough."""

    hypnogram: Hypnogram
    flags: Mapping[str, NDArray[np.uint8]] = field(default_factory=dict)
    """Of the channels that the model used."""
    opinions: Sequence[Opinion] = ()
    unsure: Collection[int] = ()
    unscored_reasons: Mapping[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        stages, self._by_person = self.hypnogram.stages, self.hypnogram.by_person
        self._odd_step = np.r_[False, _IS_UNLIKELY[stages[:-1], stages[1:]], False]

    @classmethod
    def of(cls, night: OpenNight) -> "ReviewQueue":
        scoring, staging = night.scoring, night.scoring.staging
        if staging is None:
            return cls(scoring.hypnogram, unsure=scoring.unsure)
        flags = night.flags(staging.device) if staging.device in night.devices else None
        used = flags_of_used(flags, staging.channels) if flags else {}
        opinions = [o for o in other_opinions(night) if o.hypnogram is not staging.hypnogram]
        return cls(scoring.hypnogram, used, opinions, scoring.unsure, staging.unscored_reasons)

    def route(self, current: int | None = None, passed_over: Collection[int] = ()) -> Iterator[int]:
        """The waiting epochs from here on, in passages. Each answer may change the rest of it."""
        worth = self._worth.copy()
        worth[list(passed_over)] = -1
        return route(worth, current)

    def is_waiting(self, epoch: int) -> bool:
        return bool(self._worth[epoch] >= 0)

    @property
    def is_finished(self) -> bool:
        return bool(self._by_person.all())

    @property
    def has_a_model(self) -> bool:
        """Whether a model has staged any epoch, reviewed since or not."""
        by_model = self.hypnogram.sources == Source.MODEL
        return bool(by_model.any() or np.isfinite(self.hypnogram.probabilities).any())

    @cached_property
    def is_enough(self) -> bool:
        """Whether so few errors are likely left that the review may stop.

        The model's own confidence is not taken on trust: it must have met some answers first.
        """
        if not self.has_a_model:
            return False
        errors, staged = self.expected_errors, len(self.hypnogram) - self.unscored_count
        is_tested = self._by_person.sum() >= max(min(_FEWEST_ANSWERS, staged), 1)
        return bool(is_tested and errors is not None and errors <= self.tolerated_errors)

    @property
    def tolerated_errors(self) -> float:
        return _TOLERATED_SHARE * (len(self.hypnogram) - self.unscored_count)

    @property
    def expected_errors(self) -> float | None:
        """Among the model's unreviewed stages. `None` if they have no probabilities."""
        doubts = 1 - self.hypnogram.confidence[self.hypnogram.sources == Source.MODEL]
        return None if np.isnan(doubts).any() else float(doubts.sum())

    @property
    def unscored_count(self) -> int:
        return int((self.hypnogram.sources == Source.NONE).sum())

    def reasons(self, epoch: int) -> list[str]:
        """Why the epoch deserves a look, in a technologist's words."""
        reasons = ["marked unsure"] if epoch in self.unsure else []
        if self._by_person[epoch]:
            return reasons
        stages = self.hypnogram.stages
        if stages[epoch] == Stage.UNSCORED:
            return [*reasons, self.unscored_reasons.get(epoch, "not scored")]
        if self.hypnogram.confidence[epoch] < _LOW_CONFIDENCE:
            chances = self.hypnogram.probabilities[epoch]
            two = (f"{Stage(int(i)).label} {chances[i]:.0%}" for i in np.argsort(-chances)[:2])
            reasons.append(" or ".join(two))
        for opinion in self.opinions:
            if opinion.hypnogram.stages[epoch] not in (stages[epoch], Stage.UNSCORED):
                reasons.append(opinion.on(epoch))
        for label, row in self.flags.items():
            if row[epoch]:
                reasons.append(f"{label}: {FlagReason(row[epoch]).label}")
        for step in (epoch, epoch + 1):
            if self._odd_step[step]:
                before, after = Stage(stages[step - 1]), Stage(stages[step])
                reasons.append(f"unusual change from {before.label} to {after.label}")
        return reasons

    @cached_property
    def _worth(self) -> Worth:
        by_model = self.hypnogram.sources == Source.MODEL
        worth = worth_of(np.where(by_model, self.risks, 0))
        # No stage at all needs a person, but with no usable signal it is seldom worth going first.
        worth[~by_model] = _UNSCORED_WORTH
        worth[self._by_person] = -1
        # The scorer's own doubts come back at the end, with the rest of the night settled.
        worth[[epoch for epoch in self.unsure if self._by_person[epoch]]] = _UNSURE_WORTH
        return worth

    @property
    def risks(self) -> NDArray[np.float64]:
        """How likely each stage is to be wrong, by the model's doubt and the other signs."""
        stages = self.hypnogram.stages
        confidence = np.nan_to_num(self.hypnogram.confidence, nan=_UNKNOWN_CONFIDENCE)
        confidence = np.clip(confidence.astype(np.float64), 1e-4, 1 - 1e-4)
        odds = (1 - confidence) / confidence
        for opinion in self.opinions:
            theirs = opinion.hypnogram.stages
            odds[(theirs != stages) & (theirs != Stage.UNSCORED)] *= _DISAGREEMENT
        if self.flags:
            odds[np.any(list(self.flags.values()), axis=0)] *= _FLAG
        odds[self._odd_step[:-1] | self._odd_step[1:]] *= _TRANSITION
        return np.asarray(odds / (1 + odds))


def flags_of_used(flags: Flags, channels: Sequence[str]) -> dict[str, NDArray[np.uint8]]:
    """The flags of the stored channels that these staging channels are made of."""
    rows = flags.reasons.items()
    return {label: row for label, row in rows if any(_is_part_of(label, c) for c in channels)}


def _is_part_of(stored: str, channel: str) -> bool:
    """A derivation's label joins its two parts' by a hyphen, which they may hold too."""
    return channel == stored or channel.startswith(f"{stored}-") or channel.endswith(f"-{stored}")

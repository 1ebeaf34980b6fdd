"""The unreviewed epochs, ranked by how likely each is to be wrong."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.open_night import OpenNight
from scorer_app.review.opinions import Opinion, other_opinions
from scorer_app.sleep.flags import FlagReason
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


@dataclass(eq=False)
class ReviewQueue:
    hypnogram: Hypnogram
    flags: Mapping[str, NDArray[np.uint8]] = field(default_factory=dict)
    """Of the channels that the model used."""
    opinions: Sequence[Opinion] = ()
    unsure: Collection[int] = ()
    unscored_reasons: Mapping[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        stages, self._by_person = self.hypnogram.stages, self.hypnogram.by_person
        self._odd_step = np.zeros(len(stages) + 1, bool)
        for before, after in _UNLIKELY_STEPS:
            self._odd_step[1:-1] |= (stages[:-1] == before) & (stages[1:] == after)
        rank = self._risk()
        # No stage at all needs a person, but with no usable signal it is seldom worth going first.
        rank[stages == Stage.UNSCORED] = 0.5
        # The scorer's own doubts come back at the end, with the rest of the night settled.
        rank[self.hypnogram.by_person] = -1
        waiting = ~self.hypnogram.by_person
        waiting[list(self.unsure)] = True
        order = np.argsort(-rank, kind="stable")
        self.epochs: list[int] = order[waiting[order]].tolist()

    @classmethod
    def of(cls, night: OpenNight) -> "ReviewQueue":
        scoring, staging = night.scoring, night.scoring.staging
        if staging is None:
            return cls(scoring.hypnogram, unsure=scoring.unsure)
        flags = night.flags(staging.device) if staging.device in night.devices else None
        used = {
            label: reasons
            for label, reasons in (flags.reasons.items() if flags else ())
            if any(_is_part_of(label, name) for name in staging.channels)
        }
        opinions = [o for o in other_opinions(night) if o.hypnogram is not staging.hypnogram]
        return cls(scoring.hypnogram, used, opinions, scoring.unsure, staging.unscored_reasons)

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
            theirs = Stage(opinion.hypnogram.stages[epoch])
            if theirs not in (stages[epoch], Stage.UNSCORED):
                reasons.append(f"{opinion.name} says {theirs.label}")
        for label, row in self.flags.items():
            if row[epoch]:
                reasons.append(f"{label}: {FlagReason(row[epoch]).label}")
        for step in (epoch, epoch + 1):
            if self._odd_step[step]:
                before, after = Stage(stages[step - 1]), Stage(stages[step])
                reasons.append(f"{before.label} straight to {after.label}")
        return reasons

    def _risk(self) -> NDArray[np.float64]:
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


def _is_part_of(stored: str, channel: str) -> bool:
    """A derivation's label joins its two parts' by a hyphen, which they may hold too."""
    return channel == stored or channel.startswith(f"{stored}-") or channel.endswith(f"-{stored}")

"""A model's stages beside a person's, and the figures that sum them up over people."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.sleep.statistics import sleep_statistics
from scorer_app.training.scored_night import ScoredNight

FIGURES = ("accuracy", "balanced_accuracy", "macro_f1", "kappa")
STAGE_FIGURES = ("recall", "precision", "specificity", "f1")
MEASURES = ("TST", "WASO", *(stage.label for stage in STAGES))

_RESAMPLES = 1000


@dataclass(frozen=True, eq=False)
class NightOutcome:
    """A scored night with the stages that a model gave it."""

    night: ScoredNight
    staged: Stages

    @property
    def agreement(self) -> Agreement:
        return Agreement.between(self.night.stages, self.staged)

    @property
    def unstaged_epochs(self) -> int:
        """Scored epochs for which the model had no valid channel."""
        return int((self.night.stages != Stage.UNSCORED).sum()) - self.agreement.epochs

    def minutes(self) -> NDArray[np.float64]:
        """`MEASURES` by the scorer, then by the model, over the epochs that both have staged."""
        both = (self.night.stages != Stage.UNSCORED) & (self.staged != Stage.UNSCORED)
        rows = []
        for stages in (self.night.stages, self.staged):
            night = sleep_statistics(Hypnogram.from_stages(np.where(both, stages, Stage.UNSCORED)))
            rows.append([night.tst_min, night.waso_min, *night.stage_min.values()])
        return np.array(rows, float) if both.any() else np.full((2, len(MEASURES)), np.nan)


def pooled(outcomes: Iterable[NightOutcome]) -> Agreement:
    return sum((outcome.agreement for outcome in outcomes), Agreement.between([], []))


@dataclass(frozen=True)
class Estimate:
    """A figure of all epochs, with its 95% interval over people."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        value = f"{self.value:.3f}" if math.isfinite(self.value) else "–"
        return f"{value} ({self.low:.2f}–{self.high:.2f})" if math.isfinite(self.low) else value


class PeopleAgreement:
    """Agreement over a group of people, with intervals.

    Epochs of one person are not independent, so intervals come from resampling people.
    """

    def __init__(self, people: dict[str, Agreement], seed: int) -> None:
        self.people = people
        self.overall = Agreement(np.sum([each.confusion for each in people.values()], axis=0))
        self._seed = seed

    @classmethod
    def of(cls, outcomes: Sequence[NightOutcome], seed: int) -> "PeopleAgreement":
        names = sorted({outcome.night.person for outcome in outcomes})
        return cls({p: pooled(o for o in outcomes if o.night.person == p) for p in names}, seed)

    def estimate(self, figure: str) -> Estimate:
        """The estimate of one of `FIGURES`."""
        return _estimate(getattr(self.overall, figure), self._resampled(figure))

    def stage_estimates(self, figure: str) -> list[Estimate]:
        """Each stage's estimate of one of `STAGE_FIGURES`."""
        pairs = zip(getattr(self.overall, figure), self._resampled(figure).T, strict=True)
        return [_estimate(value, resampled) for value, resampled in pairs]

    def minus(self, other: "PeopleAgreement", figure: str) -> Estimate:
        """The difference from the same people, with the same seed, staged in another way."""
        value = getattr(self.overall, figure) - getattr(other.overall, figure)
        return _estimate(value, self._resampled(figure) - other._resampled(figure))

    def mean_and_sd(self, figure: str) -> tuple[float, float]:
        """Of the people's own figures, as Casciola et al. report them."""
        return _mean_and_sd([getattr(each, figure) for each in self.people.values()])

    def _resampled(self, figure: str) -> NDArray[np.float64]:
        values = np.array([getattr(each, figure) for each in self._resamples])
        return values if len(self.people) > 1 else values * np.nan

    @cached_property
    def _resamples(self) -> list[Agreement]:
        matrices = np.array([each.confusion for each in self.people.values()])
        rng = np.random.default_rng(self._seed)
        draws = rng.integers(len(matrices), size=(_RESAMPLES, len(matrices)))
        return [Agreement(matrices[draw].sum(axis=0)) for draw in draws]


@dataclass(frozen=True)
class BlandAltman:
    """The model's minutes less the scorer's, one point a night."""

    nights: int
    bias: float
    lower_limit: float
    upper_limit: float

    @classmethod
    def of(cls, scorer: ArrayLike, model: ArrayLike) -> "BlandAltman":
        differences = np.subtract(model, scorer)
        bias, sd = _mean_and_sd(differences)
        return cls(int(np.isfinite(differences).sum()), bias, bias - 1.96 * sd, bias + 1.96 * sd)


def _estimate(value: float, resampled: NDArray[np.float64]) -> Estimate:
    defined = resampled[np.isfinite(resampled)]
    low, high = np.percentile(defined, [2.5, 97.5]) if len(defined) else (math.nan, math.nan)
    return Estimate(float(value), float(low), float(high))


def _mean_and_sd(values: ArrayLike) -> tuple[float, float]:
    defined = np.asarray(values, float)[np.isfinite(values)]
    mean = float(defined.mean()) if len(defined) else math.nan
    return mean, float(defined.std(ddof=1)) if len(defined) > 1 else math.nan

"""The settings of the papers' models. The defaults are the papers' own."""

import math
from dataclasses import dataclass
from typing import Literal

from scorer_app.signals.quality.paper_rule import PaperRule

CASCIOLA_PASSES = 200
SLEEPEEGNET_PASSES = 120


@dataclass(frozen=True, kw_only=True)
class CleaningOptions:
    """How an EEG pair is cleaned before a paper's model sees it."""

    min_correlation: float = PaperRule.min_correlation
    max_amplitude_uv: float = PaperRule.max_amplitude_uv
    use_flags: bool = True
    scale_nights: bool = False

    def __post_init__(self) -> None:
        self.rule()

    def rule(self) -> PaperRule:
        return PaperRule(self.min_correlation, self.max_amplitude_uv)


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """The learning rate and batches with which a paper's network is fitted."""

    learning_rate: float
    batch_size: int
    pass_limit: int | None = None
    """The most windows, or sequences, that one pass draws."""
    anneal: bool = False
    """Whether the learning rate falls to zero along a cosine, which short runs need."""

    def __post_init__(self) -> None:
        _require_positive(self, "learning_rate", "batch_size", "pass_limit")


@dataclass(frozen=True, kw_only=True)
class PaperOptions(CleaningOptions, FitOptions):
    """The settings of the CNN+LSTM of Casciola et al. (2021)."""

    learning_rate: float = 5e-5
    batch_size: int = 64
    overlap: float = 0.75

    def __post_init__(self) -> None:
        CleaningOptions.__post_init__(self)
        FitOptions.__post_init__(self)
        if not 0 <= self.overlap <= 0.95:
            raise ValueError("overlap must be from 0 to 0.95")


@dataclass(frozen=True, kw_only=True)
class TreesOptions(CleaningOptions):
    """The settings of the bagged trees."""

    trees: int = 30
    bag_share: float = 1.0
    """The size of each tree's bootstrap sample, as a share of the training epochs."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_positive(self, "trees")
        if not 0 < self.bag_share <= 1:
            raise ValueError("bag_share must be above 0 and at most 1")


@dataclass(frozen=True, kw_only=True)
class SleepEEGNetOptions(FitOptions):
    """The size, loss and regularisation of SleepEEGNet."""

    learning_rate: float = 1e-3
    batch_size: int = 20
    filters: int = 64
    units: int = 128
    attention: bool = True
    loss: Literal["mfe", "msfe", "mse"] = "mfe"
    oversample: bool = True
    teacher_forcing: float = 1.0
    """The share of training steps at which the decoder is told the true stage before."""
    dropout: float = 0.5
    weight_decay: float = 1e-3

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_positive(self, "filters", "units")
        if not (0 <= self.teacher_forcing <= 1 and 0 <= self.weight_decay <= 1):
            raise ValueError("teacher_forcing and weight_decay must be from 0 to 1")
        if not 0 <= self.dropout < 1:
            raise ValueError("dropout must be from 0 to below 1")


def _require_positive(options: object, *names: str) -> None:
    for name in names:
        value = getattr(options, name)
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be above 0")

"""What the gate takes as the truth of a night that was only partly reviewed.

Reviewed epochs are mostly the old model's mistakes, so on them alone any change looks good. The
others therefore count as well, with the stage that was left standing: to change one is an error.
"""

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Hypnogram, Probabilities, Stages
from scorer_app.sleep.stage import Stage

_COVERAGE = 0.9
_FEWEST_IN_ORDER = 40
_IN_ORDER_SHARE_OF_LABELS = 0.8
_LOG_ODDS = np.linspace(-6, 6, 241)


def reference_stages(
    labels: Stages, active: Probabilities, candidate: Stages, night_count: int = 1
) -> Stages:
    """The labels, and elsewhere the active model's stages, for one of the nights of a test.

    On a strange device the active model is wrong even where it is sure. If the review can show
    that, the candidate is conceded as many of its changes as its record there suggests.
    """
    before, unreviewed = Hypnogram.from_probabilities(active), labels == Stage.UNSCORED
    reference = completed(labels, before.stages)
    changed = (before.stages != candidate) & (before.stages != Stage.UNSCORED)
    decided = changed & reviewed_in_order_of_doubt(labels, active)
    wins, losses = decided & (labels == candidate), decided & (labels == before.stages)
    if wins.any():
        logs, rows = np.log(active + 1e-4), np.arange(len(labels))
        margins = logs[rows, before.stages] - logs[rows, candidate]
        # This night's part of one standard error of the test, so that lucky wins concede little.
        sure_wins = wins.sum() - np.sqrt(np.sum(wins | losses) / night_count) / 2
        edge = _edge(margins[wins | losses], sure_wins)
        disputed = np.flatnonzero(changed & unreviewed)
        conceded = disputed[_spread(_logistic(edge - margins[disputed]))]
        reference[conceded] = candidate[conceded]
    return reference


def completed(stages: Stages, others: Stages) -> Stages:
    """`stages`, with `others` where they are unscored."""
    return np.where(stages == Stage.UNSCORED, others, stages).astype(np.int8)


def reviewed_in_order_of_doubt(labels: Stages, active: Probabilities) -> NDArray[np.bool_]:
    """The least confident epochs, if the review went through them all and hardly beyond.

    Only then were labels given to right and wrong stages alike, and the rest left unseen.
    """
    confidence = Hypnogram.from_probabilities(active).confidence
    labelled, reached = labels != Stage.UNSCORED, np.zeros(len(labels), bool)
    order = np.argsort(confidence)[: np.isfinite(confidence).sum()]
    covered = np.cumsum(labelled[order]) >= _COVERAGE * np.arange(1, len(order) + 1)
    reach = np.flatnonzero(covered & labelled[order]).max(initial=-1) + 1
    reached[order[:reach]] = True
    within = np.sum(reached & labelled)
    return reached & bool(
        within >= max(_FEWEST_IN_ORDER, _IN_ORDER_SHARE_OF_LABELS * labelled.sum())
    )


def _edge(margins: NDArray[np.floating], wins: float) -> float:
    """The log odds by which the candidate beats what the active model's own margins predict."""
    expected = _logistic(_LOG_ODDS[:, None] - margins).sum(axis=1)
    return float(np.interp(wins, expected, _LOG_ODDS))


def _spread(chances: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Picks as many as the chances add up to, evenly and without a random draw."""
    return np.diff(np.floor(np.cumsum(chances)), prepend=0) > 0


def _logistic(log_odds: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.asarray(1 / (1 + np.exp(-log_odds)))

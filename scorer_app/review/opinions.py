"""What other people and models made of the night, and where they differ from the open scoring."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.edit_log import WHOLE_NIGHT, Action
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring


@dataclass(frozen=True, eq=False)
class Opinion:
    key: str
    name: str
    hypnogram: Hypnogram
    scoring: Scoring | None = None
    """`None` for a model's."""


def other_opinions(night: OpenNight) -> list[Opinion]:
    """The other scorings, then each model's latest staging. None while scoring blind."""
    if night.scoring.blind:
        return []
    others = (scoring for scoring in night.night.scorings() if scoring is not night.scoring)
    stagings = (
        staging
        for staging in night.night.stagings.latest()
        if staging.device is None or night.is_trusted(staging.device)
    )
    return [
        *(Opinion(f"scoring {s.id}", s.name, s.hypnogram, s) for s in others),
        *(Opinion(f"staging {s.id}", s.name, s.hypnogram) for s in stagings),
    ]


def unsettled(scoring: Scoring, opinion: Opinion) -> NDArray[np.bool_]:
    """The epochs that both scored, differently, and that nobody has settled."""
    mine, theirs = scoring.hypnogram.stages, opinion.hypnogram.stages
    differ: NDArray[np.bool_] = (mine != theirs) & (np.minimum(mine, theirs) != Stage.UNSCORED)
    differ[scoring.settled_with(opinion.key)] = False
    return differ


def scoring_to_resume(night: Night) -> Scoring:
    """A blind scoring that this person began, so as not to show them the others; else the main."""
    theirs = {action.scope for action in night.log.actions if action.author == night.log.author}
    blind = [scoring for scoring in night.scorings() if scoring.blind and scoring.id in theirs]
    return blind[-1] if blind else night.main_scoring


def start_blind(night: Night) -> None:
    """Give this person a blind scoring, unless they have one under way."""
    if not scoring_to_resume(night).blind:
        night.add_scoring(night.log.author).set_blind(True)


def visible_history(night: OpenNight) -> list[Action]:
    """Oldest first. A blind scorer does not see what others did in their scorings."""
    actions, scoring = night.night.log.actions, night.scoring
    return [a for a in actions if not scoring.blind or a.scope in (scoring.id, WHOLE_NIGHT)]

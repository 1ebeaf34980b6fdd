"""What other people and models made of the night, and where they differ from the open scoring."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.history.actions import WHOLE_NIGHT, Action
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.stagings import StoredStaging


@dataclass(frozen=True, eq=False)
class Opinion:
    """A hypnogram that the open scoring can be compared with."""

    key: str
    name: str
    hypnogram: Hypnogram
    scoring: Scoring | None = None
    """`None` for a model's."""

    def on(self, epoch: int) -> str:
        """Whose it is and the stage that it gives the epoch, as in `Second scorer: N1`."""
        return f"{self.name}: {Stage(self.hypnogram.stages[epoch]).label}"


def other_opinions(night: OpenNight) -> list[Opinion]:
    """The other scorings, then each model's latest staging. None while scoring blind."""
    if night.scoring.blind:
        return []
    others = (scoring for scoring in night.stored.scorings() if scoring is not night.scoring)
    stagings = (
        staging for staging in night.stored.stagings.latest() if not night.is_stale(staging)
    )
    return [
        *(Opinion(s.key, s.name, s.hypnogram, s) for s in others),
        *(Opinion(f"staging {s.id}", _short_name(s, night.scoring), s.hypnogram) for s in stagings),
    ]


def _short_name(staging: StoredStaging, scoring: Scoring) -> str:
    """The device alone, where the model is the one that staged the open scoring."""
    under = scoring.staging
    if under and staging.device and under.model == staging.model and under.device != staging.device:
        return staging.device.label
    return staging.name


def unsettled(scoring: Scoring, opinion: Opinion) -> NDArray[np.bool_]:
    """The epochs that both scored, differently, and that nobody has settled."""
    mine, theirs = scoring.hypnogram.stages, opinion.hypnogram.stages
    differ: NDArray[np.bool_] = (mine != theirs) & (np.minimum(mine, theirs) != Stage.UNSCORED)
    differ[scoring.settled_with(opinion.key)] = False
    return differ


def resume(night: OpenNight) -> int:
    """Open the scoring that this person left, and give its epoch. Their blind one comes first."""
    visit = night.workspace.nights.last_visit(night.stored.id, night.stored.log.author)
    scorings = night.stored.scorings()
    left = [scoring for scoring in scorings if visit and scoring.id == visit.scoring_id]
    night.scoring = next(iter([s for s in scorings if s.blind] + left), night.stored.main_scoring)
    return visit.epoch if visit and night.scoring in left else 0


def start_blind(night: Night) -> None:
    """Give this person a blind scoring, unless they have one under way."""
    if night.blind_scoring is None:
        night.add_scoring(night.log.author, blind=True)


def visible_history(night: OpenNight) -> list[Action]:
    """The night's actions that this scorer may see.

    Oldest first. A blind scorer does not see what others did in their scorings.
    """
    actions, scoring = night.stored.log.actions, night.scoring
    return [a for a in actions if not scoring.blind or a.scope in (scoring.id, WHOLE_NIGHT)]

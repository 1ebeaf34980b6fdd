"""Settling two people's disagreements in a third scoring, which leaves both of theirs whole."""

from scorer_app.review.scorers.opinions import Opinion
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring


def settle(
    night: Night, scoring: Scoring, other: Opinion, epoch: int, stage: Stage
) -> tuple[Scoring, str]:
    """Decide an epoch. Returns the scoring that took the stage, and the key to compare it with.

    Against a model there is nothing to keep apart, and the scoring takes the stage itself.
    """
    if other.scoring is None or scoring.consensus_of:
        scoring.settle(epoch, stage, other.key)
        return scoring, other.key
    with night.transaction():
        if other.scoring.consensus_of:
            consensus = other.scoring
        else:
            consensus = _consensus_of(night, scoring, other.scoring)
        second = sources_of(night, consensus)[1]
        consensus.settle(epoch, stage, second.key)
    return consensus, second.key


def sources_of(night: Night, consensus: Scoring) -> list[Scoring]:
    """The two scorings that a consensus was made from; none for any other scoring."""
    by_id = {scoring.id: scoring for scoring in night.scorings(removed_too=True)}
    return [by_id[source] for source in consensus.consensus_of]


def _consensus_of(night: Night, first: Scoring, second: Scoring) -> Scoring:
    for scoring in night.scorings():
        if set(scoring.consensus_of) == {first.id, second.id}:
            return scoring
    consensus = night.add_scoring("Consensus")
    consensus.become_consensus(first, second)
    return consensus

"""Putting one device's candidates to the gate, and picking the best."""

from collections.abc import Sequence

from scorer_app.training.retraining.contender import Contender, ranked
from scorer_app.training.retraining.gate import JudgedRecording, judge
from scorer_app.training.retraining.holding_out import HoldOut
from scorer_app.training.retraining.outcome import Comparison
from scorer_app.training.retraining.reference import reference_stages
from scorer_app.training.retraining.staged_recording import StagedRecording


class Contest:
    """One test for every candidate, which is fixed before any of them is seen."""

    def __init__(self, nights: Sequence[StagedRecording], plan: HoldOut) -> None:
        self._nights, self._plan = nights, plan
        recordings = [night.recording for night in nights]
        self.references = {
            index: reference_stages(recordings, plan, index, night.active)
            for index, night in enumerate(nights)
            if plan.units[index] is not None
        }
        """The truth of each night that is judged on, by its index."""

    def decide(self, contenders: Sequence[Contender]) -> tuple[Contender, Comparison]:
        """Pick the best contender that passes, or the best of all if none does."""
        judged = ranked((each, judge(self._trial(each), len(contenders))) for each in contenders)
        winner, tried = judged[-1][0], {each.method: judgement for each, judgement in judged}
        first = self._nights[0]
        device, channels = first.recording.device, first.profile.channels
        return winner, Comparison(device, channels, self._plan, winner.method, tried)

    def _trial(self, contender: Contender) -> list[JudgedRecording]:
        return [
            JudgedRecording(
                self._plan.units[index],
                self._nights[index].recording.stages,
                reference,
                self._nights[index].active_stages,
                contender.held_out[index],
            )
            for index, reference in self.references.items()
        ]

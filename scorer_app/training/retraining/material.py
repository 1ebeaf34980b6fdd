"""What a workspace has to retrain on, and what is too little."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.training_signals import LabelledRecording
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.wording import counted
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.subject_nights import person_key

FEWEST_NIGHT_LABELS = 30
"""A night with fewer is learnt from, but says too little to judge a model by."""

_ADVISED_PEOPLE = 4
_ADVISED_STAGE_LABELS = 20


def person_of(night: NightEntry) -> str:
    """The person whom a night counts as.

    Case and spacing make no other person. A night with no subject stands for itself.
    """
    return person_key(night.subject) or f"No subject, night {night.id}"


def can_be_judged(recording: LabelledRecording) -> bool:
    return int(np.sum(recording.stages != Stage.UNSCORED)) >= FEWEST_NIGHT_LABELS


@dataclass(frozen=True, eq=False)
class Material:
    """Counts of some recordings' labels, in which a pair counts once."""

    recordings: Sequence[LabelledRecording]

    @property
    def nights(self) -> list[NightEntry]:
        return list({each.night.id: each.night for each in self.recordings}.values())

    @property
    def people(self) -> int:
        return len({person_of(night) for night in self.nights})

    @property
    def labels_by_stage(self) -> NDArray[np.int64]:
        nights = {each.night.id: each.stages for each in self.recordings}
        for each in self.recordings:
            nights[each.night.id] = np.maximum(nights[each.night.id], each.stages)
        counts = Counter(stage for stages in nights.values() for stage in stages.tolist())
        return np.array([counts[stage] for stage in STAGES], np.int64)

    @property
    def labels(self) -> int:
        return int(self.labels_by_stage.sum())

    @property
    def is_enough(self) -> bool:
        return any(map(can_be_judged, self.recordings))

    def __str__(self) -> str:
        return (
            f"{counted(self.labels, 'scored epoch')} in {counted(len(self.nights), 'night')} "
            f"of {counted(self.people, 'person', 'people')}"
        )

    def shortcomings(self) -> list[str]:
        if not self.is_enough:
            return [f"No night in training has {FEWEST_NIGHT_LABELS} stages that a person gave."]
        found = []
        if self.people == 1:
            found.append(
                "All nights are of one person, so a new model can be tested only on that person."
            )
        elif self.people < _ADVISED_PEOPLE:
            found.append(
                f"With fewer than {_ADVISED_PEOPLE} people, a new model seldom proves better."
            )
        unnamed = sum(not night.subject.strip() for night in self.nights)
        if unnamed and self.people > 1:
            found.append(
                f"{counted(unnamed, 'night has', 'nights have')} no subject. Each counts as a "
                "new person, which flatters the new model if it is not. Name the subjects."
            )
        counts = zip(STAGES, self.labels_by_stage, strict=True)
        if rare := [stage.label for stage, count in counts if count < _ADVISED_STAGE_LABELS]:
            found.append(
                f"Fewer than {_ADVISED_STAGE_LABELS} epochs are scored as {' or '.join(rare)}."
            )
        return found

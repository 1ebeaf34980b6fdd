"""What the model has learnt from one scoring's labels, saved in the same action as each label.

Stages are stored, never worked out again on opening, so that they stay as they were seen
whatever a later release would make of the same labels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scorer_app.sleep.hypnogram import Hypnogram, Probabilities, Stages
from scorer_app.sleep.stage import STAGE_BY_LABEL, Source, Stage
from scorer_app.staging.learning.learner import Learner
from scorer_app.workspace.database import Database
from scorer_app.workspace.history.actions import DERIVED_FIELDS, ONLY, Edit, Field
from scorer_app.workspace.history.edit_log import EditLog
from scorer_app.workspace.learning.head_starts import HeadStart, HeadStarts
from scorer_app.workspace.learning.read_epochs import ReadEpochs
from scorer_app.workspace.stagings import Stagings, StoredStaging, packed, unpacked

_BASIS_FIELDS = (Field.LEARNING, Field.STAGING, Field.HEAD_START)

TEACHING_FIELDS = (Field.LABEL, *_BASIS_FIELDS)
"""An edit of one of these makes the model learn."""

_BLOCK_EPOCHS = 200


@dataclass(frozen=True)
class _Basis:
    """What the model learns over."""

    staging: StoredStaging
    head_start: HeadStart | None

    @cached_property
    def learner(self) -> Learner:
        start = self.head_start or self.staging.hypnogram
        return Learner(start.probabilities, self.staging.looks)


class LearntStages:
    """The model's side of a scoring. The edit log asks it what follows from each action."""

    def __init__(
        self, database: Database, night_id: int, scoring_id: int, log: EditLog, stagings: Stagings
    ) -> None:
        self.read = ReadEpochs(database, scoring_id)
        self.head_starts = HeadStarts(database, night_id)
        self._database, self._scoring_id = database, scoring_id
        self._log, self._stagings = log, stagings
        self._kept: tuple[tuple[int, int | None], _Basis] | None = None
        log.followers[scoring_id] = self

    @property
    def head_start(self) -> HeadStart | None:
        basis = self._basis(())
        return basis.head_start if basis else None

    def over(self, own: Hypnogram) -> Hypnogram:
        """The model's own stages and probabilities, with what it has learnt laid over them."""
        if not self._values(Field.LEARNING).get(ONLY):
            return own
        probabilities = own.probabilities.copy()
        for first, block in self._stored_blocks().items():
            probabilities[first : first + _BLOCK_EPOCHS] = unpacked(block)
        stages = _laid_over(own.stages, self._values(Field.LEARNT))
        return replace(Hypnogram.from_stages(stages, Source.MODEL), probabilities=probabilities)

    def after_label(self, shown: Hypnogram, epoch: int, stage: Stage) -> Hypnogram:
        """The night as one more label would leave it. Nothing is saved."""
        stages, sources = shown.stages.copy(), shown.sources.copy()
        stages[epoch], sources[epoch] = stage, Source.CORRECTED
        night = replace(shown, stages=stages, sources=sources)
        if (basis := self._basis(())) is None:
            return night
        read = self.read.still_showing(shown.stages, self.read.last_id)
        labels = np.where(night.by_person, stages, Stage.UNSCORED).astype(np.int8)
        own = basis.staging.hypnogram.probabilities
        stages, learnt = basis.learner.restaged(stages, own, labels, night.by_person, read)
        return replace(night, stages=stages, probabilities=learnt)

    def prepare(self) -> None:
        self.read.save()

    def follow(self, edits: Sequence[Edit], retraced: Sequence[Edit] | None) -> list[Edit]:
        if not any(edit.field in TEACHING_FIELDS for edit in edits):
            return []
        basis = self._basis(edits)
        if basis is None:
            self._store_blocks({})
            return [
                Edit(f, *held, None) for f in DERIVED_FIELDS for held in self._values(f).items()
            ]
        own, given = basis.staging.hypnogram, self._after(edits, Field.LABEL)
        labels = _laid_over(np.full_like(own.stages, Stage.UNSCORED), given)
        labelled = np.zeros(len(own), bool)
        labelled[list(map(int, given))] = True

        held = self._after(retraced or edits, Field.LEARNT)
        # Both scorers have finished with a consensus's stages: only its people settle them.
        fields = {edit.field for edit in edits}
        stand = Field.CONSENSUS in fields or (
            fields.isdisjoint(_BASIS_FIELDS) and bool(self._values(Field.CONSENSUS))
        )
        restaged = Field.STAGING in fields and retraced is None and not stand
        shown = own.stages if restaged else _laid_over(own.stages, held)
        last_read = self.read.last_id
        if retraced is not None:
            last_read = self._after(retraced, Field.READ_UP_TO).get(ONLY, 0)
        read = self.read.still_showing(shown, last_read)

        stages, learnt = basis.learner.restaged(shown, own.probabilities, labels, labelled, read)
        self._store(learnt, own.probabilities)
        if retraced is not None:
            return list(retraced)
        return self._edits_to(shown if stand else stages, own.stages, held, last_read)

    def _edits_to(
        self, stages: Stages, own: Stages, held: Mapping[str, str], last_read: int
    ) -> list[Edit]:
        differing = np.flatnonzero(stages != own)
        labels = [stage.label for stage in Stage]
        wanted = {str(e): labels[s + 1] for e, s in zip(differing, stages[differing], strict=True)}
        changed = sorted({key for key, _ in held.items() ^ wanted.items()}, key=int)
        edits = [Edit(Field.LEARNT, key, held.get(key), wanted.get(key)) for key in changed]
        if (before := self._values(Field.READ_UP_TO).get(ONLY)) != (last_read or None):
            edits.append(Edit(Field.READ_UP_TO, ONLY, before, last_read or None))
        return edits

    def _basis(self, edits: Sequence[Edit]) -> _Basis | None:
        """As it will be after these edits; `None` with learning off."""
        learning, staging_id, head_start_id = (
            self._after(edits, field).get(ONLY) for field in _BASIS_FIELDS
        )
        if not learning or staging_id is None:
            return None
        if self._kept and self._kept[0] == (staging_id, head_start_id):
            return self._kept[1]
        # Rows that this action adds may yet be rolled back, and their ids given out again.
        is_saved = not any(edit.field in (Field.STAGING, Field.HEAD_START) for edit in edits)
        staging = self._stagings.get(staging_id) if is_saved else self._stagings.load(staging_id)
        head_start = None if head_start_id is None else self.head_starts.load(head_start_id)
        fits = head_start is not None and head_start.staging_id == staging_id
        basis = _Basis(staging, head_start if fits else None)
        if is_saved:
            self._kept = ((staging_id, head_start_id), basis)
        return basis

    def _values(self, field: Field) -> Mapping[str, Any]:
        return self._log.values(self._scoring_id, field)

    def _after(self, edits: Sequence[Edit], field: Field) -> Mapping[str, Any]:
        values = {**self._values(field), **{e.key: e.after for e in edits if e.field is field}}
        return {key: value for key, value in values.items() if value is not None}

    def _store(self, probabilities: Probabilities, own: Probabilities) -> None:
        spans = (slice(e, e + _BLOCK_EPOCHS) for e in range(0, len(own), _BLOCK_EPOCHS))
        blocks = ((span, packed(probabilities[span])) for span in spans)
        self._store_blocks({s.start: block for s, block in blocks if block != packed(own[s])})

    def _store_blocks(self, blocks: Mapping[int, bytes]) -> None:
        stored = self._stored_blocks()
        with self._database.transaction() as connection:
            connection.executemany(
                "DELETE FROM learnt_probabilities WHERE scoring_id = ? AND first_epoch = ?",
                [(self._scoring_id, first) for first in stored.keys() - blocks.keys()],
            )
            connection.executemany(
                "INSERT INTO learnt_probabilities VALUES (?, ?, ?) "
                "ON CONFLICT (scoring_id, first_epoch) "
                "DO UPDATE SET probabilities = excluded.probabilities",
                [(self._scoring_id, e, new) for e, new in blocks.items() if new != stored.get(e)],
            )

    def _stored_blocks(self) -> dict[int, bytes]:
        rows = self._database.rows(
            "SELECT first_epoch, probabilities FROM learnt_probabilities WHERE scoring_id = ?",
            (self._scoring_id,),
        )
        return {row["first_epoch"]: row["probabilities"] for row in rows}


def _laid_over(stages: Stages, values: Mapping[str, str]) -> Stages:
    """A copy of `stages`, with the stage that each value begins with at its key's epoch."""
    laid = stages.copy()
    labels = (text.partition(" ")[0] for text in values.values())
    laid[list(map(int, values))] = [STAGE_BY_LABEL[label] for label in labels]
    return laid

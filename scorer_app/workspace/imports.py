"""The hypnograms that were imported into a night, as its history tells of them."""

from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.database import Database
from scorer_app.workspace.edit_log import Action, ActionKind, Changes, Field
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring

_IMPORT = "Import "
"""How the history's entry begins. Earlier workspaces hold it, so it must not change."""

_WORK = (Field.LABEL, Field.UNSURE, Field.NOTE, Field.EVENT, Field.SUMMARY)


@dataclass(frozen=True, eq=False)
class Import:
    """A file's stages as they came in, whatever has been made of them since."""

    night: Night
    action: Action

    @property
    def stages(self) -> Stages:
        stages = np.full(self.night.entry.epoch_count, Stage.UNSCORED, np.int8)
        for edit in self.action.edits:
            if edit.field is Field.LABEL:
                stages[int(edit.key)] = Stage.from_label(edit.after.split()[0])
        return stages

    @property
    def is_checked(self) -> bool:
        return any(check.action_id == self.action.id for check in self.night.entry.import_checks)

    def keep_check(self, database: Database, doubt: str | None) -> None:
        """Save what the check against the recording found, unless another window has."""
        night, action = self.night, self.action

        def save() -> Changes:
            row = (action.id, night.id, action.scope, doubt)
            database.write("INSERT OR IGNORE INTO import_checks VALUES (?, ?, ?, ?)", row)
            return {}

        night.refresh()
        if doubt is None:
            save()
        elif not self.is_checked:
            name = action.description.removeprefix(_IMPORT)
            description = f"Keep {name} out of training. {doubt}"
            night.log.record(action.scope, description, save, kind=ActionKind.LOG)
        night.refresh()


def imports_into(night: Night, scoring: Scoring) -> list[Import]:
    """The scoring's imports that have not been undone."""
    return [Import(night, action) for action in _in_force(night, scoring) if _is_import(action)]


def was_imported(night: Night, scoring: Scoring, placed: Hypnogram) -> bool:
    """Whether these stages and events came into the scoring once, corrected since or not."""
    stages = np.where(placed.by_person, placed.stages, Stage.UNSCORED)
    edits = (edit for action in _in_force(night, scoring) for edit in action.edits)
    onsets = {edit.after[0] for edit in edits if edit.field is Field.EVENT and edit.after}
    return (
        bool(placed.by_person.any())
        and any(np.array_equal(each.stages, stages) for each in imports_into(night, scoring))
        and all(event.onset_s in onsets for event in placed.events)
    )


def holds_work(night: Night, scoring: Scoring) -> bool:
    """Whether a person has done more to the scoring than import it and stage it."""
    by_hand = (action for action in _in_force(night, scoring) if not _is_import(action))
    return (
        scoring.signed_off_by is not None
        or bool((scoring.hypnogram.sources > Source.IMPORTED).any())
        or any(edit.field in _WORK for action in by_hand for edit in action.edits)
    )


def _is_import(action: Action) -> bool:
    return action.description.startswith(_IMPORT)


def _in_force(night: Night, scoring: Scoring) -> list[Action]:
    actions = [action for action in night.log.actions if action.scope == scoring.id]
    last_step = {action.target_id: action.kind for action in actions}
    done = (action for action in actions if action.kind is ActionKind.DO)
    return [action for action in done if last_step.get(action.id) is not ActionKind.UNDO]

"""The hypnograms that were imported into a night, as its history tells of them."""

from dataclasses import dataclass

import numpy as np

from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import LIGHTS
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.database import Database
from scorer_app.workspace.history.actions import Action, ActionKind, Changes, Field
from scorer_app.workspace.history.rules import IMPORT
from scorer_app.workspace.night import Night
from scorer_app.workspace.scored_events import ScoredEvents
from scorer_app.workspace.scoring import Scoring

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
    def events(self) -> tuple[Event, ...]:
        edits = (edit for edit in self.action.edits if edit.field is Field.EVENT)
        return ScoredEvents({edit.key: edit.after for edit in edits if edit.after}).in_order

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
            name = action.description.removeprefix(IMPORT)
            description = f"Exclude {name} from retraining. {doubt}"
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
    overruled = overruled_lights(night, scoring, placed)
    return (
        bool(placed.by_person.any())
        and any(np.array_equal(each.stages, stages) for each in imports_into(night, scoring))
        and all(event.onset_s in onsets or event in overruled for event in placed.events)
    )


def corrected_events(night: Night, scoring: Scoring) -> set[Event]:
    """The imported events that someone has changed or removed since, as they came in."""
    return _imported_events(night, scoring) - set(scoring.events.values())


def overruled_lights(night: Night, scoring: Scoring, placed: Hypnogram) -> set[Event]:
    """The file's lights, where a person has set the scoring's at another time."""
    by_hand = set(scoring.events.values()) - _imported_events(night, scoring)
    marks = (mark for mark in by_hand if mark.kind in LIGHTS)
    return {e for m in marks for e in placed.events if e.kind is m.kind and e.onset_s != m.onset_s}


def holds_work(night: Night, scoring: Scoring) -> bool:
    """Whether a person has done more to the scoring than import it and stage it."""
    by_hand = (action for action in _in_force(night, scoring) if not _is_import(action))
    return (
        scoring.signed_off_by is not None
        or bool((scoring.hypnogram.sources > Source.IMPORTED).any())
        or any(edit.field in _WORK for action in by_hand for edit in action.edits)
    )


def _imported_events(night: Night, scoring: Scoring) -> set[Event]:
    return {event for each in imports_into(night, scoring) for event in each.events}


def _is_import(action: Action) -> bool:
    return action.description.startswith(IMPORT)


def _in_force(night: Night, scoring: Scoring) -> list[Action]:
    done = (a for a in night.log.actions if a.scope == scoring.id and a.kind is ActionKind.DO)
    return [action for action in done if not night.log.is_undone(action)]

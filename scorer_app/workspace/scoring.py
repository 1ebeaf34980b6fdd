"""One scoring of a night: a person's labels over a model's stages, and the commands on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.clock import Start
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON, Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Source, Stage
from scorer_app.wording import counted
from scorer_app.workspace.history.actions import ONLY, ActionKind, Changes, Field
from scorer_app.workspace.history.edit_log import EditLog
from scorer_app.workspace.history.rules import IMPORT, SCORING_KEY
from scorer_app.workspace.learning.head_starts import HeadStart
from scorer_app.workspace.learning.learnt_stages import TEACHING_FIELDS, LearntStages
from scorer_app.workspace.scored_events import EventEdit, ScoredEvents
from scorer_app.workspace.stagings import Stagings, StoredStaging

_LABELS = {f"{stage.label} {source.label}": (stage, source) for stage in Stage for source in Source}


class Scoring:
    """One scoring of a night, and the commands that edit it.

    Each command is saved when it returns, or raises `NotSaved` and changes nothing.
    """

    def __init__(
        self,
        id: int,
        name: str,
        log: EditLog,
        stagings: Stagings,
        learnt: LearntStages,
        start: Start,
        epoch_count: int,
    ) -> None:
        self.id = id
        self.name = name
        self._log = log
        self._stagings = stagings
        self._learnt = learnt
        self._blank = replace(Hypnogram.from_stages([Stage.UNSCORED] * epoch_count), start=start)
        self._built = self._by_model = (0, self._blank)
        self._read_events = (0, ScoredEvents({}))

    @property
    def hypnogram(self) -> Hypnogram:
        """The scoring's hypnogram as it stands. The same object until something in it changes."""
        revision = self._log.revision(*TEACHING_FIELDS, Field.EVENT)
        if self._built[0] != revision:
            self._built = (revision, self._build())
        return self._built[1]

    @property
    def staging(self) -> StoredStaging | None:
        staging_id = self._values(Field.STAGING).get(ONLY)
        return None if staging_id is None else self._stagings.get(staging_id)

    @property
    def learns(self) -> bool:
        """Whether the model's stages follow each label."""
        return bool(self._values(Field.LEARNING).get(ONLY)) and self.staging is not None

    @property
    def ever_learnt(self) -> bool:
        """Whether learning has been on, so that a scorer may have seen its stages."""
        edits = (edit for a in self._log.actions if a.scope == self.id for edit in a.edits)
        return any(edit.field is Field.LEARNT for edit in edits)

    @property
    def learnt_epochs(self) -> NDArray[np.bool_]:
        """The unreviewed epochs whose stage is not the model's own."""
        own = self.staging.hypnogram if self.staging else self._blank
        return np.asarray(~self.hypnogram.by_person & (self.hypnogram.stages != own.stages))

    @property
    def head_start(self) -> HeadStart | None:
        """What the subject's other nights add to the staging, if learning is on."""
        return self._learnt.head_start

    @property
    def events(self) -> Mapping[str, Event]:
        """The events by key. The same object until an event changes."""
        return self._events.by_key

    @property
    def notes(self) -> dict[int, str]:
        return {int(key): note for key, note in self._values(Field.NOTE).items()}

    @property
    def summary(self) -> str:
        """What the technologist wrote about the night, for its report."""
        return str(self._values(Field.SUMMARY).get(ONLY, ""))

    @property
    def unsure(self) -> set[int]:
        return set(map(int, self._values(Field.UNSURE)))

    @property
    def signed_off_by(self) -> str | None:
        return self._values(Field.SIGNED_OFF).get(ONLY)

    @property
    def blind(self) -> bool:
        """Whether this author scores it blind. To anyone else a blind scoring is read-only."""
        return bool(self._values(Field.BLIND).get(ONLY) == self._log.author)

    @property
    def scorers(self) -> list[str]:
        """Who set labels in it and did not undo that, in order of first appearance.

        If all its labels are imported, who imported them.
        """
        log, is_imported = self._log, not (self.hypnogram.sources > Source.IMPORTED).any()
        done = (a for a in log.actions if a.scope == self.id and a.target_id is None)
        in_force = (action for action in done if not log.is_undone(action))
        labelling = [a for a in in_force if any(e.field is Field.LABEL for e in a.edits)]
        named = [a for a in labelling if a.description.startswith(IMPORT) == is_imported]
        return list(dict.fromkeys(map(log.scorer_of, named or labelling)))

    @property
    def key(self) -> str:
        """Names it as the other side of a comparison."""
        return f"{SCORING_KEY}{self.id}"

    @property
    def consensus_of(self) -> tuple[int, ...]:
        """The ids of the two scorings that it settles, if it is a consensus."""
        return tuple(self._values(Field.CONSENSUS).get(ONLY, ()))

    def allows(self, field: Field, value: object = True) -> bool:
        """Whether the rules would let this author set the field, for a menu to show."""
        return self._log.allows(self.id, field, value)

    def settled_with(self, opinion: str) -> list[int]:
        keys = (key.rpartition(":") for key in self._values(Field.SETTLED))
        return [int(epoch) for other, _, epoch in keys if other == opinion]

    def set_stage(self, epochs: range, stage: Stage) -> None:
        changes = self._labelled(epochs, stage)
        for other in self.consensus_of[1:]:
            changes |= self._settled(epochs, f"{SCORING_KEY}{other}")
        self._record(f"Score {span_text(epochs)} as {stage.label}", changes, epochs[0])

    def settle(self, epoch: int, stage: Stage, opinion: str) -> None:
        """Decide a disagreement with another scoring, so that it is not raised again."""
        epochs = range(epoch, epoch + 1)
        changes = self._labelled(epochs, stage) | self._settled(epochs, opinion)
        self._record(f"Resolve epoch {epoch + 1} as {stage.label}", changes, epoch)

    def become_consensus(self, first: "Scoring", second: "Scoring") -> None:
        """Start as the first scoring, with the second's labels where they do not differ from it.

        Labels on which two people differ are marked unsure, which keeps them out of training
        until they are settled. So are those that nobody was sure of. A model's stages stay a
        model's, and as they were shown.
        """
        ours, theirs = first.hypnogram, second.hypnogram
        differ = (ours.stages != theirs.stages) & (ours.stages != Stage.UNSCORED)
        disputed = differ & ours.by_person & theirs.by_person & (theirs.stages != Stage.UNSCORED)
        labels = second._values(Field.LABEL).items()
        changes = {(Field.LABEL, key): label for key, label in labels if not differ[int(key)]}
        for field in (Field.EVENT, Field.LEARNT, *TEACHING_FIELDS):
            changes |= {(field, key): value for key, value in first._values(field).items()}
        vouched = first._is_sure | (second._is_sure & ~differ)
        taken = ours.by_person | (theirs.by_person & ~differ)
        unsure = np.flatnonzero(disputed | (taken & ~vouched))
        changes |= {(Field.UNSURE, str(epoch)): True for epoch in unsure}
        changes[Field.CONSENSUS, ONLY] = [first.id, second.id]
        self._log_only(f"Start a consensus of “{first.name}” and “{second.name}”", changes)

    def confirm(self, epochs: range) -> None:
        """Accept the model's stages. Epochs that a person labelled stay as they are."""
        current = self.hypnogram
        changes = {
            (Field.LABEL, str(e)): _label(Stage(int(current.stages[e])), Source.CONFIRMED)
            for e in self._checked(epochs)
            if current.sources[e] == Source.MODEL
        }
        self._record(f"Confirm {span_text(epochs)}", changes, epochs[0])

    def clear(self, epochs: range) -> None:
        """Take the person's labels away, back to the model's stages."""
        changes = {(Field.LABEL, str(epoch)): None for epoch in self._checked(epochs)}
        self._record(f"Clear {span_text(epochs)}", changes, epochs[0])

    def toggle_unsure(self, epochs: range) -> None:
        unsure = not self.unsure.issuperset(self._checked(epochs))
        changes = {(Field.UNSURE, str(epoch)): unsure or None for epoch in epochs}
        word = "unsure" if unsure else "sure"
        self._record(f"Mark {span_text(epochs)} as {word}", changes, epochs[0])

    def set_note(self, epoch: int, note: str) -> None:
        changes = {(Field.NOTE, str(epoch)): note.strip() or None}
        self._record(f"Note on epoch {epoch + 1}", changes, epoch)

    def set_summary(self, summary: str) -> None:
        changes = {(Field.SUMMARY, ONLY): summary.strip() or None}
        self._log.record(self.id, "Write the summary", changes)

    def add_events(self, events: Sequence[Event]) -> list[str]:
        """Add events, and return their keys."""
        edit = self._events.adding(events)
        self._edit_events(edit)
        return list(edit.events)

    def remove_events(self, keys: Sequence[str]) -> None:
        self._edit_events(self._events.removing(keys))

    def change_event(self, key: str, event: Event) -> None:
        """Move, resize or retype the event under this key, by giving what it is to become."""
        self._edit_events(self._events.changing(key, event, self.hypnogram))

    def set_lights(self, on: bool, second: float) -> None:
        mark = Event(second, 0.0, LIGHTS_ON if on else LIGHTS_OFF)
        self._edit_events(self._events.setting_lights(mark, self.hypnogram))

    def use_staging(self, staging: StoredStaging, *, learn: bool = False) -> None:
        """Put a model's stages under the labels, which are never touched.

        `learn` holds unless someone has turned learning off for this scoring.
        """
        description = f"Auto-stage with {staging.name}"
        self._log.record(self.id, description, lambda: self._staged(staging, learn=learn))

    def set_learning(self, on: bool) -> None:
        """Turn learning on or off. Off, the unreviewed epochs return to the model's own stages."""
        description = f"Turn learning {'on' if on else 'off'}"
        self._log.record(self.id, description, {(Field.LEARNING, ONLY): on})

    def use_head_start(self, head_start: HeadStart) -> None:
        self._log.record(
            self.id,
            f"Learn from {counted(len(head_start.night_ids), 'other night')} of the subject",
            lambda: {(Field.HEAD_START, ONLY): self._learnt.head_starts.add(head_start)},
        )

    def if_labelled(self, epoch: int, stage: Stage) -> Hypnogram:
        """What `hypnogram` would become, so that the page after a key can be drawn before it."""
        return self._learnt.after_label(self.hypnogram, epoch, stage)

    def mark_read(self, epoch: int, seen: Stage) -> None:
        """Someone read the model's stage and left it, so learning no longer changes it.

        The mark is saved with the next action, or by `save_read_marks`.
        """
        if self.hypnogram.sources[epoch] == Source.MODEL and not self.signed_off_by:
            self._learnt.read.add(epoch, seen)

    def save_read_marks(self) -> None:
        self._learnt.read.save()

    def import_hypnogram(self, imported: Hypnogram, file_name: str) -> None:
        """Take a placed hypnogram. What its file credits to a model stays a model's."""
        labels = {
            (Field.LABEL, str(e)): _label(Stage(imported.stages[e]), Source(imported.sources[e]))
            for e in np.flatnonzero(imported.by_person)
        }
        changes = {**labels, **self._events.importing(imported.events)}
        by_model = _models_part(imported)

        def with_staging() -> Changes:
            if not by_model.sources.any():
                return changes
            staging = StoredStaging(f"Model in {file_name}", None, by_model)
            # With learning off, so that the stages are those of the file.
            return {**changes, **self._staged(staging, learn=False)}

        self._log.record(self.id, f"{IMPORT}{file_name}", with_staging)

    def sign_off(self) -> None:
        self._log_only("Sign off", {(Field.SIGNED_OFF, ONLY): self._log.author})

    def reopen(self, reason: str) -> None:
        description = f"Reopen: {reason.strip()}" if reason.strip() else "Reopen"
        self._log_only(description, {(Field.SIGNED_OFF, ONLY): None})

    def set_blind(self, blind: bool) -> None:
        description = "Score blind" if blind else "Reveal the other scorings"
        self._log_only(description, {(Field.BLIND, ONLY): self._log.author if blind else None})

    def stay_blind_as(self, name: str) -> None:
        """Keep a blind scoring for its scorer, who now goes by another name."""
        self._log_only(f"Continue scoring blind under the name {name}", {(Field.BLIND, ONLY): name})

    @property
    def _events(self) -> ScoredEvents:
        revision = self._log.revision(Field.EVENT)
        if self._read_events[0] != revision:
            self._read_events = (revision, ScoredEvents(self._values(Field.EVENT)))
        return self._read_events[1]

    @property
    def _is_sure(self) -> NDArray[np.bool_]:
        """Where a person gave a stage, and did not mark it unsure."""
        sure = self.hypnogram.by_person
        sure[sorted(self.unsure)] = False
        return sure

    def _values(self, field: Field) -> Mapping[str, Any]:
        return self._log.values(self.id, field)

    def _staged(self, staging: StoredStaging, *, learn: bool) -> Changes:
        turned_off = self._values(Field.LEARNING).get(ONLY) is False
        return {
            (Field.STAGING, ONLY): self._stagings.add(staging),
            (Field.LEARNING, ONLY): False if turned_off else learn or None,
            (Field.HEAD_START, ONLY): None,
        }

    @property
    def _under_labels(self) -> Hypnogram:
        """The model's stages, with what it has learnt."""
        revision = self._log.revision(*TEACHING_FIELDS)
        if self._by_model[0] != revision:
            under = self._learnt.over(self.staging.hypnogram) if self.staging else self._blank
            self._by_model = (revision, under)
        return self._by_model[1]

    def _labelled(self, epochs: range, stage: Stage) -> dict[tuple[Field, str], object]:
        """Giving the stage that the model showed counts as confirming it."""
        agrees = (self._under_labels.stages == stage) & (stage is not Stage.UNSCORED)
        confirmed, corrected = _label(stage, Source.CONFIRMED), _label(stage, Source.CORRECTED)
        return {
            (Field.LABEL, str(epoch)): confirmed if agrees[epoch] else corrected
            for epoch in self._checked(epochs)
        }

    def _settled(self, epochs: range, opinion: str) -> dict[tuple[Field, str], object]:
        changes: dict[tuple[Field, str], object]
        changes = {(Field.SETTLED, f"{opinion}:{epoch}"): True for epoch in epochs}
        if self.consensus_of:
            changes |= {(Field.UNSURE, str(epoch)): None for epoch in epochs}
        return changes

    def _record(self, description: str, changes: Changes, epoch: int) -> None:
        self._log.record(self.id, description, changes, epoch=epoch)

    def _edit_events(self, edit: EventEdit) -> None:
        if edit.events:
            epoch = min(max(int(edit.second // EPOCH_S), 0), len(self._blank) - 1)
            self._record(edit.description, edit.changes, epoch)

    def _log_only(self, description: str, changes: Changes) -> None:
        self._log.record(self.id, description, changes, kind=ActionKind.LOG)

    def _checked(self, epochs: range) -> range:
        if not epochs or epochs[0] < 0 or epochs[-1] >= len(self._blank):
            raise IndexError(f"{epochs} is not within the night")
        return epochs

    def _build(self) -> Hypnogram:
        under = self._under_labels
        stages, sources = under.stages.tolist(), under.sources.tolist()
        for key, label in self._values(Field.LABEL).items():
            epoch = int(key)
            stages[epoch], sources[epoch] = _LABELS[label]
        return replace(
            self._blank,
            stages=np.array(stages, np.int8),
            sources=np.array(sources, np.int8),
            probabilities=under.probabilities,
            events=self._events.in_order,
        )


def span_text(epochs: range) -> str:
    """Epochs as people count them, from 1."""
    first, last = epochs[0] + 1, epochs[-1] + 1
    return f"epoch {first}" if first == last else f"epochs {first}–{last}"


def _label(stage: Stage, source: Source) -> str:
    return f"{stage.label} {source.label}"


def _models_part(imported: Hypnogram) -> Hypnogram:
    likeliest = Hypnogram.from_probabilities(imported.probabilities)
    stages = np.where(imported.sources == Source.MODEL, imported.stages, likeliest.stages)
    part = Hypnogram.from_stages(stages, Source.MODEL)
    return replace(part, probabilities=imported.probabilities)

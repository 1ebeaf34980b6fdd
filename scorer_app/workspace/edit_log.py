"""A night's append-only history, from which its present state is replayed.

All that a person can change is a value under a scope, a field and a key. An action changes some
values at once. Undo and redo are actions too, so one table is autosave, undo and audit trail.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby, takewhile
from typing import Any, Protocol

from scorer_app.workspace.database import Database, NotSaved, now

WHOLE_NIGHT = 0
"""The scope of what all scorings share. Any other scope is a scoring's id."""

ONLY = ""
"""The key of a field that holds one value."""


class Field(StrEnum):
    """Stored by value. `docs/workspace.md` gives each one's keys and values."""

    LABEL = "label"
    UNSURE = "unsure"
    NOTE = "note"
    SUMMARY = "summary"
    EVENT = "event"
    SETTLED = "settled"
    STAGING = "staging"
    LEARNING = "learning"
    HEAD_START = "head_start"
    LEARNT = "learnt"
    READ_UP_TO = "read_up_to"
    SIGNED_OFF = "signed_off"
    BLIND = "blind"
    REMOVED = "removed"
    ALIGNMENT = "alignment"
    FLAG = "flag"
    CHANNEL_KIND = "channel_kind"
    STAGING_CHANNELS = "staging_channels"
    ACTIGRAPHY = "actigraphy"
    LEFT_OUT = "left_out"


DERIVED_FIELDS = (Field.LEARNT, Field.READ_UP_TO)
"""The model's, which follow from an action. Nobody owns them, and they never hold up an undo."""


class ActionKind(StrEnum):
    DO = "do"
    UNDO = "undo"
    REDO = "redo"
    LOG = "log"
    """Recorded like any other, but never undone."""


Changes = Mapping[tuple[Field, str], Any]
"""New JSON values by field and key; `None` removes a value."""


@dataclass(frozen=True)
class Edit:
    field: Field
    key: str
    before: Any
    after: Any

    @property
    def reversed(self) -> "Edit":
        return Edit(self.field, self.key, self.after, self.before)


@dataclass(frozen=True)
class Action:
    id: int
    scope: int
    kind: ActionKind
    target_id: int | None
    description: str
    epoch: int | None
    author: str
    made_at: str
    edits: tuple[Edit, ...]

    @property
    def own_edits(self) -> list[Edit]:
        """What its author changed, without what followed from that."""
        return [edit for edit in self.edits if edit.field not in DERIVED_FIELDS]


class Follower(Protocol):
    """Keeps a scope's derived fields in step with the others."""

    def prepare(self) -> None:
        """Called before each action's transaction."""

    def follow(self, edits: Sequence[Edit], retraced: Sequence[Edit] | None) -> list[Edit]:
        """The derived edits to save with these. An undo or redo may have its own to retrace."""


class EditLog:
    """State in memory changes only after the disk has: what is shown is what is saved."""

    def __init__(self, database: Database, night_id: int, author: str) -> None:
        self.author = author
        self.actions: list[Action] = []
        self.followers: dict[int, Follower] = {}
        """By scope."""
        self._database = database
        self._night_id = night_id
        self._values: dict[tuple[int, Field], dict[str, Any]] = defaultdict(dict)
        self._revisions: dict[Field, int] = defaultdict(int)
        self._undone_by: dict[int, int] = {}
        self.refresh()

    def values(self, scope: int, field: Field) -> Mapping[str, Any]:
        return self._values[scope, field]

    def revision(self, *fields: Field) -> int:
        """The id of the last action that touched one of these fields."""
        return max(self._revisions[field] for field in fields)

    def refresh(self) -> bool:
        """Take in what was saved since the last look, by any window. True if there was any."""
        rows = self._database.rows(
            "SELECT a.*, field, key, before, after FROM actions a "
            "LEFT JOIN edits e ON e.action_id = a.id WHERE night_id = ? AND a.id > ? ORDER BY a.id",
            (self._night_id, self.actions[-1].id if self.actions else 0),
        )
        for _, group in groupby(rows, lambda row: row["id"]):
            self._replay(_action(list(group)))
        return bool(rows)

    def record(
        self,
        scope: int,
        description: str,
        changes: Changes | Callable[[], Changes],
        *,
        epoch: int | None = None,
        kind: ActionKind = ActionKind.DO,
    ) -> None:
        """Save changes as one action, or raise `NotSaved`. Changing nothing is no action.

        Changes given as a function are worked out inside the transaction, so that the rows which
        it adds are saved with them or not at all.
        """

        def edits() -> list[Edit]:
            wanted = changes() if callable(changes) else changes
            return [Edit(f, k, self.values(scope, f).get(k), v) for (f, k), v in wanted.items()]

        self._save(scope, kind, None, description, epoch, edits)

    def undoable(self, scoring_id: int) -> Action | None:
        """This author's latest action in force, in this scoring or on the whole night.

        One that a colleague has since changed is passed over.
        """
        for action in self._own_actions(scoring_id):
            in_force = action.kind is ActionKind.DO and action.id not in self._undone_by
            if in_force and all(self._now(action.scope, e) == e.after for e in action.own_edits):
                return action
        return None

    def redoable(self, scoring_id: int) -> Action | None:
        """The action most recently undone, unless something was done since."""
        for action in self._own_actions(scoring_id):
            if action.kind is ActionKind.DO:
                return None
            if action.target_id is not None and self._undone_by.get(action.target_id) == action.id:
                return next(a for a in reversed(self.actions) if a.id == action.target_id)
        return None

    def undo(self, scoring_id: int) -> Action | None:
        """Returns the action that was undone."""
        action = self.undoable(scoring_id)
        if action is not None:
            self._repeat(action, ActionKind.UNDO, [edit.reversed for edit in action.edits])
        return action

    def redo(self, scoring_id: int) -> Action | None:
        action = self.redoable(scoring_id)
        if action is not None:
            self._repeat(action, ActionKind.REDO, list(action.edits))
        return action

    def _now(self, scope: int, edit: Edit) -> Any:
        return self._values[scope, edit.field].get(edit.key)

    def _own_actions(self, scoring_id: int) -> Iterator[Action]:
        """Newest first. One undo too many must not reach a colleague's work."""
        scopes = (scoring_id, WHOLE_NIGHT)
        return (a for a in reversed(self.actions) if a.scope in scopes and a.author == self.author)

    def _repeat(self, action: Action, kind: ActionKind, edits: list[Edit]) -> None:
        description = f"{kind.capitalize()}: {action.description}"
        own = [edit for edit in edits if edit.field not in DERIVED_FIELDS]
        derived = [edit for edit in edits if edit.field in DERIVED_FIELDS]
        self._save(action.scope, kind, action.id, description, action.epoch, lambda: own, derived)

    def _retraceable(
        self, scope: int, action_id: int | None, derived: list[Edit] | None
    ) -> list[Edit] | None:
        """The derived edits of an undo or redo, unless a colleague has acted since its action."""
        if derived is None or any(self._now(scope, edit) != edit.before for edit in derived):
            return None
        later = takewhile(lambda action: action.id != action_id, reversed(self.actions))
        is_alone = all(a.author == self.author for a in later if a.scope == scope and a.edits)
        return derived if is_alone else None

    def _save(
        self,
        scope: int,
        kind: ActionKind,
        target_id: int | None,
        description: str,
        epoch: int | None,
        work_out_edits: Callable[[], list[Edit]],
        derived: list[Edit] | None = None,
    ) -> None:
        if follower := self.followers.get(scope):
            follower.prepare()
        with self._database.transaction() as connection:
            # First against what this window shows, then checked against what others saved.
            intended = work_out_edits()
            shown = len(self.actions)
            self.refresh()
            self._check_allowed(scope, intended)
            if any(unseen.scope == scope for unseen in self.actions[shown:]):
                _refuse_sign_off(intended)
            edits = [edit for edit in intended if edit.before != edit.after]
            if not edits and kind is not ActionKind.LOG:
                return
            if follower:
                edits += follower.follow(edits, self._retraceable(scope, target_id, derived))
            head = (scope, kind, target_id, description, epoch, self.author, now())
            action_id = self._database.write(
                "INSERT INTO actions (night_id, scope, kind, target_id, description, epoch, "
                "author, made_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (self._night_id, *head),
            )
            connection.executemany(
                "INSERT INTO edits VALUES (?, ?, ?, ?, ?)",
                [(action_id, e.field, e.key, _dump(e.before), _dump(e.after)) for e in edits],
            )
            connection.execute(
                "UPDATE scorings SET labelled_epochs = labelled_epochs + ?, "
                "auto_staged = auto_staged + ?, signed_off = signed_off + ? WHERE id = ?",
                (
                    *(_added(edits, f) for f in (Field.LABEL, Field.STAGING, Field.SIGNED_OFF)),
                    scope,
                ),
            )
        self._replay(Action(action_id, *head, tuple(edits)))

    def _check_allowed(self, scope: int, edits: list[Edit]) -> None:
        if not self._database.rows("SELECT 1 FROM nights WHERE id = ?", (self._night_id,)):
            raise NotSaved(
                "Not saved: the night was removed from the workspace in another window.",
                "Export the scoring now if you want to keep it.",
            )
        if any(self._now(scope, edit) != edit.before for edit in edits):
            raise NotSaved(
                "Not saved: another window or scorer has changed the same thing since.",
                "That change is shown now. Score it afresh if you still want yours.",
            )
        fields = {edit.field for edit in edits} - {Field.SIGNED_OFF, Field.BLIND}
        owner = self.values(scope, Field.BLIND).get("", self.author)
        if owner != self.author and edits:
            raise NotSaved(
                f"Not saved: this is {owner}'s blind scoring.",
                "Open another in the Scorings panel.",
            )
        signed = [
            s for (s, field), held in self._values.items() if field is Field.SIGNED_OFF and held
        ]
        # A signed scoring's export on the headband's clock rests on the alignment.
        if (fields and scope in signed) or (Field.ALIGNMENT in fields and signed):
            raise NotSaved(
                "Not saved: the scoring is signed off.", "Choose Scoring ▸ Reopen to change it."
            )

    def _replay(self, action: Action) -> None:
        for edit in action.edits:
            values = self._values[action.scope, edit.field]
            if edit.after is None:
                values.pop(edit.key, None)
            else:
                values[edit.key] = edit.after
            self._revisions[edit.field] = action.id
        if action.target_id is not None and action.kind is ActionKind.UNDO:
            self._undone_by[action.target_id] = action.id
        elif action.target_id is not None:
            self._undone_by.pop(action.target_id, None)
        self.actions.append(action)


def _refuse_sign_off(edits: list[Edit]) -> None:
    if any(edit.field is Field.SIGNED_OFF and edit.after for edit in edits):
        raise NotSaved(
            "Not signed off: another window or scorer has changed this scoring since.",
            "Those changes are shown now. Check them, then sign off again.",
        )


def _action(rows: list[sqlite3.Row]) -> Action:
    edits = tuple(
        Edit(Field(row["field"]), row["key"], _load(row["before"]), _load(row["after"]))
        for row in rows
        if row["field"]
    )
    names = ("id", "scope", "target_id", "description", "epoch", "author", "made_at")
    head = {name: rows[0][name] for name in names}
    return Action(**head, kind=ActionKind(rows[0]["kind"]), edits=edits)


def _added(edits: list[Edit], field: Field) -> int:
    return sum((e.after is not None) - (e.before is not None) for e in edits if e.field is field)


def _dump(value: Any) -> str | None:
    return None if value is None else json.dumps(value, ensure_ascii=False, allow_nan=False)


def _load(text: str | None) -> Any:
    return None if text is None else json.loads(text)

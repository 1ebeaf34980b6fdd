"""A night's append-only history, from which its present state is replayed.

All that a person can change is a value under a scope, a field and a key. An action changes some
values at once. Undo and redo are actions too, so one table is autosave, undo and audit trail.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import groupby, takewhile
from typing import Any, NamedTuple, Protocol

from scorer_app.errors import ScorerError
from scorer_app.workspace.database import Database, NotSaved, now
from scorer_app.workspace.history.actions import (
    DERIVED_FIELDS,
    ONLY,
    WHOLE_NIGHT,
    Action,
    ActionKind,
    Change,
    Changes,
    Edit,
    Field,
)
from scorer_app.workspace.history.claims import Claim, Claims

_GIVEN_AGAIN = (Field.LABEL, Field.UNSURE, Field.FLAG)
"""Giving a colleague's value again is saved, so that their undo cannot take it away."""


Rules = Callable[["EditLog", Change], NotSaved | None]
"""Gives the reason why a change is not allowed, if it is not."""


class Follower(Protocol):
    """Keeps a scope's derived fields in step with the others."""

    def prepare(self) -> None:
        """Get ready to follow an action. Called before each action's transaction."""

    def follow(self, edits: Sequence[Edit], retraced: Sequence[Edit] | None) -> list[Edit]:
        """The derived edits to save with these. An undo or redo may have its own to retrace."""


class _Head(NamedTuple):
    scope: int
    kind: ActionKind
    target_id: int | None
    description: str
    epoch: int | None


class EditLog:
    """The one way in which a night is changed.

    State in memory changes only after the disk has: what is shown is what is saved.
    """

    def __init__(self, database: Database, night_id: int, author: str, rules: Rules) -> None:
        self.author = author
        self.actions: list[Action] = []
        self.main_scoring_id: int | None = None
        """As last seen; `None` once the night has been removed."""
        self.followers: dict[int, Follower] = {}
        """By scope."""
        self._database, self._night_id, self._rules = database, night_id, rules
        self._claims: list[Claim] = []
        self._replay_afresh([])
        self.refresh()

    def values(self, scope: int, field: Field) -> Mapping[str, Any]:
        return self._values[scope, field]

    def held_in(self, field: Field) -> dict[int, Any]:
        """A field's one value in each scoring that has one, and has not been removed."""
        held = {s: values for (s, f), values in self._values.items() if f is field and values}
        return {scope: values[ONLY] for scope, values in held.items() if not self.is_removed(scope)}

    def is_removed(self, scoring_id: int) -> bool:
        removed = self.values(WHOLE_NIGHT, Field.REMOVED)
        return str(scoring_id) in removed and scoring_id != self.main_scoring_id

    def is_undone(self, action: Action) -> bool:
        return action.id in self._undone_by

    def revision(self, *fields: Field) -> int:
        """The id of the last action that touched one of these fields."""
        return max(self._revisions[field] for field in fields)

    def refresh(self) -> None:
        """Take in what was saved since the last look, by any window."""
        rows = self._database.rows(
            "SELECT a.*, field, key, before, after FROM actions a "
            "LEFT JOIN edits e ON e.action_id = a.id WHERE night_id = ? AND a.id > ? ORDER BY a.id",
            (self._night_id, self.actions[-1].id if self.actions else 0),
        )
        for _, group in groupby(rows, lambda row: row["id"]):
            self._replay(_action(list(group)))
        query = "SELECT max(main_scoring_id) FROM nights WHERE id = ?"
        self.main_scoring_id = self._database.rows(query, (self._night_id,))[0][0]
        self._claims = Claims(self._database).of(self._night_id)

    def scorer_of(self, action: Action) -> str:
        """Who made it: its author, unless that is a login name and someone has claimed it."""
        for claim in self._claims:
            if claim.covers(action.author, action.id):
                return claim.scorer
        return action.author

    def credit_for(self, action: Action) -> str:
        """Its scorer, with the name that it was saved under if that is another."""
        scorer = self.scorer_of(action)
        return scorer if scorer == action.author else f"{scorer} (as {action.author})"

    def allows(self, scope: int, field: Field, value: object = True, key: str = ONLY) -> bool:
        """Whether the rules would let this value be set, in the night as it was last seen."""
        return (
            self._rules(self, Change(scope, ActionKind.DO, [Edit(field, key, None, value)])) is None
        )

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Save all the actions in the block, or none."""
        count = len(self.actions)
        try:
            with self._database.transaction():
                yield
        except BaseException:
            self._replay_afresh(self.actions[:count])
            with suppress(ScorerError):
                self.refresh()
            raise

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

        self._save(_Head(scope, kind, None, description, epoch), edits)

    def note(
        self, scope: int, description: str, edit: Edit, kind: ActionKind = ActionKind.LOG
    ) -> None:
        """Enter a change whose earlier value the log does not hold, such as a table's column.

        The caller makes the change in the same transaction, which the rules may still refuse.
        """
        self._save(_Head(scope, kind, None, description, None), lambda: [edit], as_shown=False)

    def undoable(self, scoring_id: int) -> Action | None:
        """This author's latest action in force, in this scoring or on the whole night.

        One that a colleague has since changed or built on is passed over.
        """
        for action in self._own_actions(scoring_id):
            in_force = action.kind is ActionKind.DO and not self.is_undone(action)
            if in_force and self._may_repeat(action, ActionKind.UNDO):
                return action
        return None

    def redoable(self, scoring_id: int) -> Action | None:
        """The action most recently undone, unless something was done since."""
        for action in self._own_actions(scoring_id):
            if action.kind is ActionKind.DO:
                return None
            if action.target_id is not None and self._undone_by.get(action.target_id) == action.id:
                undone = self._by_id[action.target_id]
                return undone if self._may_repeat(undone, ActionKind.REDO) else None
        return None

    def undo(self, scoring_id: int) -> Action | None:
        """Undo the action that `undoable` gives, and return it."""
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

    def _is_own(self, action: Action) -> bool:
        return self.scorer_of(action) == self.author

    def _own_actions(self, scoring_id: int) -> Iterator[Action]:
        """Newest first. One undo too many must not reach a colleague's work."""
        scopes = (scoring_id, WHOLE_NIGHT)
        return (a for a in reversed(self.actions) if a.scope in scopes and self._is_own(a))

    def _may_repeat(self, action: Action, kind: ActionKind) -> bool:
        """Whether undoing or redoing it would touch nobody's work but its own."""
        undoing = kind is ActionKind.UNDO
        for edit, earlier in zip(action.own_edits, self._earlier[action.id], strict=True):
            if self._setter(action.scope, edit) is not (action if undoing else earlier):
                return False
            hides = edit.field is Field.REMOVED and (edit.before if undoing else edit.after)
            if hides and self._was_taken_up(int(edit.key), action):
                return False
        return True

    def _was_taken_up(self, scoring_id: int, since: Action) -> bool:
        """Whether the scoring has become the main one, or a colleague has worked in it."""
        later = takewhile(lambda action: action is not since, reversed(self.actions))
        return scoring_id == self.main_scoring_id or any(
            a.scope == scoring_id and a.edits and not self._is_own(a) for a in later
        )

    def _setter(self, scope: int, edit: Edit) -> Action | None:
        return self._setters.get((scope, edit.field, edit.key))

    def _repeat(self, action: Action, kind: ActionKind, edits: list[Edit]) -> None:
        description = f"{kind.capitalize()}: {action.description}"
        own = [edit for edit in edits if edit.field not in DERIVED_FIELDS]
        derived = [edit for edit in edits if edit.field in DERIVED_FIELDS]
        self._save(
            _Head(action.scope, kind, action.id, description, action.epoch), lambda: own, derived
        )

    def _retraceable(
        self, scope: int, action_id: int | None, derived: list[Edit] | None
    ) -> list[Edit] | None:
        """The derived edits of an undo or redo, unless a colleague has acted since its action."""
        if derived is None or any(self._now(scope, edit) != edit.before for edit in derived):
            return None
        later = takewhile(lambda action: action.id != action_id, reversed(self.actions))
        is_alone = all(self._is_own(a) for a in later if a.scope == scope and a.edits)
        return derived if is_alone else None

    def _save(
        self,
        head: _Head,
        work_out_edits: Callable[[], list[Edit]],
        derived: list[Edit] | None = None,
        *,
        as_shown: bool = True,
    ) -> None:
        scope = head.scope
        if follower := self.followers.get(scope):
            with _as_not_saved():
                follower.prepare()
        with _as_not_saved(), self._database.transaction() as connection:
            # First against what this window shows, then checked against what others saved.
            intended = work_out_edits()
            shown = len(self.actions)
            self.refresh()
            self._refuse_clash(head, intended if as_shown else [])
            change = Change(scope, head.kind, intended, self.actions[shown:], head.description)
            if refusal := self._rules(self, change):
                raise refusal
            edits = [edit for edit in intended if edit.changes or self._counts_anyway(head, edit)]
            if not edits and head.kind is not ActionKind.LOG:
                return
            if follower:
                edits += follower.follow(edits, self._retraceable(scope, head.target_id, derived))
            made_at = now()
            action_id = self._database.write(
                "INSERT INTO actions (night_id, scope, kind, target_id, description, epoch, "
                "author, made_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (self._night_id, *head, self.author, made_at),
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
        self._replay(Action(action_id, *head, self.author, made_at, tuple(edits)))

    def _refuse_clash(self, head: _Head, edits: list[Edit]) -> None:
        if self.main_scoring_id is None:
            raise NotSaved(
                "Not saved: the night was removed from the workspace in another window.",
                "Export the scoring now if you want to keep it.",
            )
        target = self._by_id.get(head.target_id or 0)
        overtaken = target is not None and not self._may_repeat(target, head.kind)
        if overtaken or any(self._now(head.scope, edit) != edit.before for edit in edits):
            raise NotSaved(
                "Not saved: another window or scorer has changed the same thing since.",
                "That change is shown now. Repeat your edit if you still want it.",
            )

    def _counts_anyway(self, head: _Head, edit: Edit) -> bool:
        """Whether an edit that changes no value changes whose it is."""
        if head.target_id is not None:
            return True
        setter = self._setter(head.scope, edit)
        is_a_colleagues = setter is not None and not self._is_own(setter)
        return edit.field in _GIVEN_AGAIN and edit.after is not None and is_a_colleagues

    def _replay_afresh(self, actions: list[Action]) -> None:
        self.actions.clear()
        self._by_id: dict[int, Action] = {}
        self._values: dict[tuple[int, Field], dict[str, Any]] = defaultdict(dict)
        self._revisions: dict[Field, int] = defaultdict(int)
        self._undone_by: dict[int, int] = {}
        self._setters: dict[tuple[int, Field, str], Action | None] = {}
        """The action in force that last set each value."""
        self._earlier: dict[int, list[Action | None]] = {}
        """For each of an action's own edits, the setter that it followed."""
        for action in actions:
            self._replay(action)

    def _replay(self, action: Action) -> None:
        for edit in action.edits:
            values = self._values[action.scope, edit.field]
            if edit.after is None:
                values.pop(edit.key, None)
            else:
                values[edit.key] = edit.after
            self._revisions[edit.field] = action.id
        self._by_id[action.id] = action
        self.actions.append(action)

        done = self._by_id[action.target_id or action.id]
        places = [(done.scope, edit.field, edit.key) for edit in done.own_edits]
        if action.kind is ActionKind.UNDO:
            self._undone_by[done.id] = action.id
            self._setters.update(zip(places, self._earlier[done.id], strict=True))
        else:
            self._undone_by.pop(done.id, None)
            self._earlier[done.id] = [self._setters.get(place) for place in places]
            self._setters.update(dict.fromkeys(places, done))


@contextmanager
def _as_not_saved() -> Iterator[None]:
    """A save also reads, and whoever made the edit must hear that it is lost if that fails."""
    try:
        yield
    except NotSaved:
        raise
    except ScorerError as error:
        raise NotSaved(f"Not saved. {error.cause}", error.way_out, error.path) from error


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

"""What a night's history is made of: actions, each of which edits some values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

WHOLE_NIGHT = 0
"""The scope of what all scorings share. Any other scope is a scoring's id."""

ONLY = ""
"""The key of a field that holds one value."""


class Field(StrEnum):
    """The things about a night that an edit can change.

    Stored by value. `docs/reference/workspace.md` gives each one's keys and values.
    """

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
    NAME = "name"
    CONSENSUS = "consensus"
    MAIN = "main"
    DETAIL = "detail"
    HEADBAND = "headband"
    FOUND_ALIGNMENT = "found_alignment"


DERIVED_FIELDS = (Field.LEARNT, Field.READ_UP_TO)
"""The model's, which follow from an action. Nobody owns them, and they never hold up an undo."""


class ActionKind(StrEnum):
    """Whether an action is an edit, its undoing or redoing, or only an entry in the log."""

    DO = "do"
    UNDO = "undo"
    REDO = "redo"
    LOG = "log"
    """Recorded like any other, but never undone."""


Changes = Mapping[tuple[Field, str], Any]
"""New JSON values by field and key; `None` removes a value."""


@dataclass(frozen=True)
class Edit:
    """One value, before and after an action."""

    field: Field
    key: str
    before: Any
    after: Any

    @property
    def changes(self) -> bool:
        return bool(self.before != self.after)

    @property
    def reversed(self) -> "Edit":
        return Edit(self.field, self.key, self.after, self.before)


@dataclass(frozen=True)
class Action:
    """An entry of the history."""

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


@dataclass(frozen=True)
class Change:
    """An action that is about to be saved."""

    scope: int
    kind: ActionKind
    edits: Sequence[Edit]
    unseen: Sequence[Action] = ()
    """What other windows saved since its author last saw the night."""
    description: str = ""

    @property
    def fields(self) -> set[Field]:
        return {edit.field for edit in self.edits}

    def sets(self, field: Field) -> bool:
        return any(edit.field is field and edit.after for edit in self.edits)

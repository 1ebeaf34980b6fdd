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

    Stored by value. Each gives its key and its JSON value; one that names no key has `ONLY`.
    Epochs count from 0. Those up to `CONSENSUS` belong to a scoring, and the rest to the night.
    The last four only record a change: the tables `nights` and `recordings` hold their values.
    """

    LABEL = "label"
    """By epoch: the stage and its source, as `"N2 confirmed"`."""
    UNSURE = "unsure"
    """By epoch: `true`."""
    NOTE = "note"
    """By epoch: the text."""
    SUMMARY = "summary"
    """The technologist's summary."""
    EVENT = "event"
    """By a random id, or by the label for lights set in the window.

    `[onset_s, duration_s, label]`, then `channel, [[name, value], …]` if it has either.
    """
    SETTLED = "settled"
    """By `other scoring:epoch`: `true`."""
    STAGING = "staging"
    """The id in `stagings` of the model's stages under the labels."""
    LEARNING = "learning"
    """Whether the model follows the labels."""
    HEAD_START = "head_start"
    """The id in `head_starts` of what the subject's other nights added."""
    LEARNT = "learnt"
    """By epoch: the model's stage, where learning changed it."""
    READ_UP_TO = "read_up_to"
    """The last id in `read_epochs` that learning heeded."""
    SIGNED_OFF = "signed_off"
    """Who signed."""
    BLIND = "blind"
    """Who is blind."""
    NAME = "name"
    """The name that the scoring was started under."""
    CONSENSUS = "consensus"
    """The ids of the two scorings that this one settles."""
    REMOVED = "removed"
    """By scoring id: `true`."""
    ALIGNMENT = "alignment"
    """By recording id: a person's segments and polarity, or `"rejected"`."""
    FLAG = "flag"
    """By `recording id:epoch:channel`: `true` to flag, `false` to clear."""
    CHANNEL_KIND = "channel_kind"
    """By recording id: the kinds by label."""
    STAGING_CHANNELS = "staging_channels"
    """By recording id: a list of labels."""
    ACTIGRAPHY = "actigraphy"
    """The wrist file, its offset and the method."""
    LEFT_OUT = "left_out"
    """Why the night is in none of its subject's means."""
    MAIN = "main"
    """The id of the main scoring."""
    DETAIL = "detail"
    """By `name`, `subject`, `in_training` or `fingerprint`: the new value."""
    HEADBAND = "headband"
    """The id of the paired recording."""
    FOUND_ALIGNMENT = "found_alignment"
    """By recording id: what a later search found."""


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
    """One value, before and after an action.

    If the two are equal, it marks a label or a flag that a colleague gave again.
    """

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

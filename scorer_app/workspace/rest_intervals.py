"""The rest intervals that a person set for a file of wrist activity, with their undo history."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import msgspec

from scorer_app.actigraphy.rest import RestIntervals
from scorer_app.errors import ScorerError
from scorer_app.formats.dates import DateOrder
from scorer_app.workspace.documents import Documents

_KIND = "rest-intervals"
_VERSION = 1
_UNDO_STEPS = 100


@dataclass(frozen=True)
class RestEdits:
    """Each set of intervals that an edit led to. With none done, the file's own apply."""

    done: tuple[RestIntervals, ...] = ()
    undone: tuple[RestIntervals, ...] = ()
    date_order: DateOrder | None = None
    """The answer given when the file's dates were ambiguous."""

    def with_edit(self, intervals: RestIntervals) -> "RestEdits":
        return replace(self, done=(*self.done[1 - _UNDO_STEPS :], intervals), undone=())

    def with_undo(self) -> "RestEdits":
        return replace(self, done=self.done[:-1], undone=self.undone + self.done[-1:])

    def with_redo(self) -> "RestEdits":
        return replace(self, done=self.done + self.undone[-1:], undone=self.undone[:-1])


class RestIntervalStore:
    """The stored rest intervals of one file, by its fingerprint, so they follow it when moved."""

    def __init__(self, documents: Documents, fingerprint: str) -> None:
        self._documents = documents
        self._key = fingerprint

    def load(self) -> RestEdits:
        stored = self._documents.get(_KIND, self._key)
        if stored is None:
            return RestEdits()
        if stored["version"] > _VERSION:
            raise ScorerError(
                "A newer Sleep Scorer saved this file's rest intervals.",
                "Update Sleep Scorer to open it.",
            )
        return msgspec.convert(stored["edits"], RestEdits)

    def update(self, change: Callable[[RestEdits], RestEdits]) -> RestEdits:
        """Change what is stored, with no other window's write in between."""
        with self._documents.transaction():
            edits = change(self.load())
            stored = {"version": _VERSION, "edits": msgspec.to_builtins(edits)}
            self._documents.put(_KIND, self._key, stored)
        return edits

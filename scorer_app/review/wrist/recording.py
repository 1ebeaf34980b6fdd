"""A file of wrist activity opened alone: its scoring, its rest intervals and their export."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from scorer_app.actigraphy.rest import RestIntervals, tidied, write_nights
from scorer_app.actigraphy.rest_detection import propose_rest_intervals
from scorer_app.actigraphy.scoring import score_activity
from scorer_app.atomic import is_among
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import read_activity
from scorer_app.formats.activity.writer import write_states
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.overwriting import refuse_to_replace_signals
from scorer_app.sleep.activity import RestInterval
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.documents import Documents
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.rest_intervals import RestEdits, RestIntervalStore


class WristRecording:
    """A wrist file opened alone, with its scoring and rest intervals.

    Opening reads and scores the file, and may raise `AmbiguousDates`. Edits save at once.
    """

    def __init__(
        self, path: Path, documents: Documents, date_order: DateOrder | None = None
    ) -> None:
        self.path = path
        self._store = RestIntervalStore(documents, fingerprint([path]))
        self._edits = self._store.load()
        self.activity = read_activity(path, date_order or self._edits.date_order)
        if date_order is not None:
            self._edits = self._store.update(lambda edits: replace(edits, date_order=date_order))
        self.scored = score_activity(self.activity)
        self._unedited = self.activity.rest_intervals or propose_rest_intervals(self.activity)

    @property
    def intervals(self) -> RestIntervals:
        """The rest intervals as last edited, else the export's own, else proposed."""
        return self._edits.done[-1] if self._edits.done else self._unedited

    @property
    def warnings(self) -> tuple[str, ...]:
        if self._edits.done or self.activity.rest_intervals:
            return self.scored.warnings
        proposed = "The file has no rest intervals: these were detected from the activity counts."
        return (*self.scored.warnings, proposed)

    @property
    def can_undo(self) -> bool:
        return bool(self._edits.done)

    @property
    def can_redo(self) -> bool:
        return bool(self._edits.undone)

    def set_intervals(self, intervals: Iterable[RestInterval]) -> None:
        tidy = tidied(intervals, self.activity)
        if tidy != self.intervals:
            self._change(lambda edits: edits.with_edit(tidy))

    def undo(self) -> None:
        self._change(RestEdits.with_undo)

    def redo(self) -> None:
        self._change(RestEdits.with_redo)

    def export_nights(self, path: Path) -> None:
        write_nights(self.scored, self.intervals, self._checked(path))

    def export_epochs(self, path: Path) -> None:
        write_states(self.scored, self._checked(path))

    def _change(self, change: Callable[[RestEdits], RestEdits]) -> None:
        def unless_changed_elsewhere(stored: RestEdits) -> RestEdits:
            if stored.done != self._edits.done:
                self._edits = stored
                raise NotSaved(
                    "Not saved: another window has changed the rest intervals since.",
                    "That change is shown now. Repeat your change if you still want it.",
                )
            return change(stored)

        self._edits = self._store.update(unless_changed_elsewhere)

    def _checked(self, path: Path) -> Path:
        if is_among(path, [self.path]):
            raise ScorerError(
                "The export would overwrite the actigraphy file.", "Choose another name.", path
            )
        refuse_to_replace_signals(path)
        return path

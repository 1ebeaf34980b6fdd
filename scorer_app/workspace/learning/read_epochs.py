"""The epochs of a scoring that someone has read and left, with the stage that they saw."""

import numpy as np

from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.database import Database


class ReadEpochs:
    """The epochs that a scorer has read and left.

    Append-only, and outside the history: turning a page is no edit, and is never undone.
    """

    def __init__(self, database: Database, scoring_id: int) -> None:
        self._database, self._scoring_id = database, scoring_id
        self._marks = np.zeros((0, 3), np.int64)
        """A row for each saved mark: its id, the epoch and the stage."""
        self._unsaved: dict[int, Stage] = {}

    @property
    def last_id(self) -> int:
        return int(self._marks[-1, 0]) if len(self._marks) else 0

    def add(self, epoch: int, stage: Stage) -> None:
        """Mark as read, in memory until `save`."""
        self._unsaved[epoch] = stage

    def save(self) -> None:
        """Write the new marks, and take in those of other windows.

        It commits by itself: an edit that is refused must not take marks with it.
        """
        if self._unsaved:
            with self._database.transaction() as connection:
                # None, if the night has been removed: it is for the edit log to say so.
                connection.executemany(
                    "INSERT INTO read_epochs (scoring_id, epoch, stage) "
                    "SELECT id, ?, ? FROM scorings WHERE id = ?",
                    [(e, stage.label, self._scoring_id) for e, stage in self._unsaved.items()],
                )
            self._unsaved.clear()
        rows = self._database.rows(
            "SELECT id, epoch, stage FROM read_epochs WHERE scoring_id = ? AND id > ? ORDER BY id",
            (self._scoring_id, self.last_id),
        )
        if rows:
            new = [(id, epoch, Stage.from_label(stage)) for id, epoch, stage in rows]
            self._marks = np.vstack([self._marks, new])

    def still_showing(self, stages: Stages, last_id: int) -> Stages:
        """`stages` where a mark up to this one saw them as they are, and `?` elsewhere."""
        _, epochs, seen = self._marks[self._marks[:, 0] <= last_id].T
        kept = epochs[stages[epochs] == seen]
        read = np.full_like(stages, Stage.UNSCORED)
        read[kept] = stages[kept]
        return read

"""A short summary of each night, kept so that the night list need not read the nights."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from scorer_app.workspace.database import Database, NotSaved

# Every change to a night adds an action or a staging, or shows in its recordings or its intake.
_STAMPED = """
    SELECT n.id, s.stamp, s.summary, printf('%d %d %d %s %d', n.main_scoring_id,
        (SELECT max(id) FROM actions WHERE night_id = n.id),
        (SELECT max(id) FROM stagings WHERE night_id = n.id),
        (SELECT group_concat(place || fingerprint || ifnull(length(alignment), ''))
         FROM recordings WHERE night_id = n.id),
        (SELECT length(notices) FROM intakes WHERE night_id = n.id))
    FROM nights n LEFT JOIN summaries s ON s.night_id = n.id
"""


class Stamped(NamedTuple):
    """A night's state now, and the summary that was kept for that state, if any."""

    stamp: str
    summary: str | None


class Summaries:
    """The kept summaries of nights.

    No edit needs to know of them: one that no longer fits its night is not handed out.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._unsaved: dict[int, Stamped] = {}

    def all(self, method: str) -> dict[int, Stamped]:
        """Each night's state and summary. `method` stands for all else that they depend on."""
        found = {}
        for night_id, kept_stamp, summary, state in self._database.rows(_STAMPED):
            stamp = f"{method} {state}"
            kept_stamp, summary = self._unsaved.get(night_id, (kept_stamp, summary))
            found[night_id] = Stamped(stamp, summary if kept_stamp == stamp else None)
        return found

    def keep(self, summaries: Mapping[int, Stamped]) -> None:
        """Store summaries.

        They can be made again, so a workspace that cannot be written only remembers them.
        """
        self._unsaved.update(summaries)
        with suppress(NotSaved):
            with self._database.transaction() as connection:
                connection.executemany(
                    "INSERT OR REPLACE INTO summaries SELECT id, ?, ? FROM nights WHERE id = ?",
                    [(*stamped, night_id) for night_id, stamped in summaries.items()],
                )
            for night_id in summaries:
                self._unsaved.pop(night_id, None)

"""Whose the edits are that were saved under a login name, before their scorer gave their own.

The history is never rewritten: a claim is kept beside it.
"""

from collections.abc import Iterable
from typing import NamedTuple

from scorer_app.workspace.database import Database, now
from scorer_app.workspace.documents import Documents

_KIND = "claimed_edits"


class Claim(NamedTuple):
    """A night's actions from `first_id` to `last_id` that are saved as `login` are `scorer`'s."""

    login: str
    first_id: int
    last_id: int
    scorer: str
    made_at: str

    def covers(self, author: str, action_id: int) -> bool:
        return author == self.login and self.first_id <= action_id <= self.last_id


class Unclaimed(NamedTuple):
    """The first and last of a night's actions under a login name that nobody has claimed."""

    night_id: int
    first_id: int
    last_id: int


class Claims:
    """A workspace's claims. Of two on one action, the earlier holds."""

    def __init__(self, database: Database) -> None:
        self._database, self._documents = database, Documents(database)

    def of(self, night_id: int) -> list[Claim]:
        return [Claim(*row) for row in self._documents.get(_KIND, str(night_id)) or ()]

    def latest_action_id(self) -> int:
        return int(self._database.rows("SELECT coalesce(max(id), 0) FROM actions")[0][0])

    def unclaimed(self, login: str, after_id: int = 0) -> list[Unclaimed]:
        rows = self._database.rows(
            "SELECT night_id, min(id), max(id) FROM actions WHERE author = ? AND id > ? "
            "GROUP BY night_id",
            (login, after_id),
        )
        return [rest for row in rows if (rest := self._unclaimed_part(login, Unclaimed(*row)))]

    def add(self, login: str, scorer: str, edits: Iterable[Unclaimed]) -> None:
        """Claim these edits, and the place in each night where their scorer left off."""
        for night_id, first_id, last_id in edits:
            with self._database.transaction():
                claim = Claim(login, first_id, last_id, scorer, now())
                self._documents.put(_KIND, str(night_id), [*self.of(night_id), claim])
                self._database.write(
                    "INSERT OR IGNORE INTO visits SELECT night_id, ?, scoring_id, epoch "
                    "FROM visits WHERE night_id = ? AND author = ?",
                    (scorer, night_id, login),
                )

    def _unclaimed_part(self, login: str, span: Unclaimed) -> Unclaimed | None:
        if not (claims := self.of(span.night_id)):
            return span
        if any(c.covers(login, span.first_id) and c.covers(login, span.last_id) for c in claims):
            return None
        rows = self._database.rows(
            "SELECT id FROM actions WHERE night_id = ? AND id BETWEEN ? AND ? AND author = ?",
            (*span, login),
        )
        left = [id for (id,) in rows if not any(claim.covers(login, id) for claim in claims)]
        return Unclaimed(span.night_id, min(left), max(left)) if left else None

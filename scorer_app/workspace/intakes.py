"""What came into each night from a folder, so that the same folder again adds only what is new."""

import json
from dataclasses import dataclass

from scorer_app.workspace.database import Database

NOT_STAGED = "was not staged."
"""In the notice of a night whose staging failed. Workspaces hold it: never change it."""


@dataclass(frozen=True)
class Intake:
    """The files that a night has taken, and what there was to say about them."""

    fingerprints: frozenset[str] = frozenset()
    notices: tuple[str, ...] = ()


class Intakes:
    """The record of which files each night has taken in.

    A file stays taken when a person later removes what it brought.
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, night_id: int) -> Intake:
        for fingerprints, notices in self._database.rows(
            "SELECT fingerprints, notices FROM intakes WHERE night_id = ?", (night_id,)
        ):
            return Intake(frozenset(json.loads(fingerprints)), tuple(json.loads(notices)))
        return Intake()

    def add(self, night_id: int, intake: Intake) -> None:
        with self._database.transaction():
            earlier = self.of(night_id)
            fingerprints = sorted(earlier.fingerprints | intake.fingerprints)
            notices = list(dict.fromkeys((*earlier.notices, *intake.notices)))
            self._database.write(
                "INSERT OR REPLACE INTO intakes VALUES (?, ?, ?)",
                (night_id, json.dumps(fingerprints), json.dumps(notices)),
            )

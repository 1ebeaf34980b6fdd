"""A staging's probabilities, once corrected by what people scored on the subject's other nights."""

import json
from dataclasses import dataclass

from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.workspace.database import Database
from scorer_app.workspace.stagings import packed, unpacked


@dataclass(frozen=True, eq=False)
class HeadStart:
    """What a subject's other nights add to one staging.

    Stored once and never changed, like the staging that it corrects.
    """

    staging_id: int
    night_ids: tuple[int, ...]
    label_count: int
    probabilities: Probabilities


class HeadStarts:
    """One night's head starts."""

    def __init__(self, database: Database, night_id: int) -> None:
        self._database, self._night_id = database, night_id

    def add(self, head_start: HeadStart) -> int:
        details = {
            "staging": head_start.staging_id,
            "nights": head_start.night_ids,
            "labels": head_start.label_count,
        }
        return self._database.write(
            "INSERT INTO head_starts (night_id, details, probabilities) VALUES (?, ?, ?)",
            (self._night_id, json.dumps(details), packed(head_start.probabilities)),
        )

    def load(self, head_start_id: int) -> HeadStart:
        (row,) = self._database.rows("SELECT * FROM head_starts WHERE id = ?", (head_start_id,))
        details = json.loads(row["details"])
        return HeadStart(
            details["staging"],
            tuple(details["nights"]),
            details["labels"],
            unpacked(row["probabilities"]),
        )

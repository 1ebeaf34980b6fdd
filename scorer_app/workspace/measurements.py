"""What is slow to measure in a recording, kept epoch by epoch for when the recording is away."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.workspace.database import Database, NotSaved


@dataclass(frozen=True, eq=False)
class Measurement:
    """Rows of one number an epoch, with what they mean and what they rest on."""

    setup: str
    details: Mapping[str, Any]
    rows: NDArray[np.float32]


class Measurements:
    """The latest measurement of each kind for each recording."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._unsaved: dict[tuple[int, str], Measurement] = {}

    def get(self, recording_id: int, kind: str, setup: str) -> Measurement | None:
        """The kept measurement, or `None` unless it was made with this setup."""
        if (held := self._unsaved.get((recording_id, kind))) and held.setup == setup:
            return held
        for row in self._database.rows(
            "SELECT details, epoch_count, numbers FROM measurements "
            "WHERE recording_id = ? AND kind = ? AND setup = ?",
            (recording_id, kind, setup),
        ):
            rows = np.frombuffer(row["numbers"], "<f4").reshape(-1, row["epoch_count"])
            return Measurement(setup, json.loads(row["details"]), rows)
        return None

    def put(self, recording_id: int, kind: str, measurement: Measurement) -> None:
        """Keep a measurement.

        It can be measured again, so a workspace that cannot be written only remembers it.
        """
        details, rows = json.dumps(measurement.details), measurement.rows.astype("<f4")
        try:
            self._database.write(
                "INSERT OR REPLACE INTO measurements VALUES (?, ?, ?, ?, ?, ?)",
                (recording_id, kind, measurement.setup, details, rows.shape[1], rows.tobytes()),
            )
            self._unsaved.pop((recording_id, kind), None)
        except NotSaved:
            self._unsaved[recording_id, kind] = measurement

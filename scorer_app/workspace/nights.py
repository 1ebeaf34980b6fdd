"""The library: which nights there are, their recordings and their scorings' names."""

import datetime
import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from scorer_app.errors import ScorerError
from scorer_app.sleep.clock import Start
from scorer_app.sleep.device import Device
from scorer_app.workspace.database import Database, now
from scorer_app.workspace.night_names import Named, distinct_names, name_of

MAIN_SCORING_NAME = "Main scoring"

# The doubt about an import lapses while that import is undone.
_NIGHTS = """
    SELECT n.*, s.labelled_epochs, s.auto_staged, s.signed_off,
        (SELECT group_concat(device) FROM recordings r
         WHERE r.night_id = n.id AND place != 'replaced') AS devices,
        (SELECT json_group_array(json_array(action_id, scoring_id, CASE WHEN doubt NOT NULL AND
             (SELECT kind FROM actions a WHERE a.night_id = n.id AND target_id = c.action_id
              ORDER BY a.id DESC LIMIT 1) IS NOT 'undo' THEN doubt END))
         FROM import_checks c WHERE c.night_id = n.id) AS import_checks
    FROM nights n JOIN scorings s ON s.id = n.main_scoring_id
"""


class ImportCheck(NamedTuple):
    """What was found when an imported hypnogram was held against the recording."""

    action_id: int
    scoring_id: int
    doubt: str | None


@dataclass(frozen=True)
class NightEntry:
    """A row of the night list. The progress is that of the main scoring."""

    id: int
    name: str
    """No other night's looks the same."""
    subject: str
    start: Start
    epoch_count: int
    devices: tuple[Device, ...]
    synthetic: bool
    in_training: bool
    """False if a person took it out, and while its main scoring is in doubt."""
    main_scoring_id: int
    labelled_epochs: int
    auto_staged: bool
    signed_off: bool
    opened_at: str
    import_checks: tuple[ImportCheck, ...] = ()

    @property
    def doubt(self) -> str | None:
        """Why the main scoring seems not to belong to the recording."""
        return self.doubt_about(self.main_scoring_id)

    def doubt_about(self, scoring_id: int) -> str | None:
        doubts = (check.doubt for check in self.import_checks if check.scoring_id == scoring_id)
        return next(filter(None, doubts), None)


@dataclass(frozen=True)
class RecordingEntry:
    """A recording as the workspace knows it: its device, its path and the hashes of its content."""

    id: int
    device: Device
    path: Path
    fingerprint: str
    digest: str | None
    digest_stamp: str | None
    adoptions: int


@dataclass(frozen=True)
class ScoringEntry:
    """A scoring's id and name."""

    id: int
    name: str


@dataclass(frozen=True)
class Visit:
    """Where a scorer left a night."""

    scoring_id: int
    epoch: int


class Nights:
    """The workspace's nights, without their edits."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[NightEntry]:
        """Every night, the most recently opened first."""
        rows = self._database.rows(f"{_NIGHTS} ORDER BY opened_at DESC, n.id DESC")
        names = self._names()
        return [_night(row, names) for row in rows]

    def get(self, night_id: int) -> NightEntry:
        rows = self._database.rows(f"{_NIGHTS} WHERE n.id = ?", (night_id,))
        if not rows:
            raise ScorerError(
                "The night has been removed from the workspace.",
                "Open its recording again to start a new scoring.",
                self._database.path,
            )
        return _night(rows[0], self._names())

    def with_fingerprint(self, fingerprint: str) -> int | None:
        rows = self._database.rows(
            "SELECT night_id FROM recordings WHERE place = 'primary' AND fingerprint = ?",
            (fingerprint,),
        )
        return rows[0]["night_id"] if rows else None

    def ever_blind(self) -> list[int]:
        """The ids of the nights in which anyone has started a blind scoring."""
        rows = self._database.rows(
            "SELECT DISTINCT night_id FROM actions a CROSS JOIN edits e ON e.action_id = a.id "
            "WHERE kind = 'log' AND field = 'blind'"
        )
        return [row["night_id"] for row in rows]

    def known_paths(self, night_id: int | None = None) -> list[Path]:
        """The recordings' paths, of one night or all, with headbands that others have replaced."""
        rows = self._database.rows(
            "SELECT path FROM recordings WHERE night_id = coalesce(?, night_id) ORDER BY id DESC",
            (night_id,),
        )
        return [Path(row["path"]) for row in rows]

    def fingerprints_at(self, path: Path) -> set[str]:
        """The fingerprints of the recordings that were last seen at this path."""
        rows = self._database.rows("SELECT path, fingerprint FROM recordings")
        return {row["fingerprint"] for row in rows if Path(row["path"]) == path}

    def add(
        self,
        path: Path,
        fingerprint: str,
        device: Device,
        start: Start,
        epoch_count: int,
        headband: tuple[Path, str] | None = None,
    ) -> int:
        """Add a night with an empty main scoring, unless the recording has one already.

        `headband` is the path and the fingerprint of one that was worn beside it.
        """
        with self._database.transaction():
            if (known := self.with_fingerprint(fingerprint)) is not None:
                return known
            night_id = self._database.write(
                "INSERT INTO nights (name, start, epoch_count, opened_at) VALUES (?, ?, ?, ?)",
                (name_of(path), _start_text(start), epoch_count, now()),
            )
            self._add_recording(night_id, "primary", device, path, fingerprint)
            if headband:
                self._add_recording(night_id, "paired", Device.HEADBAND, *headband)
            self.set_main_scoring(night_id, self.add_scoring(night_id, MAIN_SCORING_NAME))
        return night_id

    def recordings(self, night_id: int) -> list[RecordingEntry]:
        """The recording that gives the epochs, then the headband paired with it, if any."""
        rows = self._database.rows(
            "SELECT * FROM recordings WHERE night_id = ? AND place != 'replaced' ORDER BY id",
            (night_id,),
        )
        return [
            RecordingEntry(
                row["id"],
                Device(row["device"]),
                Path(row["path"]),
                row["fingerprint"],
                row["digest"],
                row["digest_stamp"],
                row["adoptions"],
            )
            for row in rows
        ]

    def relocate(self, recording_id: int, path: Path) -> None:
        self._update("recordings", recording_id, path=str(path.absolute()))

    def set_start(self, night_id: int, start: Start) -> None:
        self._update("nights", night_id, start=_start_text(start))

    def set_digest(self, recording_id: int, digest: str, stamp: str) -> None:
        self._update("recordings", recording_id, digest=digest, digest_stamp=stamp)

    def found_alignment(self, recording_id: int) -> str | None:
        rows = self._database.rows("SELECT alignment FROM recordings WHERE id = ?", (recording_id,))
        return rows[0]["alignment"] if rows else None

    def set_found_alignment(self, recording_id: int, alignment_json: str) -> None:
        self._update("recordings", recording_id, alignment=alignment_json)

    def scorings(self, night_id: int) -> list[ScoringEntry]:
        rows = self._database.rows(
            "SELECT id, name FROM scorings WHERE night_id = ? ORDER BY id", (night_id,)
        )
        return [ScoringEntry(row["id"], row["name"]) for row in rows]

    def add_scoring(self, night_id: int, name: str) -> int:
        """Add an empty scoring. A name that is taken gets a number."""
        taken = {scoring.name for scoring in self.scorings(night_id)}
        candidates = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
        free = next(candidate for candidate in candidates if candidate not in taken)
        return self._database.write(
            "INSERT INTO scorings (night_id, name) VALUES (?, ?)", (night_id, free)
        )

    def set_main_scoring(self, night_id: int, scoring_id: int) -> None:
        self._update("nights", night_id, main_scoring_id=scoring_id)

    def remember_visit(self, night_id: int, author: str, visit: Visit) -> None:
        with self._database.transaction():
            self._update("nights", night_id, opened_at=now())
            self._database.write(
                "INSERT OR REPLACE INTO visits VALUES (?, ?, ?, ?)",
                (night_id, author, visit.scoring_id, visit.epoch),
            )

    def last_visit(self, night_id: int, author: str) -> Visit | None:
        rows = self._database.rows(
            "SELECT scoring_id, epoch FROM visits WHERE night_id = ? AND author = ?",
            (night_id, author),
        )
        return Visit(*rows[0]) if rows else None

    def delete(self, night_id: int) -> None:
        self._database.write("DELETE FROM nights WHERE id = ?", (night_id,))

    def _names(self) -> Mapping[int, str]:
        """As one text, which is quick to find unchanged among a thousand nights."""
        ((named,),) = self._database.rows(
            "SELECT json_group_array(json_array(n.id, name, subject, path)) FROM nights n "
            "JOIN recordings r ON r.night_id = n.id AND place = 'primary'"
        )
        return _distinct_names(named)

    def _add_recording(
        self, night_id: int, place: str, device: Device, path: Path, fingerprint: str
    ) -> None:
        self._database.write(
            "INSERT INTO recordings (night_id, place, device, path, fingerprint) "
            "VALUES (?, ?, ?, ?, ?)",
            (night_id, place, device.value, str(path.absolute()), fingerprint),
        )

    def _update(self, table: str, row_id: int, **columns: object) -> None:
        assignments = ", ".join(f"{column} = ?" for column in columns)
        self._database.write(
            f"UPDATE {table} SET {assignments} WHERE id = ?", (*columns.values(), row_id)
        )


@lru_cache(maxsize=1)
def _distinct_names(named: str) -> Mapping[int, str]:
    return distinct_names(sorted(map(Named._make, json.loads(named))))


def _night(row: sqlite3.Row, names: Mapping[int, str]) -> NightEntry:
    checks = tuple(map(ImportCheck._make, json.loads(row["import_checks"])))
    doubted = any(check.doubt and check.scoring_id == row["main_scoring_id"] for check in checks)
    return NightEntry(
        id=row["id"],
        name=names.get(row["id"], row["name"]),
        subject=row["subject"],
        start=_start(row["start"]),
        epoch_count=row["epoch_count"],
        devices=tuple(device for device in Device if device.value in row["devices"].split(",")),
        synthetic=bool(row["synthetic"]),
        in_training=bool(row["in_training"]) and not doubted,
        main_scoring_id=row["main_scoring_id"],
        labelled_epochs=row["labelled_epochs"],
        auto_staged=bool(row["auto_staged"]),
        signed_off=bool(row["signed_off"]),
        opened_at=row["opened_at"],
        import_checks=checks,
    )


def _start_text(start: Start) -> str | None:
    return None if start is None else start.isoformat()


def _start(text: str | None) -> Start:
    if text is None:
        return None
    return (datetime.datetime if "T" in text else datetime.time).fromisoformat(text)

"""The library: which nights there are, their recordings and their scorings' names."""

import datetime
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.sleep.clock import Start
from scorer_app.sleep.device import Device
from scorer_app.workspace.database import Database, NotSaved, now
from scorer_app.workspace.night_names import Named, distinct_names, name_of

MAIN_SCORING_NAME = "Main scoring"

_NIGHTS = """
    SELECT n.*, s.labelled_epochs, s.auto_staged, s.signed_off,
        (SELECT group_concat(device) FROM recordings r
         WHERE r.night_id = n.id AND place != 'replaced') AS devices
    FROM nights n JOIN scorings s ON s.id = n.main_scoring_id
"""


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
    main_scoring_id: int
    labelled_epochs: int
    auto_staged: bool
    signed_off: bool
    opened_at: str


@dataclass(frozen=True)
class RecordingEntry:
    id: int
    device: Device
    path: Path
    fingerprint: str
    digest: str | None
    digest_stamp: str | None


@dataclass(frozen=True)
class ScoringEntry:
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
        """The most recently opened first."""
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

    def known_paths(self, night_id: int | None = None) -> list[Path]:
        """Of one night or all, with the headbands that others have replaced."""
        rows = self._database.rows(
            "SELECT path FROM recordings WHERE night_id = coalesce(?, night_id) ORDER BY id DESC",
            (night_id,),
        )
        return [Path(row["path"]) for row in rows]

    def fingerprints_at(self, path: Path) -> set[str]:
        """Of the recordings that were last seen at this path."""
        rows = self._database.rows("SELECT path, fingerprint FROM recordings")
        return {row["fingerprint"] for row in rows if Path(row["path"]) == path}

    def add(
        self, path: Path, fingerprint: str, device: Device, start: Start, epoch_count: int
    ) -> int:
        """Add a night with an empty main scoring, unless the recording has one already."""
        with self._database.transaction():
            if (known := self.with_fingerprint(fingerprint)) is not None:
                return known
            night_id = self._database.write(
                "INSERT INTO nights (name, start, epoch_count, opened_at) VALUES (?, ?, ?, ?)",
                (name_of(path), None if start is None else start.isoformat(), epoch_count, now()),
            )
            self._add_recording(night_id, "primary", device, path, fingerprint)
            self.set_main_scoring(night_id, self.add_scoring(night_id, MAIN_SCORING_NAME))
        return night_id

    def pair(self, night_id: int, path: Path, fingerprint: str) -> None:
        """Make this the night's headband. One that it replaces keeps its edits for its return."""
        with self._database.transaction() as connection:
            if self.recordings(night_id)[0].device is not Device.PSG:
                # Opened alone, it was taken for a headband.
                for table in ("recordings", "stagings"):
                    connection.execute(
                        f"UPDATE {table} SET device = 'psg' WHERE night_id = ? AND device NOT NULL",
                        (night_id,),
                    )
            connection.execute(
                "UPDATE recordings SET place = iif(fingerprint = ?, 'paired', 'replaced') "
                "WHERE night_id = ? AND place != 'primary'",
                (fingerprint, night_id),
            )
            if len(self.recordings(night_id)) == 1:
                self._add_recording(night_id, "paired", Device.HEADBAND, path, fingerprint)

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
            )
            for row in rows
        ]

    def relocate(self, recording_id: int, path: Path) -> None:
        self._update("recordings", recording_id, path=str(path.absolute()))

    def accept_changed(self, recording_id: int, path: Path, fingerprint: str) -> None:
        """Take other content for the same recording, and forget what was measured on the old."""
        with self._database.transaction() as connection:
            self.relocate(recording_id, path)
            self._update("recordings", recording_id, fingerprint=fingerprint, digest=None)
            connection.execute(
                "UPDATE recordings SET alignment = NULL "
                "WHERE night_id = (SELECT night_id FROM recordings WHERE id = ?)",
                (recording_id,),
            )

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
        """A name that is taken gets a number."""
        taken = {scoring.name for scoring in self.scorings(night_id)}
        candidates = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
        free = next(candidate for candidate in candidates if candidate not in taken)
        return self._database.write(
            "INSERT INTO scorings (night_id, name) VALUES (?, ?)", (night_id, free)
        )

    def set_main_scoring(self, night_id: int, scoring_id: int) -> None:
        self._update("nights", night_id, main_scoring_id=scoring_id)

    def describe(self, night_id: int, name: str, subject: str) -> None:
        self._update("nights", night_id, name=name, subject=subject)

    def change_details(self, seen: NightEntry, name: str, subject: str, in_training: bool) -> None:
        """Save what differs from the entry as it was seen, and leave the rest to other windows."""
        wanted = {"name": name, "subject": subject, "in_training": in_training}
        changes = {column: new for column, new in wanted.items() if new != getattr(seen, column)}
        with self._database.transaction():
            stored = self.get(seen.id)
            for column, new in changes.items():
                if getattr(stored, column) not in (getattr(seen, column), new):
                    raise NotSaved(
                        f"Not saved: another window has changed the night's {column} since.",
                        "Open the details again to see that change.",
                    )
                self._update("nights", seen.id, **{column: new})

    def set_in_training(self, night_id: int, included: bool) -> None:
        self._update("nights", night_id, in_training=included)

    def mark_synthetic(self, night_id: int) -> None:
        self._update("nights", night_id, synthetic=True, in_training=False)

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
        rows = self._database.rows(
            "SELECT n.id, name, subject, path FROM nights n "
            "JOIN recordings r ON r.night_id = n.id AND place = 'primary' ORDER BY n.id"
        )
        return distinct_names(tuple(map(Named._make, rows)))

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


def _night(row: sqlite3.Row, names: Mapping[int, str]) -> NightEntry:
    return NightEntry(
        id=row["id"],
        name=names.get(row["id"], row["name"]),
        subject=row["subject"],
        start=_start(row["start"]),
        epoch_count=row["epoch_count"],
        devices=tuple(device for device in Device if device.value in row["devices"].split(",")),
        synthetic=bool(row["synthetic"]),
        in_training=bool(row["in_training"]),
        main_scoring_id=row["main_scoring_id"],
        labelled_epochs=row["labelled_epochs"],
        auto_staged=bool(row["auto_staged"]),
        signed_off=bool(row["signed_off"]),
        opened_at=row["opened_at"],
    )


def _start(text: str | None) -> Start:
    if text is None:
        return None
    return (datetime.datetime if "T" in text else datetime.time).fromisoformat(text)

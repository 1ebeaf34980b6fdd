"""Changing a night's details and recordings. Each change enters the night's history."""

from collections.abc import Callable
from pathlib import Path

from scorer_app.sleep.clock import Start
from scorer_app.sleep.device import Device
from scorer_app.workspace.database import Database, NotSaved
from scorer_app.workspace.history.actions import ONLY, WHOLE_NIGHT, Edit, Field
from scorer_app.workspace.history.edit_log import EditLog
from scorer_app.workspace.history.rules import refusal
from scorer_app.workspace.night_names import name_of
from scorer_app.workspace.nights import NightEntry, Nights

ADOPTION = "Use the changed recording"
"""How the history's entry begins. Earlier workspaces hold it, so it must not change."""


class LoggedNights(Nights):
    """The workspace's nights, with the changes that a person makes to them as a whole."""

    def __init__(self, database: Database, author: Callable[[], str]) -> None:
        super().__init__(database)
        self._author = author

    def describe(self, night_id: int, name: str, subject: str) -> None:
        seen = self.get(night_id)
        self.change_details(seen, name, subject, seen.in_training)

    def set_in_training(self, night_id: int, included: bool) -> None:
        """Let a night into training, or keep it out.

        Letting a night in also overrules the doubt about its main scoring.
        """
        seen = self.get(night_id)
        self.change_details(seen, seen.name, seen.subject, included)

    def mark_synthetic(self, night_id: int) -> None:
        self._update("nights", night_id, synthetic=True, in_training=False)

    def change_details(self, seen: NightEntry, name: str, subject: str, in_training: bool) -> None:
        """Save what differs from the entry as it was seen, and leave the rest to other windows."""
        wanted = {"name": name, "subject": subject, "in_training": in_training}
        changes = {column: new for column, new in wanted.items() if new != getattr(seen, column)}
        if not changes:
            return
        with self._database.transaction() as connection:
            stored = self.get(seen.id)
            for column, new in changes.items():
                if (old := getattr(stored, column)) == new:
                    continue
                if old != getattr(seen, column):
                    raise NotSaved(
                        f"Not saved: another window has changed the night's {column} since.",
                        "Open the details again to see that change.",
                    )
                self._update("nights", seen.id, **{column: new})
                self._log(
                    seen.id, _description(stored, column, new), Edit(Field.DETAIL, column, old, new)
                )
            if changes.get("in_training"):
                connection.execute(
                    "UPDATE import_checks SET doubt = NULL WHERE scoring_id = ?",
                    (stored.main_scoring_id,),
                )

    def pair(self, night_id: int, path: Path, fingerprint: str) -> None:
        """Make this the night's headband. One that it replaces keeps its edits for its return."""
        with self._database.transaction() as connection:
            primary, *worn = self.recordings(night_id)
            if any(headband.fingerprint == fingerprint for headband in worn):
                return
            if primary.device is not Device.PSG:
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
            verb = f"Replace the headband {worn[0].path.name} with" if worn else "Add the headband"
            before, after = worn[0].id if worn else None, self.recordings(night_id)[1].id
            self._log(night_id, f"{verb} {path.name}", Edit(Field.HEADBAND, ONLY, before, after))

    def detach(self, night_id: int) -> None:
        """Leave the night without a headband. Its edits are kept for its return."""
        with self._database.transaction():
            for headband in self.recordings(night_id)[1:]:
                self._update("recordings", headband.id, place="replaced")
                gone = Edit(Field.HEADBAND, ONLY, headband.id, None)
                self._log(night_id, f"Detach the headband {headband.path.name}", gone)

    def adopt(self, night_id: int, path: Path, fingerprint: str, start: Start) -> None:
        """Take other content for the night's recording, and drop what came from the old."""
        with self._database.transaction() as connection:
            old = self.recordings(night_id)[0]
            self.relocate(old.id, path)
            changed = {"fingerprint": fingerprint, "digest": None, "adoptions": old.adoptions + 1}
            self._update("recordings", old.id, **changed)
            self.set_start(night_id, start)
            connection.execute(
                "UPDATE nights SET name = ? WHERE id = ? AND name IN (?, ?)",
                (name_of(path), night_id, name_of(old.path), old.path.stem),
            )
            # A signed scoring keeps the alignment that it was signed with.
            connection.execute(
                "UPDATE recordings SET alignment = NULL WHERE night_id = ? AND NOT EXISTS "
                "(SELECT 1 FROM scorings s WHERE s.night_id = recordings.night_id AND signed_off)",
                (night_id,),
            )
            content = Edit(Field.DETAIL, "fingerprint", old.fingerprint, fingerprint)
            self._log(night_id, f"{ADOPTION} {path.name}", content)

    def _log(self, night_id: int, description: str, edit: Edit) -> None:
        log = EditLog(self._database, night_id, self._author(), refusal)
        log.note(WHOLE_NIGHT, description, edit)


def _description(night: NightEntry, column: str, new: object) -> str:
    if column == "in_training":
        despite = ", although its imported stages may not match" if night.doubt else ""
        return (
            f"Include the night in retraining{despite}"
            if new
            else "Exclude the night from retraining"
        )
    old = getattr(night, column)
    return f"Change the {column} from “{old}” to “{new}”" if old else f"Set the {column} to “{new}”"

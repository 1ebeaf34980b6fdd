import os
import sqlite3
import stat
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from scorer_app.errors import ScorerError
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from scorer_app.workspace import schema
from scorer_app.workspace.backup import back_up, restore
from scorer_app.workspace.database import Database, NotSaved
from scorer_app.workspace.workspace import DATABASE_NAME, Workspace


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.mark.skipif(os.name != "posix", reason="permissions are POSIX's")
@pytest.mark.parametrize("exists", [False, True])
def test_only_its_owner_can_read_a_new_workspace(tmp_path, exists):
    root = tmp_path / "new"
    if exists:
        root.mkdir(0o755)
    workspace = Workspace(root)
    workspace.folder("models")
    for path in (root, *root.iterdir()):
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077, path


def test_another_person_s_private_workspace_is_refused_in_words(workspace, monkeypatch):
    def forbidden(path, **_):
        raise PermissionError(13, "Permission denied", str(path))

    # Not by chmod, which does not bind an administrator.
    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", forbidden)
        with pytest.raises(ScorerError, match="its owner"):
            Workspace(workspace.root)


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_newer_workspace_is_refused_untouched(workspace, journal):
    workspace.database.close()
    sql(workspace.database.path, f"PRAGMA journal_mode = {journal}")
    sql(workspace.database.path, "PRAGMA user_version = 99")
    before = workspace.database.path.read_bytes()
    with pytest.raises(ScorerError, match="newer Sleep Scorer"):
        Workspace(workspace.root)
    assert workspace.database.path.read_bytes() == before


def test_foreign_and_damaged_databases_are_refused_untouched(tmp_path):
    path = tmp_path / DATABASE_NAME
    sql(path, "CREATE TABLE recipes (name)")
    with pytest.raises(ScorerError, match="another program"):
        Workspace(tmp_path)
    path.write_bytes(b"not a database" * 100)
    with pytest.raises(ScorerError, match="restore a backup"):
        Workspace(tmp_path)
    assert path.read_bytes() == b"not a database" * 100


def test_a_migration_takes_a_backup_first(workspace, night, monkeypatch):
    night.main_scoring.set_stage(range(1), Stage.R)
    version = len(schema.MIGRATIONS)
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("CREATE TABLE later (x)",)))
    assert Workspace(workspace.root).night(night.id).main_scoring.hypnogram.labels[0] == "R"
    backup = workspace.root / f"workspace-format-{version}-backup.sqlite"
    assert sql(backup, "PRAGMA user_version") == [(version,)]
    assert sql(backup, "SELECT count(*) FROM edits") == [(1,)]
    assert sql(workspace.database.path, "PRAGMA user_version") == [(version + 1,)]


def test_a_second_window_that_is_late_to_migrate_keeps_the_backup(workspace, monkeypatch):
    version, transaction = len(schema.MIGRATIONS), Database.transaction
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("CREATE TABLE later (x)",)))

    def after_another_window(database):
        monkeypatch.setattr(Database, "transaction", transaction)
        Workspace(workspace.root)
        return transaction(database)

    monkeypatch.setattr(Database, "transaction", after_another_window)
    Workspace(workspace.root)
    (backup,) = workspace.root.glob("*-backup.sqlite")
    assert sql(backup, "PRAGMA user_version") == [(version,)]


def test_two_windows_merge_different_details_and_refuse_the_same(workspace, night):
    nights, seen = workspace.nights, night.entry
    nights.change_details(seen, seen.name, "P01", in_training=False)
    nights.change_details(seen, "Bedroom 2", seen.subject, in_training=True)
    with pytest.raises(NotSaved, match="subject"):
        nights.change_details(seen, seen.name, "P02", in_training=True)
    stored = nights.get(seen.id)
    assert (stored.name, stored.subject, stored.in_training) == ("Bedroom 2", "P01", False)


def test_a_failed_migration_changes_nothing(workspace, night, monkeypatch):
    broken = ("DELETE FROM nights", "NOT EVEN SQL")
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, broken))
    with pytest.raises(NotSaved):
        Workspace(workspace.root)
    monkeypatch.undo()
    assert len(Workspace(workspace.root).nights.all()) == 1


def test_a_full_disk_refuses_the_edit_and_the_next_one_works(workspace, night):
    scoring = night.main_scoring
    ((pages,),) = workspace.database.rows("PRAGMA page_count")
    workspace.database.rows(f"PRAGMA max_page_count = {pages}")
    with pytest.raises(NotSaved, match="disk is full"):
        scoring.set_note(0, "long " * 20_000)
    assert scoring.notes == {}
    workspace.database.rows("PRAGMA max_page_count = 100000")
    scoring.set_note(0, "short")
    assert workspace.night(night.id).main_scoring.notes == {0: "short"}


EDIT_UNDER_A_SIZE_LIMIT = """
import resource, sys
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.workspace import Workspace

scoring = Workspace(sys.argv[1]).night(1).main_scoring
usual = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]), usual[1]))
try:
    scoring.set_note(1, "long " * 20_000)
except NotSaved as refusal:
    print(refusal.cause[:9], sorted(scoring.notes))
resource.setrlimit(resource.RLIMIT_FSIZE, usual)
scoring.set_note(2, "after")
"""


@pytest.mark.parametrize("failing", ["journal", "database"])
def test_a_write_that_the_system_refuses_is_not_saved_and_harms_nothing(workspace, night, failing):
    pytest.importorskip("resource")
    night.main_scoring.set_note(0, "before")
    limit = 0 if failing == "journal" else workspace.database.path.stat().st_size + 5000
    command = [sys.executable, "-c", EDIT_UNDER_A_SIZE_LIMIT, workspace.root, str(limit)]
    child = subprocess.run(command, capture_output=True, text=True, check=True)
    assert child.stdout.strip() == "Not saved [0]"
    assert sql(workspace.database.path, "PRAGMA integrity_check") == [("ok",)]
    assert workspace.night(night.id).main_scoring.notes == {0: "before", 2: "after"}


def test_a_file_name_in_another_encoding_is_refused_in_words(workspace):
    latin_1 = Path(b"M\xfcller.edf".decode(errors="surrogateescape"))
    with pytest.raises(NotSaved, match="not valid Unicode"):
        workspace.nights.add(latin_1, "1-a", Device.PSG, None, 10)
    assert workspace.nights.all() == []


def test_an_edit_is_refused_once_the_workspace_s_file_is_gone(workspace, night):
    workspace.database.path.unlink()
    with pytest.raises(NotSaved):
        night.main_scoring.set_stage(range(1), Stage.R)


def test_removing_a_night_leaves_no_trace_of_it_in_the_file(workspace, night):
    night.main_scoring.set_note(0, "a-telling-remark")
    workspace.nights.delete(night.id)
    assert all(b"a-telling-remark" not in p.read_bytes() for p in workspace.root.glob("*.sqlite*"))


def test_backup_and_restore_keep_edits_undo_and_files(workspace, night, tmp_path, cli):
    night.main_scoring.set_stage(range(2), Stage.N1)
    (workspace.folder("training") / "signals.h5").write_bytes(b"signals")
    backup, root = tmp_path / "backup.zip", tmp_path / "restored"
    assert cli("backup", "-o", backup, "--workspace", workspace.root).code == 0
    assert cli("restore", backup, "--workspace", root).code == 0
    again = Workspace(root, workspace.author).night(night.id)
    assert again.main_scoring.hypnogram.labels[:3] == ["N1", "N1", "?"]
    assert again.log.undoable(again.main_scoring.id) is not None
    assert (root / "training" / "signals.h5").read_bytes() == b"signals"


@pytest.mark.skipif(os.name != "posix", reason="permissions are POSIX's")
def test_only_their_owner_can_read_a_backup_and_what_is_restored(workspace, tmp_path):
    back_up(workspace, tmp_path / "backup.zip")
    restore(tmp_path / "backup.zip", tmp_path / "restored")
    for name in ("backup.zip", "restored"):
        assert not stat.S_IMODE((tmp_path / name).stat().st_mode) & 0o077, name


def test_a_backup_goes_on_when_another_window_drops_stored_signals(workspace, tmp_path):
    (signals := workspace.folder("training") / "signals.h5").write_bytes(b"signals")
    back_up(workspace, tmp_path / "backup.zip", lambda *_: signals.unlink())
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert archive.namelist() == [DATABASE_NAME]


def test_restoring_never_replaces_a_workspace(workspace, tmp_path):
    back_up(workspace, tmp_path / "backup.zip")
    with pytest.raises(ScorerError, match="not empty"):
        restore(tmp_path / "backup.zip", workspace.root)


def test_a_backup_never_replaces_another_kind_of_file(workspace, tmp_path):
    (tmp_path / "night.edf").write_bytes(b"a recording")
    with pytest.raises(ScorerError, match="not a backup"):
        back_up(workspace, tmp_path / "night.edf")


def test_a_damaged_backup_leaves_nothing_behind(tmp_path):
    with zipfile.ZipFile(tmp_path / "backup.zip", "w") as archive:
        archive.writestr(DATABASE_NAME, b"not a database" * 100)
    with pytest.raises(ScorerError, match="damaged"):
        restore(tmp_path / "backup.zip", tmp_path / "restored")
    assert [path.name for path in tmp_path.iterdir()] == ["backup.zip"]


@pytest.mark.parametrize("offset", [6, 8, 10], ids=["version", "encrypted", "compression"])
def test_a_backup_with_a_damaged_directory_is_refused_in_words(workspace, tmp_path, offset):
    back_up(workspace, path := tmp_path / "backup.zip")
    content = bytearray(path.read_bytes())
    content[content.rindex(b"PK\x01\x02") + offset] ^= 0x81
    path.write_bytes(content)
    with pytest.raises(ScorerError, match="backup"):
        restore(path, tmp_path / "restored")

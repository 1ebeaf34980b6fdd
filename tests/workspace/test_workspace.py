import os
import sqlite3
import stat
import zipfile
from contextlib import closing

import pytest

from scorer_app.errors import ScorerError
from scorer_app.sleep.stage import Stage
from scorer_app.workspace import schema
from scorer_app.workspace.backup import back_up, restore
from scorer_app.workspace.database import NotSaved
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


def test_a_newer_workspace_is_refused_untouched(workspace):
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

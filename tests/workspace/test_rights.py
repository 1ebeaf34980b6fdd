"""A workspace that a lab shares, or that lies on a drive which cannot be written."""

import os
import shutil
import stat
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from scorer_app.atomic import write_atomically
from scorer_app.errors import ScorerError
from scorer_app.review.export import export_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.loading import open_stored
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.backup import back_up
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.strange_lab import night_files
from tests.workspace.test_format_1 import FIXTURE, LABELS

pytestmark = pytest.mark.skipif(os.name != "posix", reason="permissions are POSIX's")
NOBODY = 65534


@pytest.fixture
def lab():
    """A folder that everyone can reach, unlike `tmp_path`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        yield Path(folder)


@contextmanager
def bound_by_rights():
    """An administrator is not, and so runs the block as an ordinary user."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def set_modes(root, folders, files):
    for path in (*root.rglob("*"), root):
        path.chmod(folders if path.is_dir() else files)


def modes_in(root):
    return {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in root.rglob("*")}


@pytest.mark.parametrize(("folders", "files"), [(0o700, 0o600), (0o770, 0o660)])
@pytest.mark.parametrize("umask", [0o022, 0o077])
def test_new_files_follow_the_workspace_s_rights(workspace, folders, files, umask):
    set_modes(workspace.root, folders, files)
    recording, _, hypnogram = night_files(0)
    usual = os.umask(umask)
    try:
        add_scored_night(workspace, {Device.PSG: recording}, hypnogram, "P01")
        library = ModelLibrary(workspace)
        library.add_retrained(library.version().read(), [1], activate=False)
    finally:
        os.umask(usual)
    assert modes_in(workspace.root) == {(True, folders), (False, files)}


@pytest.mark.parametrize("closed", ["night-1", "*.h5"])
def test_a_colleague_s_private_signals_fail_a_backup_and_are_named_by_training(lab, closed):
    workspace, (recording, _, hypnogram) = Workspace(lab / "workspace"), night_files(0)
    add_scored_night(workspace, {Device.PSG: recording}, hypnogram, "P01")
    set_modes(workspace.root, 0o777, 0o666)
    (private,) = workspace.root.rglob(closed)
    private.chmod(0)
    with bound_by_rights():
        with pytest.raises(ScorerError, match="No backup was made") as refusal:
            back_up(workspace, lab / "backup.zip")
        (left_out,) = training_holdings(workspace).left_out
    private.chmod(0o700)
    assert (refusal.value.path, (lab / "backup.zip").exists()) == (private, False)
    assert "permission" in left_out.reason


@pytest.mark.parametrize("files", [0o444, 0o666], ids=["all", "the folder alone"])
def test_format_1_opens_to_view_and_export_where_it_cannot_be_migrated(lab, monkeypatch, files):
    monkeypatch.chdir(shutil.copytree(FIXTURE, lab / "drive"))
    set_modes(lab / "drive", 0o555, files)
    before = Path("workspace/workspace.sqlite").read_bytes()
    with bound_by_rights():
        workspace = Workspace("workspace", "first")
    night = open_stored(workspace, 1)
    export_scoring(night, lab / "export.txt", Device.PSG)
    assert (lab / "export.txt").read_text().split() == LABELS
    with ThreadPoolExecutor() as elsewhere:
        assert elsewhere.submit(workspace.nights.all).result() == [night.stored.entry]
    with pytest.raises(NotSaved, match="read-only"):
        night.scoring.set_stage(range(1), Stage.R)
    back_up(workspace, lab / "backup.zip")
    assert Path("workspace/workspace.sqlite").read_bytes() == before


def test_on_macos_edits_and_files_leave_the_drive_s_cache(workspace, tmp_path, monkeypatch):
    assert workspace.database.rows("PRAGMA fullfsync")[0][0] == 1
    flushed = []
    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda _, command: flushed.append(command))
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "fcntl", fcntl)
        patch.setattr(sys, "platform", "darwin")
        write_atomically(tmp_path / "model", b"weights")
    assert flushed == [51, 51], "the file, then its folder"

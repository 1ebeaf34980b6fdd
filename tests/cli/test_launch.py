"""What stops the window from opening reaches a terminal, a script and an icon's user alike."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from scorer_app.cli import desktop, launch
from scorer_app.cli.main import main
from scorer_app.gui import application, error_log, qt_start
from scorer_app.workspace import database
from scorer_app.workspace.workspace import Workspace


@pytest.fixture
def newer(tmp_path):
    workspace = Workspace(tmp_path / "newer")
    workspace.database.rows("PRAGMA user_version = 999")
    workspace.database.close()
    return workspace.root


@pytest.fixture
def from_icon(qapp, monkeypatch):
    """Starts with no streams, presses a button in each dialog, and gives what those said."""

    def start(arguments, *buttons):
        waiting, seen = list(buttons), []

        def answer():
            if box := QApplication.activeModalWidget():
                offered = {button.text(): button for button in box.buttons()}
                seen.append((box.text(), set(offered)))
                offered.get(waiting.pop(0) if waiting else "", offered["Quit"]).click()

        timer = QTimer(interval=5)
        timer.timeout.connect(answer)
        timer.start()
        with monkeypatch.context() as patch:
            patch.setattr(qt_start, "_UNSEEN_PLATFORMS", ())
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            code = main([str(argument) for argument in arguments])
        timer.stop()
        return code, seen

    return start


def test_an_icon_s_user_is_told_of_a_newer_workspace_and_can_open_another(
    from_icon, newer, tmp_path, monkeypatch
):
    monkeypatch.setattr(application, "run_window", lambda root, *_, **__: Workspace(root) and 0)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "other"))
    code, seen = from_icon(["--workspace", newer], "Try Again", "Open Another Workspace…")
    assert (code, len(seen)) == (0, 2)
    assert all(part in seen[0][0] for part in (str(newer), "newer Sleep Scorer", "Update"))
    assert (tmp_path / "other" / "workspace.sqlite").exists()


def test_a_locked_workspace_is_not_called_damaged(from_icon, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "_BUSY_TIMEOUT_S", 0)
    workspace = Workspace(tmp_path / "lab")
    with closing(sqlite3.connect(workspace.database.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        code, [(text, buttons)] = from_icon(["--workspace", workspace.root])
    assert (code, "has locked it" in text, "Try Again" in buttons) == (2, True, True)


def test_a_missing_file_is_named_and_no_workspace_is_offered(from_icon, tmp_path):
    code, [(text, buttons)] = from_icon([tmp_path / "gone.edf"])
    assert (code, "gone.edf" in text, buttons) == (2, True, {"Quit"})


def test_a_bug_at_start_up_is_shown_and_logged(from_icon, cli, monkeypatch):
    monkeypatch.setattr(application, "run_window", lambda *_, **__: 1 / 0)
    code, [(text, _)] = from_icon(["demo"])
    assert (code, "ZeroDivisionError" in text) == (2, True)
    assert "test_launch.py" in error_log.log_path().read_text(encoding="utf-8")
    assert "ZeroDivisionError" in cli().err


def test_without_qt_the_system_shows_the_error(from_icon, monkeypatch):
    monkeypatch.setitem(sys.modules, "scorer_app.gui.qt_start", None)
    monkeypatch.setattr(launch, "system_alert", (alerts := []).append)
    assert from_icon([]) == (2, [])
    assert "cannot be loaded" in alerts[0]


@pytest.mark.parametrize(
    ("platform", "cause"), [("offscreen", "newer Sleep Scorer"), ("no-such-platform", "display")]
)
def test_a_script_gets_the_message_and_the_exit_code(newer, platform, cause):
    command = [sys.executable, "-m", "scorer_app", "--workspace", newer]
    environment = {**os.environ, "QT_QPA_PLATFORM": platform}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (2, True, False)


@pytest.mark.skipif(os.name != "posix", reason="on Windows an icon gives no stderr at all")
def test_a_discarded_stderr_is_unread_and_a_log_file_is_read(tmp_path, monkeypatch):
    for path, is_unread in ((Path(os.devnull), True), (tmp_path / "script.log", False)):
        with path.open("w", encoding="utf-8") as stream, monkeypatch.context() as patch:
            for name in ("stdin", "stdout", "stderr"):
                patch.setattr(sys, name, stream)
            assert desktop.is_stderr_unread() is is_unread

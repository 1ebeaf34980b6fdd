"""What must stay out of the way of the first page, and of each page after it."""

import subprocess
import sys

from scorer_app.gui.state import night_work
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from tests.gui.driver import PATIENCE_MS

FIRST_PAGE = """
import os, sys
from PySide6.QtWidgets import QApplication
from scorer_app.cli.main import main
from scorer_app.gui.state.night_work import NightWork

def list_modules_at_the_first_page(application):
    (window,) = [each for each in application.topLevelWidgets() if hasattr(each, "opening")]
    while not (window.page and window.page.view.traces.stretches):
        application.processEvents()
    print(*sys.modules, flush=True)
    os._exit(0)

NightWork.advance = lambda _: None
QApplication.exec = list_modules_at_the_first_page
main(sys.argv[1:])
"""


def test_the_first_page_waits_for_no_slow_library(pair, tmp_path):
    command = [sys.executable, "-c", FIRST_PAGE, *pair.values(), "--workspace", tmp_path / "new"]
    loaded = set(subprocess.check_output(command, text=True, timeout=PATIENCE_MS / 1000).split())
    assert "numpy" in loaded
    slow = {"edfio", "h5py", "matplotlib", "mne", "onnxruntime", "pandas", "pyqtgraph", "scipy"}
    assert not loaded & slow


def test_the_night_is_not_copied_for_training_while_pages_are_turned(app, pair, monkeypatch):
    monkeypatch.setattr(night_work, "_PAUSE_MS", PATIENCE_MS)
    app.open(pair[Device.PSG])
    app.press("Right")
    app.session.scoring.set_stage(range(1), Stage.N2)  # Past the window, so no key postpones it.
    app.session.announce()
    app.settle()
    root = app.window.workspace.root
    assert not list(root.glob("training/*/*"))
    app.window.close_night()
    app.settle()
    assert list(root.glob("training/*/*"))

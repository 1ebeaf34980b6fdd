"""From starting `sleep-scorer PSG HEADBAND` to its first painted page, on an 8-hour pair.

Each run is a new process with a new workspace, and the clock starts just before the process does.
The baseline only imports NumPy and Qt, and paints an empty window.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import scorer_app
from benchmarks.harness import eight_hour_pair

RUNS = 9

_UNTIL_PAINTED = """
import os, sys, time
from PySide6.QtWidgets import QApplication

def until(painted):
    while not painted():
        time.sleep(0.001)
        QApplication.processEvents()
    print(time.time(), flush=True)
    os._exit(0)
"""
_PROGRAM = """
def has_page():
    pages = [getattr(each, "page", None) for each in QApplication.topLevelWidgets()]
    return any(page and page.view.traces.stretches for page in pages)

QApplication.exec = lambda _: until(has_page)
from scorer_app.cli.main import main
main(sys.argv[1:])
"""
_EMPTY_WINDOW = """
import numpy
from PySide6.QtWidgets import QMainWindow

application, window = QApplication([]), QMainWindow()
window.showMaximized()
until(window.windowHandle().isExposed)
"""


def seconds_to_paint(script: str, *files: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        fresh = {"XDG_CONFIG_HOME": folder, "SLEEP_SCORER_WORKSPACE": f"{folder}/workspace"}
        platform = {"QT_QPA_PLATFORM": "xcb" if os.environ.get("DISPLAY") else "offscreen"}
        command = [sys.executable, "-c", _UNTIL_PAINTED + script, *files]
        began = time.time()
        painted = subprocess.check_output(command, env={**platform, **os.environ, **fresh})
        return float(painted) - began


def main() -> None:
    pair = eight_hour_pair()
    compileall.compile_dir(Path(scorer_app.__file__).parent, quiet=1)  # As installing does.
    launches = {
        "First page after launch": (_PROGRAM, pair / "psg.edf", pair / "headband.edf"),
        "An empty Qt window": (_EMPTY_WINDOW,),
    }
    for name, arguments in launches.items():
        times = [seconds_to_paint(*arguments) for _ in range(RUNS)]
        print(f"{name:25}{median(times):5.2f} s, from {min(times):.2f} to {max(times):.2f}")
    print("Target 1 s")


if __name__ == "__main__":
    main()

"""Install a wheel or a `git+file://` address in a new environment, and use it there."""

import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent.absolute()

# Runs in the new environment, outside the checkout: the real command, with a timer that looks.
USE = """
import os, sys
os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=os.getcwd())
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
import scorer_app
from scorer_app.cli.main import main
from scorer_app.gui.commands import Command
from scorer_app.gui.main_window import MainWindow
from scorer_app.review.manual import Manual
from scorer_app.signals.synthetic.night import synthetic_night, write_pair

assert Path(scorer_app.__file__).is_relative_to(sys.prefix)
psg, headband = map(str, write_pair(synthetic_night(60), Path.cwd()).values())
assert main(["stage", psg, "-o", "staged.csv"]) == 0
assert len(Path("staged.csv").read_text().splitlines()) == 61
pages = [page for group in Manual().contents().values() for page in group]
places = [page.place_of(link.address) for page in pages for link in page.links]
assert all(place.path.is_file() for place in places if place)

def watch(window):
    def look(night):
        painted = not window.grab().isNull() and not QApplication.windowIcon().isNull()
        window.commands[Command.GUIDE].trigger()
        guide = window.guide.window
        helps = bool(guide and guide.isVisible() and guide.view.toPlainText())
        window.close()
        QApplication.exit(0 if painted and helps else 1)
    window.opening.opened.connect(look)
    QTimer.singleShot(120_000, lambda: QApplication.exit(1))
    QApplication.setQuitOnLastWindowClosed(False)
    show(window)

show, MainWindow.show = MainWindow.show, watch
sys.exit(main(["--workspace", "workspace", psg, headband]))
"""


def check(target: str) -> None:
    target = str(Path(target).absolute()) if Path(target).exists() else target
    with tempfile.TemporaryDirectory() as folder:
        scripts = Path(folder, "env", "Scripts" if sys.platform == "win32" else "bin")
        uv, python = [sys.executable, "-m", "uv", "--quiet"], scripts / "python"
        for command in (
            [*uv, "venv", "--python", sys.executable, "env"],
            [*uv, "pip", "install", "--python", python, "-c", HERE / "constraints.txt", target],
            [scripts / "sleep-scorer", "--version"],
            [python, "-c", USE],
        ):
            if subprocess.run(command, cwd=folder, check=False).returncode:
                sys.exit(f"{target} does not install or work.")
    print(f"{Path(target).name} installs, stages a night and opens the window and its guide.")


if __name__ == "__main__":
    check(sys.argv[1])

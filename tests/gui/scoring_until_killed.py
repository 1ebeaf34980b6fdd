"""Scores in the real window, in forked children that `test_killed.py` kills.

Each line on stdin forks one child. It prints its id, then each edit once the window shows it as
saved. Forking spares every child the imports.
"""

import os
import random
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from scorer_app.gui.commands import Command
from scorer_app.gui.main_window import MainWindow
from scorer_app.gui.settings import user_settings
from scorer_app.review.loading import open_stored
from scorer_app.workspace.workspace import Workspace

COMMANDS = [*(c for c in Command if c.name in ("STAGE_W", "STAGE_N2", "STAGE_R")), Command.UNDO]


def say(text):
    os.write(sys.stdout.fileno(), f"{text}\n".encode())


def score(root, seed):
    application = QApplication([])
    window = MainWindow(Workspace(root), user_settings())
    window.opening.opened.emit(open_stored(window.workspace, 1))
    session, rng = window.page.session, random.Random(seed)
    log = session.night.stored.log
    session.saved.connect(
        lambda: say(f"saved {len(log.actions)} {' '.join(session.scoring.hypnogram.labels)}")
    )
    say(f"ready {os.getpid()}")
    for _ in range(100_000):
        session.cursor.go(rng.randrange(session.night.epoch_count))
        window.commands[rng.choice(COMMANDS)].trigger()
        application.processEvents()


if __name__ == "__main__":
    for line in sys.stdin:
        if (child := os.fork()) == 0:
            try:
                score(Path(sys.argv[1]), int(line))
            finally:
                sys.excepthook(*sys.exc_info())
                os._exit(1)
        os.waitpid(child, 0)
        say("dead")

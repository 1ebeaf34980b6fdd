"""Retake the guide's screenshots from the synthetic demo, by the steps that the guide gives.

python -m benchmarks.screenshots [FOLDER]    # by default, docs/images
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from scorer_app.gui.actigraphy.actogram_window import ActogramWindow
from scorer_app.gui.application import make_application
from scorer_app.gui.commands import Command
from scorer_app.gui.main_window import MainWindow
from scorer_app.gui.settings import user_settings
from scorer_app.review.demo_week import DEMO_SUBJECT, has_demo_week
from scorer_app.review.intake.demo import DEMO_EPOCHS
from scorer_app.signals.synthetic.stages import plan_stages
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.workspace.workspace import Workspace

IMAGES = Path(__file__).parents[1] / "docs" / "images"
SCREEN = {"name": "guide", "width": 1920, "height": 1200, "logicalDpi": 96}
PATIENCE_S = 600
TRUE_STAGES = plan_stages(DEMO_EPOCHS, np.random.default_rng(0))
"""Those that the demo is generated from. They stand in for a scorer's."""


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The window never reached the state for the next picture.")
        # Not `QTest.qWait`, which keeps the background threads from running.
        time.sleep(0.01)
        QApplication.processEvents()


def pause(seconds: float) -> None:
    end = time.monotonic() + seconds
    wait_for(lambda: time.monotonic() > end)


class Tour:
    """The real window on a new workspace, led through the guide's tasks."""

    def __init__(self, scratch: Path, folder: Path) -> None:
        self._folder = folder
        settings = user_settings()
        settings.setValue("scorer", "Demo")
        window = self.window = MainWindow(Workspace(scratch / "workspace"), settings)
        window.showNormal()
        window.resize(1600, 1060)
        self.do(Command.OPEN_DEMO)
        wait_for(lambda: window.page and has_demo_week(window.workspace))
        self.page, self.session = window.page, window.page.session
        self.do(Command.FIRST_STEPS)  # Off, as after the first night.
        self.settle()

    def do(self, *commands: Command) -> None:
        for command in commands:
            if not self.window.commands[command].isEnabled():
                sys.exit(f"“{command.text}” is disabled.")
            self.window.commands[command].trigger()
            QApplication.processEvents()

    def settle(self) -> None:
        window = self.window
        wait_for(lambda: not window.background.is_busy)
        wait_for(lambda: window.page is None or window.page.work.is_idle)
        pause(1)

    def take(self, name: str, widget: QWidget | None = None) -> None:
        self.settle()
        self.window.status.clearMessage()
        picture = Image.fromqpixmap((widget or self.window).grab()).convert("RGB")
        # A palette makes the file a third of the size.
        small = picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        small.save(path := self._folder / f"{name}.png", optimize=True)
        print(f"{path}: {path.stat().st_size // 1000} kB")

    def take_dialog(self, name: str, command: Command) -> None:
        def take_and_close() -> None:
            (dialog,) = (each for each in self.window.findChildren(QDialog) if each.isVisible())
            self.take(name, dialog)
            dialog.reject()

        QTimer.singleShot(0, take_and_close)
        self.do(command)

    def first_epoch_of(self, stage: Stage) -> int:
        return int(np.argmax(self.session.scoring.hypnogram.stages == stage))

    def review(self) -> None:
        self.do(Command.AUTO_STAGE)
        self.settle()
        self.do(Command.FOLLOW_QUEUE, Command.NEXT_IN_QUEUE)
        for _ in range(3):
            self.do(Command[f"STAGE_{Stage(TRUE_STAGES[self.session.cursor.epoch]).label}"])
        self.take("demo")
        self.do(Command.FOLLOW_QUEUE, Command.SHOW_LEAD_IN)

    def breathing(self) -> None:
        self.do(Command.PANEL_EVENTS)
        events = self.page.view.events
        hypopnoeas = [item for item in events.all.items if item.event.kind is EventKind.HYPOPNOEA]
        events.go_to(hypopnoeas[len(hypopnoeas) // 2])
        self.take("breathing")
        self.do(Command.DESELECT)

    def ruler(self) -> None:
        self.do(Command.LIGHT_THEME, Command.SHOW_STRIPS, Command.PANEL_RULER)
        self.session.cursor.go(epoch := self.first_epoch_of(Stage.N3) + 20)
        self.settle()
        pane = self.page.view.traces
        row = [each.channel.label for each in pane.rows].index("F4-M1")
        y = round(pane.page.row_box(row).center().y())
        start, stop = (QPoint(round(pane.page.x_of(epoch * EPOCH_S + s)), y) for s in (5, 16))
        QTest.mousePress(pane, Qt.LeftButton, pos=start)
        QTest.mouseRelease(pane, Qt.LeftButton, pos=stop)
        self.take("ruler")
        self.do(Command.DESELECT, Command.LIGHT_THEME)

    def signals(self) -> None:
        self.take_dialog("montage", Command.MONTAGE)
        self.do(Command.PANEL_ALIGNMENT)
        self.take("alignment")

    def second_scoring(self) -> None:
        """Beside a scoring in which a third of the changes of stage come an epoch late."""
        is_late = np.arange(DEMO_EPOCHS) % 3 == 0
        stages = Hypnogram.from_stages(np.where(is_late, np.roll(TRUE_STAGES, 1), TRUE_STAGES))
        other = self.session.night.stored.add_scoring("Second scorer")
        self.session.edit(lambda: other.import_hypnogram(stages, "a file"))
        self.do(Command.PANEL_SCORINGS)
        (key,) = (each.key for each in self.session.opinions() if each.name == other.name)
        self.session.compare_with(key)
        self.do(Command.NEXT_DISAGREEMENT)
        self.take("scorings")

    def home_study(self) -> None:
        self.do(Command.NIGHT_LIST)
        self.window.resize(1400, 560)
        self.settle()
        screen = self.window.start_screen
        screen.show_nights(screen.table.nights, "")  # Without the temporary workspace's path.
        self.take("nights")
        subject = self.window.study.show_subject(DEMO_SUBJECT)
        subject.resize(1280, 900)
        pause(2)
        self.take("subject", subject)
        subject.close()

    def actigraphy(self) -> None:
        self.window.actograms.open(self.window.workspace.root / "demo" / "wrist.csv")
        wait_for(lambda: self.window.findChild(ActogramWindow))
        actogram = self.window.findChild(ActogramWindow)
        actogram.resize(1280, 760)
        self.take("actogram", actogram)
        actogram.close()


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        (screens := Path(scratch, "screens.json")).write_text(json.dumps({"screens": [SCREEN]}))
        os.environ["QT_QPA_PLATFORM"] = f"offscreen:configfile={screens}"
        os.environ["XDG_CONFIG_HOME"] = scratch
        make_application()
        tour = Tour(Path(scratch), folder)
        tour.review()
        tour.breathing()
        tour.ruler()
        tour.signals()
        tour.second_scoring()
        tour.home_study()
        tour.actigraphy()
        tour.window.close()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else IMAGES)

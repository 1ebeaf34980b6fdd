"""The window on two 8-hour pairs, with every panel open, at 1920 × 1080.

The first has 22 traces in one pane, and its baseline is the same page drawn by pyqtgraph's own
curves, with peak downsampling. The second is synthetic, with a split page and 1,000 events.
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import SCRATCH, eight_hour_pair, measure_process

KEYS = 200
KEY_INTERVALS_S = (0.1, 0.5)
"""A very quick scorer: each key follows the last after a random time in this range."""
QUEUE_KEYS = 150
QUEUE_INTERVALS_S = (0.3, 0.7)
"""Still very quick: the queue shows only the epochs that are hard to judge."""
JUMPS = 30
EVENTS = 1000
FAST_CHANNELS = ("Left Leg", "Right Leg", "Snore", "Nasal Pressure")
"""At the EEG's rate, as many recorders store them: the dearest part of a long pane."""


def measure(*recordings: Path, scene: str = "pair") -> dict[str, float]:
    """Run one of `SCENES` in a process of its own."""
    os.sync()  # Or the timed edits may wait for freshly made recordings to reach the disk.
    run = measure_process(sys.executable, "-m", "benchmarks.window", scene, *recordings)
    return {**json.loads(run.output), "peak_mb": run.peak_mb}


def breathing_pair() -> list[Path]:
    """The demo's sleeper for eight hours, with legs, snore and pressure; made once."""
    from scorer_app.signals.synthetic.night import FILE_NAMES, synthetic_night, write_pair

    folder = SCRATCH / "breathing-pair"
    paths = [folder / name for name in FILE_NAMES.values()]
    if not all(path.exists() for path in paths):
        night = synthetic_night(960, with_breathing=True)
        muscle = night.psg.channel("Chin EMG")
        more = (replace(muscle, label=label) for label in FAST_CHANNELS)
        folder.mkdir(parents=True, exist_ok=True)
        write_pair(
            replace(night, psg=replace(night.psg, channels=(*night.psg.channels, *more))), folder
        )
    return paths


class TimedWindow:
    """The real window, with a pair opened and auto-staged, and the times that this took."""

    def __init__(self, paths: list[Path], folder: str) -> None:
        os.environ.setdefault(
            "QT_QPA_PLATFORM", "xcb" if os.environ.get("DISPLAY") else "offscreen"
        )
        os.environ["XDG_CONFIG_HOME"] = folder
        from scorer_app.gui.application import make_application
        from scorer_app.gui.commands import Command
        from scorer_app.gui.main_window import MainWindow
        from scorer_app.gui.settings import user_settings
        from scorer_app.workspace.workspace import Workspace

        self.application, self.stalls, self.waits = make_application(), [], []
        window = self.window = MainWindow(Workspace(Path(folder, "workspace")), user_settings())
        window.showNormal()
        window.resize(1920, 1080)
        window.activateWindow()
        self.wait_for(window.isActiveWindow)
        began = time.perf_counter()
        window.opening.open_paths(paths, in_order=True)
        self.wait_for(lambda: window.page and window.page.view.traces.stretches)
        self.figures = {"first_page_s": time.perf_counter() - began}

        self.page, self.session = window.page, window.page.session
        self.stalls.clear()
        self.wait_for(lambda: self.page.work.is_idle)
        self.figures["ready_s"] = time.perf_counter() - began
        window.commands[Command.AUTO_STAGE].trigger()
        self.wait_for(lambda: self.page.work.is_idle)
        self.figures["longest_stall_ms"] = 1000 * max(self.stalls)

    def wait_for(self, condition: Callable[[], object]) -> None:
        while not condition():
            asked = time.perf_counter()
            time.sleep(0.002)
            self.application.processEvents()
            self.stalls.append(time.perf_counter() - asked)

    def open_panels(self, beside_review: str) -> None:
        """The two dearest panels are in view; the others are open as tabs behind them."""
        from PySide6.QtCore import Qt
        from PySide6.QtTest import QTest

        from scorer_app.gui.commands import Command

        docks = self.page.docks.by_command
        self.session.compare_with(self.session.opinions()[0].key)
        for dock in docks.values():
            dock.show()
        self.page.addDockWidget(Qt.LeftDockWidgetArea, docks[Command[beside_review]])
        docks[Command.PANEL_REVIEW].raise_()
        self.page.resizeDocks([docks[Command.PANEL_REVIEW]], [360], Qt.Horizontal)
        self.session.cursor.go(100)
        QTest.qWait(500)

    def time_turns(self) -> None:
        from PySide6.QtTest import QTest

        view, cursor, rng = self.page.view.traces, self.session.cursor, np.random.default_rng(0)
        self.waits.clear()
        turns = [
            self.page_ms(partial(QTest.keyClick, view, "2w1r"[index % 4]), pause_s)
            for index, pause_s in enumerate(rng.uniform(*KEY_INTERVALS_S, KEYS))
        ]
        # A key does nothing else off the processor than wait for its edit to reach the disk.
        disk_ms = 1000 * np.percentile(self.waits, (50, 99))
        self.figures["disk_ms"], self.figures["disk_99_ms"] = disk_ms
        # Not by the queue, since the pages that it leads to may be drawn ahead.
        epochs = rng.permutation(np.linspace(0, cursor.epoch_count - 1, JUMPS, dtype=int)).tolist()
        jumps = [self.page_ms(partial(cursor.jump, epoch), 0.25) for epoch in epochs]
        self.figures |= {"turn_ms": np.median(turns), "turn_99_ms": np.percentile(turns, 99)}
        self.figures["jump_ms"] = np.median(jumps)
        self.figures["traces"] = sum(len(pane.rows) for pane in self.page.view.page.panes)

    def time_queue(self) -> None:
        """A review through the queue, in which two keys in five give the model's second choice."""
        from PySide6.QtTest import QTest

        view, rng = self.page.view.traces, np.random.default_rng(0)
        QTest.keyClick(view, "q")
        QTest.keyClick(view, "n")

        def answer() -> None:
            chances = self.session.scoring.hypnogram.probabilities[self.session.cursor.epoch]
            QTest.keyClick(view, "w123r"[np.argsort(-chances)[int(rng.random() < 0.4)]])

        QTest.qWait(500)
        keys = [self.page_ms(answer, s) for s in rng.uniform(*QUEUE_INTERVALS_S, QUEUE_KEYS)]
        self.figures |= {"queue_ms": np.median(keys), "queue_99_ms": np.percentile(keys, 99)}
        QTest.keyClick(view, "q")

    def page_ms(self, turn: Callable[[], object], pause_s: float) -> float:
        """Until both panes are painted, from when the key was due: a busy window counts."""
        due = time.perf_counter() + pause_s
        self.wait_for(lambda: time.perf_counter() > due - 0.002)
        shown = [(pane, pane.stretches) for pane in self.page.view.page.panes if pane.rows]
        pressed = min(due, time.perf_counter())
        began, working = time.perf_counter(), time.thread_time()
        turn()
        self.waits.append(time.perf_counter() - began - (time.thread_time() - working))
        while any(pane.stretches is before for pane, before in shown):
            self.application.processEvents()
        return 1000 * (time.perf_counter() - pressed)


def show_all_traces(timed: TimedWindow) -> None:
    from scorer_app.review.display.montage import Montage, Trace

    recordings = timed.session.night.recordings().items()
    traces = (Trace(d, c.label, None, 150, 0.3, 35) for d, r in recordings for c in r.channels)
    timed.session.show_montage(Montage("All", tuple(traces)))
    timed.page.view.page.set_split(False)
    timed.open_panels("PANEL_ALIGNMENT")


def all_traces(timed: TimedWindow) -> None:
    show_all_traces(timed)
    timed.time_queue()
    timed.session.cursor.go(100)
    timed.time_turns()
    timed.figures["baseline_ms"] = plain_pyqtgraph_ms(timed.page.view.traces)


def split_page(timed: TimedWindow) -> None:
    from scorer_app.sleep.event import Event

    kinds = [("Obstructive apnoea", "Airflow"), ("Arousal", ""), ("Hypopnoea", "Nasal Pressure")]
    kinds.append(("Leg movement", "Left Leg"))
    onsets = np.linspace(0, timed.session.night.primary.duration_s, EVENTS, endpoint=False)
    events = [Event(onset, 15, *kinds[index % 4]) for index, onset in enumerate(onsets.tolist())]
    timed.session.edit(lambda: timed.session.scoring.add_events(events))
    timed.open_panels("PANEL_EVENTS")
    timed.time_turns()


SCENES = {"pair": all_traces, "split": split_page}


def plain_pyqtgraph_ms(view) -> float:
    """Drawing alone, from samples that are already read and filtered."""
    import pyqtgraph as pg

    plot = pg.PlotWidget()
    plot.resize(view.size())
    plot.show()
    curves = [plot.plot(autoDownsample=True, antialias=True) for _ in view.stretches]
    times = []
    for _ in range(30):
        began = time.perf_counter()
        for row, (curve, stretch) in enumerate(zip(curves, view.stretches, strict=True)):
            seconds = np.arange(len(stretch.samples)) / stretch.rate_hz
            curve.setData(seconds, stretch.samples + 150 * row)
        plot.viewport().repaint()
        pg.QtWidgets.QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - began))
    plot.close()
    return float(np.median(times))


def main() -> None:
    pair = eight_hour_pair()
    found = measure(pair / "psg.edf", pair / "headband.edf")
    print(f"First page after opening   {found['first_page_s']:6.2f} s   target 2")
    print(f"Aligned, flagged and drawn {found['ready_s']:6.2f} s")
    print(f"Longest stall meanwhile    {found['longest_stall_ms']:6.0f} ms")
    print(f"Key to page, median        {found['turn_ms']:6.1f} ms  target 25")
    print(f"Key to page, 99th          {found['turn_99_ms']:6.1f} ms  target 50")
    print(f"  of which the disk        {found['disk_ms']:6.1f} ms, {found['disk_99_ms']:.1f} ms")
    print(f"In the queue, median       {found['queue_ms']:6.1f} ms  target 17")
    print(f"In the queue, 99th         {found['queue_99_ms']:6.1f} ms  target 40")
    print(f"Jump to an undrawn page    {found['jump_ms']:6.1f} ms  target 17")
    print(f"pyqtgraph, drawing alone   {found['baseline_ms']:6.1f} ms  ({found['traces']} traces)")
    print(f"Peak memory                {found['peak_mb']:6.0f} MB  target 700")
    found = measure(*breathing_pair(), scene="split")
    print(f"\nSplit page, {found['traces']} traces, {EVENTS:,} events")
    print(f"First page after opening   {found['first_page_s']:6.2f} s   target 2")
    print(f"Key to page, median        {found['turn_ms']:6.1f} ms  target 17")
    print(f"Key to page, 99th          {found['turn_99_ms']:6.1f} ms  target 50")
    print(f"Jump to an undrawn page    {found['jump_ms']:6.1f} ms")


if __name__ == "__main__":
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            timed_window = TimedWindow([Path(word) for word in sys.argv[2:]], scratch)
            SCENES[sys.argv[1]](timed_window)
            timed_window.window.close()
            print(json.dumps(timed_window.figures))
    else:
        main()

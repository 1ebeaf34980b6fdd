"""The window on an 8-hour pair, with all 22 traces and every panel open, at 1920 × 1080.

The baseline is the same page drawn by pyqtgraph's own curves, with peak downsampling.
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.harness import eight_hour_pair, measure_process

KEYS = 200
KEY_INTERVALS_S = (0.1, 0.5)
"""A very quick scorer: each key follows the last after a random time in this range."""


def measure(*recordings: Path) -> dict[str, float]:
    """Run `use_window` in a process of its own."""
    os.sync()  # Or the timed edits may wait for freshly made recordings to reach the disk.
    began = time.time()
    run = measure_process(sys.executable, "-m", "benchmarks.window", *recordings)
    figures = json.loads(run.output)
    figures["launch_s"] = figures.pop("first_page_at") - began
    return {**figures, "peak_mb": run.peak_mb}


def use_window(paths: list[Path], folder: str) -> dict[str, float]:
    os.environ.setdefault("QT_QPA_PLATFORM", "xcb" if os.environ.get("DISPLAY") else "offscreen")
    os.environ["XDG_CONFIG_HOME"] = folder
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest

    from scorer_app.gui.application import make_application
    from scorer_app.gui.commands import Command
    from scorer_app.gui.main_window import MainWindow
    from scorer_app.gui.settings import user_settings
    from scorer_app.review.display.montage import Montage, Trace
    from scorer_app.workspace.workspace import Workspace

    application = make_application()
    stalls: list[float] = []

    def wait_for(condition: Callable[[], object]) -> None:
        while not condition():
            asked = time.perf_counter()
            time.sleep(0.002)
            application.processEvents()
            stalls.append(time.perf_counter() - asked)

    window = MainWindow(Workspace(Path(folder, "workspace")), user_settings())
    window.showNormal()
    window.resize(1920, 1080)
    window.activateWindow()
    wait_for(window.isActiveWindow)
    began = time.perf_counter()
    window.opening.open_paths(paths, in_order=True)
    wait_for(lambda: window.page and window.page.view.traces.stretches)
    figures = {"first_page_s": time.perf_counter() - began, "first_page_at": time.time()}

    page, session = window.page, window.page.session
    stalls.clear()
    wait_for(lambda: page.work.is_idle)
    figures["ready_s"] = time.perf_counter() - began
    window.commands[Command.AUTO_STAGE].trigger()
    wait_for(lambda: page.work.is_idle)
    figures["longest_stall_ms"] = 1000 * max(stalls)

    recordings = session.night.recordings().items()
    traces = (Trace(d, c.label, None, 150, 0.3, 35) for d, r in recordings for c in r.channels)
    session.show_montage(Montage("All", tuple(traces)))
    session.compare_with(session.opinions()[0].key)
    # The two dearest panels are in view; the others are open as tabs behind them.
    for dock in page.docks.by_command.values():
        dock.show()
    page.addDockWidget(Qt.LeftDockWidgetArea, page.docks.by_command[Command.PANEL_ALIGNMENT])
    page.docks.by_command[Command.PANEL_REVIEW].raise_()
    session.cursor.go(100)
    QTest.qWait(500)

    view, rng = page.view.traces, np.random.default_rng(0)

    def turn_ms(key: str, due: float) -> float:
        """From when the key was due, so that whatever keeps the window busy then counts."""
        wait_for(lambda: time.perf_counter() > due - 0.002)
        before, pressed = view.stretches, min(due, time.perf_counter())
        QTest.keyClick(view, key)
        while view.stretches is before:
            application.processEvents()
        return 1000 * (time.perf_counter() - pressed)

    pauses = rng.uniform(*KEY_INTERVALS_S, KEYS)
    turns = [turn_ms("2w1r"[i % 4], time.perf_counter() + pause) for i, pause in enumerate(pauses)]
    jumps = [turn_ms("n", time.perf_counter() + 0.25) for _ in range(30)]
    figures |= {"turn_ms": np.median(turns), "turn_99_ms": np.percentile(turns, 99)}
    figures |= {"jump_ms": np.median(jumps), "baseline_ms": plain_pyqtgraph_ms(view)}
    figures["traces"] = len(view.rows)
    window.close()
    return figures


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
    print(f"First page after launch    {found['launch_s']:6.2f} s")
    print(f"Aligned, flagged and drawn {found['ready_s']:6.2f} s")
    print(f"Longest stall meanwhile    {found['longest_stall_ms']:6.0f} ms")
    print(f"Key to page, median        {found['turn_ms']:6.1f} ms  target 25")
    print(f"Key to page, 99th          {found['turn_99_ms']:6.1f} ms  target 50")
    print(f"Jump to an undrawn page    {found['jump_ms']:6.1f} ms")
    print(f"pyqtgraph, drawing alone   {found['baseline_ms']:6.1f} ms  ({found['traces']} traces)")
    print(f"Peak memory                {found['peak_mb']:6.0f} MB  target 700")


if __name__ == "__main__":
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            print(json.dumps(use_window([Path(word) for word in sys.argv[1:]], scratch)))
    else:
        main()

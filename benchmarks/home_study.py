"""A home study in the window: `python -m benchmarks.home_study [NIGHTS [LISTED]]`. Unix only.

NIGHTS (100) copies of a simulated headband's night, each with a date of its own, are dropped on the
window as a folder. The workspace is then filled to LISTED (1,000) nights with the same stages and
measures, for the night list and a subject's view.
"""

import datetime
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from benchmarks.harness import SLEEP_SCORER, measure_process, simulated_pair
from scorer_app.gui.application import make_application
from scorer_app.gui.main_window import MainWindow
from scorer_app.gui.settings import user_settings
from scorer_app.review.measures.kept import KeptMeasures
from scorer_app.sleep.device import Device
from scorer_app.workspace.workspace import Workspace

NIGHTS_A_SUBJECT = 25
_TICK_MS = 10
_FIRST_NIGHT = datetime.datetime(2025, 1, 1, 22, 30)
_RECORDING_FIELD, _DATE_FIELD = slice(88, 168), slice(168, 176)


def write_study(folder: Path, count: int) -> Path:
    source = simulated_pair("ST7152J0", "--rate", 256) / "headband.edf"
    content = bytearray(source.read_bytes())
    for number in range(count):
        day = _FIRST_NIGHT + datetime.timedelta(number)
        content[_RECORDING_FIELD] = f"Startdate {day:%d-%b-%Y} X X X".ljust(80).encode()
        content[_DATE_FIELD] = f"{day:%d.%m.%y}".encode()
        night = folder / f"P{number // NIGHTS_A_SUBJECT:02}" / f"night{number % NIGHTS_A_SUBJECT}"
        night.mkdir(parents=True)
        (night / "eeg.edf").write_bytes(content)
    os.sync()
    return source


def run_until(is_done: Callable[[], object]) -> list[float]:
    """Run the window, and give how late each tick of a timer was, in ms."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=_TICK_MS), [time.perf_counter()]

    def tick() -> None:
        ticks.append(time.perf_counter())
        if is_done():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return list(1000 * np.diff(ticks) - _TICK_MS)


def peak_mb() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def take_in(workspace: Workspace, study: Path, count: int) -> None:
    window = MainWindow(workspace, user_settings())
    window.show()
    bar, peaks = window.start_screen.intake_bar, {}

    def accept_table() -> None:
        if dialog := QApplication.activeModalWidget():
            print(f"The table of {count} nights shows after {time.perf_counter() - began:.1f} s")
            dialog.accept()

    def is_done() -> bool:
        peaks[len(window.start_screen.table.nights)] = peak_mb()
        return "Dismiss" in bar.buttons

    watcher = QTimer(interval=_TICK_MS)
    watcher.timeout.connect(accept_table)
    watcher.start()
    began, cpu_began = time.perf_counter(), time.process_time()
    window.opening.open_paths([study])
    late_ms = run_until(is_done)
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
    early = min(listed for listed in peaks if listed >= count / 5)
    print(
        f"{bar.label.text()} {seconds / count:.2f} s a night (target 3), "
        f"{cpu_seconds / count:.2f} s of processor time\n"
        f"The window answers within {np.percentile(late_ms, 99):.0f} ms at the 99th percentile, "
        f"and {max(late_ms):.0f} ms at worst\n"
        f"Peak memory: {peaks[early]:.0f} MB after {early} nights, {peak_mb():.0f} MB after {count}"
    )
    window.close()


def fill(workspace: Workspace, count: int) -> None:
    device, model = Device.HEADBAND, workspace.night(workspace.nights.all()[0].id)
    staging, power = model.main_scoring.staging, KeptMeasures(workspace, model, device).power()
    for number in range(len(workspace.nights.all()), count):
        start, path = _FIRST_NIGHT + datetime.timedelta(number), Path(f"night-{number}.edf")
        with workspace.database.transaction():
            night_id = workspace.nights.add(
                path, f"{number}-0", device, start, len(staging.hypnogram)
            )
            workspace.nights.describe(night_id, path.stem, f"P{number // NIGHTS_A_SUBJECT:02}")
            night = workspace.night(night_id)
            night.main_scoring.use_staging(staging)
            KeptMeasures(workspace, night, device).keep_power(power)


def open_list(root: Path, state: str) -> MainWindow:
    began = time.perf_counter()
    window = MainWindow(Workspace(root), user_settings())
    window.show()
    window.repaint()
    listed = time.perf_counter() - began
    run_until(lambda: not window.background.is_busy)
    count = len(window.start_screen.table.nights)
    print(
        f"The list of {count} nights, {state}: {listed:.2f} s (target 1), "
        f"with every summary {time.perf_counter() - began:.2f} s"
    )
    return window


def open_subject(window: MainWindow) -> None:
    began = time.perf_counter()
    view = window.study.show_subject("P00").view
    run_until(lambda: view.subject.nights)
    view.viewport().repaint()
    seconds = time.perf_counter() - began
    print(f"A subject's {len(view.subject.nights)} nights: {seconds:.2f} s (target 1)")


def main(scratch: Path, count: int = 100, listed: int = 1000) -> None:
    os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=str(scratch))
    source, workspace = write_study(scratch / "study", count), Workspace(scratch / "workspace")
    alone = measure_process(*SLEEP_SCORER, "stage", source, "-o", scratch / "staged.csv")
    print(f"Baseline: `stage` on one night takes {alone.seconds:.2f} s")
    make_application()
    qInstallMessageHandler(lambda *_: None)  # The offscreen platform complains of every dialog.
    take_in(workspace, scratch / "study", count)
    fill(workspace, listed)
    open_list(workspace.root, "never summed up").close()
    window = open_list(workspace.root, "as it is kept")
    open_subject(window)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), *map(int, sys.argv[1:]))

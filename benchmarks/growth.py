"""Ten times the work: an 80-hour pair beside an 8-hour one, and 1,000 nights beside 100."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import window
from benchmarks.harness import (
    SCRATCH,
    SLEEP_SCORER,
    eight_hour_pair,
    measure_process,
    simulated_pair,
)
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.workspace.workspace import Workspace

TIMES = 10
_RECORD_COUNT = slice(236, 244)


def repeated(source: Path, seconds: int) -> Path:
    """An EDF of one-second records, of which `seconds` are played ten times.

    Each pass takes the records in another order of blocks, the same for every file, so that a pair
    still matches at one lag only.
    """
    path = SCRATCH / f"80-hours-{source.name}"
    if path.exists():
        return path
    content = source.read_bytes()
    header = bytearray(content[: int(content[184:192])])
    records = np.frombuffer(content, np.uint8, offset=len(header))
    blocks = records.reshape(int(header[_RECORD_COUNT]), -1)[:seconds]
    blocks = blocks.reshape(seconds // 600, -1)
    header[_RECORD_COUNT] = f"{seconds * TIMES:<8}".encode()
    with path.open("wb") as file:
        file.write(header)
        for turn in range(TIMES):
            for index in np.random.default_rng(turn).permutation(len(blocks)):
                file.write(blocks[index])
    return path


def long_recordings() -> None:
    short = eight_hour_pair()
    steady = simulated_pair("ST7152J0", "--offset", 0, "--drift-ppm", 0)
    seconds = int(read_recording(steady / "headband.edf").duration_s) // 600 * 600
    pairs = {
        "8 hours": (short / "psg.edf", short / "headband.edf"),
        "80 hours": (
            repeated(short / "psg.edf", seconds),
            repeated(steady / "headband.edf", seconds),
        ),
    }
    print(
        "            first page    ready   page turn      99th"
        "    in queue      99th    window            stage"
    )
    for name, (psg, headband) in pairs.items():
        found = window.measure(psg, headband)
        stage = measure_process(*SLEEP_SCORER, "stage", psg, "-o", SCRATCH / "growth.csv")
        print(
            f"{name:10}{found['first_page_s']:10.2f} s{found['ready_s']:7.1f} s"
            f"{found['turn_ms']:9.1f} ms{found['turn_99_ms']:7.1f} ms"
            f"{found['queue_ms']:9.1f} ms{found['queue_99_ms']:7.1f} ms{found['peak_mb']:7.0f} MB"
            f"{stage.seconds:8.1f} s{stage.peak_mb:5.0f} MB"
        )


def many_nights(folder: str) -> None:
    os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=folder)
    from scorer_app.gui.application import make_application
    from scorer_app.gui.main_window import MainWindow
    from scorer_app.gui.settings import user_settings

    application, workspace = make_application(), Workspace(Path(folder, "workspace"))
    scored = Hypnogram.from_stages(np.random.default_rng(0).integers(5, size=960))
    for count in (100, 1000):
        for number in range(len(workspace.nights.all()), count):
            path = Path(f"night-{number}.edf")
            night_id = workspace.nights.add(path, f"{number}-0", Device.PSG, None, len(scored))
            workspace.night(night_id).main_scoring.import_hypnogram(scored, "scored.csv")
        began = time.perf_counter()
        shown = MainWindow(Workspace(workspace.root), user_settings())
        shown.show()
        application.processEvents()
        listed = time.perf_counter()
        workspace.night(night_id).main_scoring.clear(range(1))
        print(
            f"{count:5} scored nights: the list opens in {listed - began:.2f} s (target 1); "
            f"a night loads and saves an edit in {1000 * (time.perf_counter() - listed):.0f} ms"
        )
        shown.close()


if __name__ == "__main__":
    long_recordings()
    with tempfile.TemporaryDirectory() as scratch:
        many_nights(scratch)

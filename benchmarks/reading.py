"""How fast recordings open, and in how much memory, beside edfio, MNE and pandas.

Each job is a process of its own. The files are generated, and are in the system's cache.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import SCRATCH, SLEEP_SCORER, eight_hour_pair, measure_process
from scorer_app.formats.recordings.reader import read_recording

ROWS = 7_000_000
RATE_HZ = 256
PACKET_ROWS = 12
ELECTRODES = ("TP9", "AF7", "AF8", "TP10")
BANDS = ("Delta", "Theta", "Alpha", "Beta", "Gamma")

OPEN = (
    "from scorer_app.formats.recordings.reader import read_recording;"
    "night = read_recording(pathlib.Path(sys.argv[1]))"
)
EDF_JOBS = {
    "open": OPEN,
    "open, one whole channel": f"{OPEN}; night.channels[0].read()",
    "open, every channel in turn": f"{OPEN}; [len(c.read()) for c in night.channels]",
    "edfio: one whole channel": "import edfio; edfio.read_edf(sys.argv[1]).signals[0].data",
    "MNE: one whole channel": "import mne; mne.io.read_raw_edf(sys.argv[1]).get_data([0])",
}
PANDAS = "import pandas; pandas.read_csv(sys.argv[1])"


def report(name: str, *command: object) -> None:
    run = measure_process(*command)
    print(f"{name:<44} {run.seconds:6.2f} s {run.cpu_seconds:6.2f} s CPU {run.peak_mb:6.0f} MB")


def report_code(name: str, code: str, path: Path) -> None:
    report(name, sys.executable, "-c", f"import pathlib, sys; {code}", path)


def report_pages(path: Path) -> None:
    night, costs = read_recording(path), []
    for epoch in np.random.default_rng(0).integers(night.epoch_count, size=500):
        began = time.perf_counter()
        for channel in night.channels:
            channel.read_seconds(30 * epoch, 30 * epoch + 30)
        costs.append(1000 * (time.perf_counter() - began))
    median, worst = np.percentile(costs, [50, 99])
    print(f"A 30-s page of {len(night.channels)} channels: median {median:.2f} ms, 99% {worst:.2f}")


def cells(count: int, width: int, offset: float, digits: int) -> list[str]:
    values = np.random.default_rng(width).normal(offset, 25, (count, width))
    return [",".join(f"{value:.{digits}f}" for value in row) for row in values]


def write_muse_lsl(path: Path) -> None:
    values = cells(9973, 5, 0, 3)
    with path.open("w") as file:
        file.write(f"timestamps,{','.join(ELECTRODES)},Right AUX\n")
        file.writelines(
            f"{1.7e9 + row / RATE_HZ:.3f},{values[row % len(values)]}\n" for row in range(ROWS)
        )


def write_mind_monitor(path: Path) -> None:
    """All 39 columns, with one timestamp for each packet."""
    bands = [f"{band}_{site}" for band in BANDS for site in ELECTRODES]
    motion = [f"{sensor}_{axis}" for sensor in ("Accelerometer", "Gyro") for axis in "XYZ"]
    raw, fit = ([f"{kind}_{site}" for site in ELECTRODES] for kind in ("RAW", "HSI"))
    names = ["TimeStamp", *bands, *raw, "AUX_RIGHT", *motion, "HeadBandOn", *fit, "Battery"]
    groups = zip(cells(9973, 20, 0, 6), cells(9973, 5, 800, 4), cells(9973, 6, 0, 5), strict=True)
    values = [",".join(group) + ",1,1,1,1,1,90" for group in groups]
    start = np.datetime64("2024-03-09T22:30:00.000")
    with path.open("w") as file:
        file.write(",".join([*names, "Elements"]) + "\n")
        for first in range(0, ROWS, PACKET_ROWS):
            stamp = str(start + first * 1000 // RATE_HZ).replace("T", " ")
            rows = range(first, first + PACKET_ROWS)
            file.writelines(f"{stamp},{values[row % len(values)]}\n" for row in rows)


WRITERS = {"muse-lsl": write_muse_lsl, "mind-monitor": write_mind_monitor}


def report_table(name: str) -> None:
    path = SCRATCH / f"{name}.csv"
    if not path.exists():
        SCRATCH.mkdir(exist_ok=True)
        WRITERS[name](path.with_suffix(".partial"))
        path.with_suffix(".partial").replace(path)
    print(f"\n{name}, {ROWS:,} rows, {path.stat().st_size / 1e6:.0f} MB")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        report_code("first open", OPEN, path)
        report_code("second open", OPEN, path)
        report("info --json, cached", *SLEEP_SCORER, "info", path, "--json")
    if name == "muse-lsl":  # pandas needs several gigabytes for the wide table.
        report_code("pandas.read_csv alone", PANDAS, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["edf", *WRITERS])
    only = parser.parse_args().only
    if only in (None, "edf"):
        path = eight_hour_pair() / "psg.edf"
        print(f"EDF, 8 hours, {path.stat().st_size / 1e6:.0f} MB")
        for name, code in EDF_JOBS.items():
            report_code(name, code, path)
        report_pages(path)
    for name in WRITERS:
        if only in (None, name):
            report_table(name)


if __name__ == "__main__":
    main()

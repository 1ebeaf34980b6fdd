"""Scoring in the window while Model ▸ Retrain trains on Sleep-EDF's nights.

The keys are those of `benchmarks.window`, on the same page. The baseline is the same window
before Retrain is pressed, and after it has ended.
"""

import argparse
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from benchmarks.harness import eight_hour_pair
from benchmarks.retraining_labs import real_file, real_nights
from benchmarks.window import KEY_INTERVALS_S, KEYS, TimedWindow, show_all_traces
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.sleep.device import Device
from scorer_app.training.retraining.method import Method
from scorer_app.workspace.workspace import Workspace


def fill(root: Path, nights: int | None) -> None:
    workspace = Workspace(root)
    for night in real_nights()[:nights]:
        hypnogram = read_scoring(real_file(night, "Hypnogram"))
        add_scored_night(workspace, {Device.PSG: real_file(night, "PSG")}, hypnogram, night[:5])
    workspace.database.close()


def keys_ms(timed: TimedWindow) -> Iterator[float]:
    """Score one stretch over and over, since a key's learning costs more with more labels."""
    from PySide6.QtTest import QTest

    view, cursor, rng = timed.page.view.traces, timed.session.cursor, np.random.default_rng(0)
    first = cursor.epoch
    for key in cycle("2w1r"):
        if cursor.epoch > first + KEYS:
            cursor.go(first)
        yield timed.page_ms(partial(QTest.keyClick, view, key), rng.uniform(*KEY_INTERVALS_S))


def measure(timed: TimedWindow, idle_keys: int) -> None:
    from scorer_app.gui.commands import Command

    window, keys, times = timed.window, keys_ms(timed), defaultdict(list)
    window.workspace.nights.set_in_training(timed.session.night.stored.id, False)
    times["Before Retrain"] = list(islice(keys, idle_keys))

    window.commands[Command.RETRAIN].trigger()
    dialog = window.models.retrain
    timed.wait_for(dialog.start.isEnabled)
    forecast, began = dialog.material.forecast.text(), time.perf_counter()
    dialog.start.click()
    dialog.hide_button.click()
    window.activateWindow()
    timed.wait_for(window.isActiveWindow)
    while dialog.is_busy:
        phase = "Network" if dialog.curves.has(Method.NETWORK) else "Gathering and adapter"
        times[phase].append(next(keys))

    took_s = time.perf_counter() - began
    times["After Retrain"] = list(islice(keys, idle_keys))

    print(f"Forecast: {forecast}")
    print(f"Took {took_s:.0f} s. {dialog.outcome.headline}")
    print(f"{'Key to page':26}{'keys':>6}{'median':>9}{'99th':>9}{'worst':>9}")
    for phase, each in times.items():
        figures = "".join(f"{ms:6.1f} ms" for ms in np.percentile(each, (50, 99, 100)))
        print(f"{phase:26}{len(each):6}{figures}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, help="only so many; the network needs five")
    parser.add_argument("--keys", type=int, default=KEYS, help="for each baseline")
    args, pair = parser.parse_args(), eight_hour_pair()
    with tempfile.TemporaryDirectory() as folder:
        fill(Path(folder, "workspace"), args.nights)
        timed = TimedWindow([pair / "psg.edf", pair / "headband.edf"], folder)
        show_all_traces(timed)
        measure(timed, args.keys)
        timed.window.close()


if __name__ == "__main__":
    main()

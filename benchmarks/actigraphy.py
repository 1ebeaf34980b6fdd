"""Four weeks of 30-s counts from an Actiware export to a table of sleep and wake, in 3 s.

python -m benchmarks.actigraphy
"""

import csv
import datetime
import itertools
import sys
from pathlib import Path

import numpy as np

from benchmarks.harness import SCRATCH, SLEEP_SCORER, measure_process, shared
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.formats.activity.reader import read_activity
from scorer_app.sleep.activity import State

TARGET_S = 3.0
EPOCHS = 28 * 2880
RUNS = 3


def four_week_export() -> tuple[Path, int]:
    """A real week's export repeated four times, and the lines above its table's header."""
    week = shared("formats", "actiware", "test_sample_rpx_eng.csv")
    rows = list(csv.reader(week.read_text("utf-8-sig").splitlines()))
    header = max(index for index, row in enumerate(rows) if row[:1] == ["Line"])
    epochs = [row for row in rows[header + 1 :] if row]
    start = datetime.datetime.strptime(" ".join(epochs[0][1:3]), "%d/%m/%Y %H:%M:%S")
    SCRATCH.mkdir(exist_ok=True)
    path = SCRATCH / "four-weeks.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerows(rows[: header + 2])
        for index, row in zip(range(EPOCHS), itertools.cycle(epochs)):
            moment = start + datetime.timedelta(seconds=30 * index)
            writer.writerow([index + 1, f"{moment:%d/%m/%Y}", f"{moment:%H:%M:%S}", *row[3:]])
    return path, header


def print_day_and_night() -> None:
    """No PSG goes with the real exports, but a method should at least find their days awake."""
    for language in ("eng", "fr"):
        activity = read_activity(shared("formats", "actiware", f"test_sample_rpx_{language}.csv"))
        ends = [end for each in activity.rest_intervals for end in (each.start_s, each.stop_s)]
        for method in Method:
            scored = score_activity(activity, method)
            passed = np.searchsorted(ends, scored.onsets_s, "right")
            resting, up = passed % 2 == 1, (passed % 2 == 0) & (passed < len(ends))
            asleep = (scored.states[resting] == State.SLEEP).mean()
            awake = (scored.states[up] == State.WAKE).mean()
            print(
                f"{language:<4}{method:<12} sleep in rest {asleep:4.0%}, wake by day {awake:4.0%}"
            )


def main() -> None:
    print_day_and_night()
    export, header = four_week_export()
    scoring = (*SLEEP_SCORER, "actigraphy", export, "-o", SCRATCH / "states.csv", "--method")
    commands = {method.value: (*scoring, method.value) for method in Method}
    load = (
        f"import pandas, sys; t = pandas.read_csv(sys.argv[1], skiprows={header});"
        "pandas.to_datetime(t.Date + ' ' + t.Time, format='%d/%m/%Y %H:%M:%S')"
    )
    commands["baseline: pandas only loads it"] = (sys.executable, "-c", load, export)
    print(f"{EPOCHS} epochs; whole process, best of {RUNS}; target {TARGET_S:g} s")
    for name, command in commands.items():
        best = min((measure_process(*command) for _ in range(RUNS)), key=lambda run: run.seconds)
        print(
            f"{name:<32}{best.seconds:6.2f} s {best.cpu_seconds:6.2f} s CPU {best.peak_mb:5.0f} MB"
        )


if __name__ == "__main__":
    main()

"""Four weeks of 30-s counts from an Actiware export to a table of sleep and wake, in 3 s.

python -m benchmarks.actigraphy
"""

import csv
import datetime
import itertools
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import SCRATCH, SLEEP_SCORER, measure_process, shared
from scorer_app.actigraphy.rest_detection import propose_rest_intervals
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.formats.activity.reader import read_activity
from scorer_app.sleep.activity import Activity, State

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


def with_awakenings(week: Activity, minutes: int, place: float, strength: float) -> Activity:
    """Each night gets a simulated awakening: some of its next morning's counts, scaled."""
    counts, length = week.counts.copy(), round(60 * minutes / week.epoch_s)
    for night in week.rest_intervals:
        woke_s = night.start_s + place * (night.stop_s - night.start_s - 60 * minutes)
        woke, up = (int((s - week.onset_s) / week.epoch_s) for s in (woke_s, night.stop_s + 1800))
        morning = np.nan_to_num(week.counts[up : up + length])
        counts[woke : woke + len(morning)] = strength * morning
    return replace(week, counts=counts)


def found_whole(week: Activity) -> list[bool]:
    """For each of the export's own nights, whether one detected interval covers 85% of it."""
    detected = propose_rest_intervals(week)
    return [
        any(
            min(each.stop_s, own.stop_s) - max(each.start_s, own.start_s)
            > 0.85 * (own.stop_s - own.start_s)
            for each in detected
        )
        for own in week.rest_intervals
    ]


def print_rest_detection() -> None:
    """The rule was chosen with these weeks in view, so this is a check and not a test."""
    paths = (shared("formats", "actiware", f"test_sample_rpx_{each}.csv") for each in ("eng", "fr"))
    weeks = list(map(read_activity, paths))
    cases = {"as recorded": weeks}
    for name, strength in (("lying awake", 0.25), ("up", 1)):
        grid = itertools.product(weeks, (45, 90, 150), (0.15, 0.3, 0.5, 0.7, 0.85))
        cases[f"simulated, {name}"] = [with_awakenings(*each, strength) for each in grid]
    for name, each in cases.items():
        whole = [night for week in each for night in found_whole(week)]
        print(f"nights detected whole, {name}: {sum(whole)} of {len(whole)}")


def main() -> None:
    print_day_and_night()
    print_rest_detection()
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

"""The AHI and the detected desaturations on two clinic nights, and what the figures cost."""

import json
import statistics
import time
from dataclasses import replace

import edfio
import numpy as np

from benchmarks.harness import SLEEP_SCORER, measure_process, shared
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.signals.breathing.reading import read_breathing
from scorer_app.sleep.event import Event
from scorer_app.sleep.statistics import sleep_statistics

DATABASE_AHI = {"ucd020": 15, "ucd024": 24}
AFTER_ONSET_S, AFTER_END_S = 5, 45
SHIFTS_S = (-900, -600, -300, 300, 600, 900)
LABELS = ("Hypopnea", "Arousal", "Obstructive apnea", "Limb Movement (Left)")


def followed(events, desaturations, shift_s=0):
    """How many events have a desaturation of their own after them."""
    nadirs, count = [found.nadir_s + shift_s for found in desaturations], 0
    for event in events:
        first, last = event.onset + AFTER_ONSET_S, event.onset + event.duration + AFTER_END_S
        if within := [nadir for nadir in nadirs if first <= nadir <= last]:
            nadirs.remove(within[0])
            count += 1
    return count


def cpu_ms(work):
    def once():
        began = time.process_time()
        work()
        return 1000 * (time.process_time() - began)

    return statistics.median(once() for _ in range(9))


def main():
    for night, expected in DATABASE_AHI.items():
        scoring, marks, psg = (
            shared("data", "oximetry", f"{night}-{part}.edf")
            for part in ("Hypnogram", "Events", "PSG")
        )
        options = ("--events", marks, "--recording", psg, "--json")
        figures = json.loads(measure_process(*SLEEP_SCORER, "stats", scoring, *options).output)
        events, recording = edfio.read_edf(marks).annotations, read_recording(psg)
        signals = read_breathing(recording)
        found = signals.oximetry.desaturations
        count = followed(events, found)
        shifted = np.mean([followed(events, found, shift_s) for shift_s in SHIFTS_S])
        print(
            f"{night}: AHI {figures['ahi']:.1f} (database {expected}); "
            f"ODI {figures['odi_3']:.1f} and {figures['odi_4']:.1f}; "
            f"{count} of {len(events)} events followed by a desaturation "
            f"({count / len(events):.0%}; {shifted / len(events):.0%} with the SpO2 shifted)"
        )

    many = tuple(Event(27.0 * index, 8, LABELS[index % len(LABELS)]) for index in range(1000))
    hypnogram = replace(read_scoring(scoring), events=many)
    print(f"Reading and searching the SpO2: {cpu_ms(lambda: read_breathing(recording)):.0f} ms")
    working_out = cpu_ms(lambda: sleep_statistics(hypnogram, signals=signals))
    print(f"All statistics with 1,000 events: {working_out:.1f} ms")


if __name__ == "__main__":
    main()

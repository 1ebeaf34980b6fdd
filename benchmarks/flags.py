"""Faults found and false flags raised, beside the paper's rule, on nights not tuned on.

python -m benchmarks.flags [speed] [simulated] [slow_rates] [real]
"""

import sys
import time
from collections import Counter

import numpy as np

from benchmarks.harness import eight_hour_pair, shared
from benchmarks.simulation import drawn_settings, nights, real_night, recording_of, simulate
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import STAGES

REASONS = {
    "contact": FlagReason.LOST_CONTACT,
    "flat": FlagReason.FLAT,
    "clipped": FlagReason.CLIPPED,
    "mains": FlagReason.MAINS,
    "pops": FlagReason.POPS,
}


def reasons_of(recording: Recording, rule: PaperRule | None = None) -> np.ndarray:
    return np.array(list(flag_recording(recording, rule=rule).reasons.values()))


def speed() -> None:
    psg = read_recording(eight_hour_pair() / "psg.edf")
    works = {
        "Flags for 4 channels of 8 hours at 256 Hz": lambda: flag_recording(psg),
        "Reading them alone": lambda: [channel.read().size for channel in psg.channels[:4]],
    }
    for name, work in works.items():
        work()
        began, began_cpu = time.perf_counter(), time.process_time()
        work()
        wall, cpu = time.perf_counter() - began, time.process_time() - began_cpu
        print(f"{name}: {wall:.2f} s ({cpu:.2f} s CPU)")


def _sweep(names: list[str], rates: tuple[int, ...], first_seed: int) -> None:
    columns = []
    for seed, night in enumerate(names, first_seed):
        pair = simulate(night, drawn_settings(seed, rates, real_night(night).duration_s))
        clean = (pair.faults == "") & ~pair.natural
        found = reasons_of(pair.headband), reasons_of(pair.headband, PaperRule())
        columns.append((pair.faults, clean, *found))
    worst_found = min((ours[faults != ""] > 0).mean() for faults, _, ours, _ in columns)
    worst_false = max((ours[clean] > 0).mean() for _, clean, ours, _ in columns)
    faults, clean, ours, papers = (np.hstack(column) for column in zip(*columns, strict=True))
    print(f"{len(names)} simulated headbands at {rates} Hz: epochs, flagged, named rightly, paper")
    for kind, reason in REASONS.items():
        chosen = faults == kind
        shares = (ours[chosen] > 0, ours[chosen] == reason, papers[chosen] > 0)
        print(f"  {kind:<8}{chosen.sum():>7}", *(f"{share.mean():8.2%}" for share in shares))
    for name, chosen in (("faulty", faults != ""), ("clean", clean)):
        flagged, by_paper = ((reasons[chosen] > 0).mean() for reasons in (ours, papers))
        print(f"  {name:<8}{chosen.sum():>7} {flagged:8.2%} {'':8} {by_paper:8.2%}")
    print(f"  worst night: {worst_found:.1%} found, {worst_false:.2%} false", flush=True)


def simulated() -> None:
    _sweep(nights(tuning=False), (128, 200, 250, 256, 500), 200)


def slow_rates() -> None:
    for rate in (100, 64, 25):
        _sweep(nights(tuning=False)[:3], (rate,), 300)


def real() -> None:
    flagged, stages, changed = [], [], Counter()
    for night in nights(tuning=False):
        recording = real_night(night)
        flagged.append(reasons_of(recording) > 0)
        scoring = read_scoring(shared("data", "sleep-edf", f"{night}-Hypnogram.edf"))
        stages.append(scoring.stages[: recording.epoch_count])
        for gain in (0.4, 2.5, -1):
            scaled = recording_of({c.label: gain * c.read() for c in recording.channels}, 20)
            changed[gain] += int(((reasons_of(scaled) > 0) != flagged[-1]).sum())
    flagged, stages = np.hstack(flagged), np.hstack(stages)
    print(f"Real nights: {flagged.mean():.2%} of {flagged.size} channel-epochs flagged")
    print("  by stage:", *(f"{s.label} {flagged[:, stages == s].mean():.2%}" for s in STAGES))
    print(f"  epochs with neither EEG left: {flagged[:2].all(axis=0).mean():.2%}")
    print("  changed by gain:", *(f"×{g} {n / flagged.size:.2%}" for g, n in changed.items()))
    for name in ("napview.edf", "ucd022-PSG.edf", "dynamo-PSG.edf"):
        flags = flag_recording(read_recording(shared("data", "full-rate", name)))
        print(f"  {name}:", [(e + 1, label, why.label) for e, label, why in flags.flagged()])


if __name__ == "__main__":
    for part in (speed, simulated, slow_rates, real):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()

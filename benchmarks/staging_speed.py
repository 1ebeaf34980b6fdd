"""`stage` beside YASA, as whole processes, on an 8-hour night of 20 channels at 256 Hz.

python -m benchmarks.staging_speed
"""

import sys
from statistics import median

from benchmarks.harness import SCRATCH, SLEEP_SCORER, eight_hour_pair, measure_process
from scorer_app.staging.models import DEFAULT_MODEL

RUNS = 7


def main() -> None:
    night = eight_hour_pair() / "psg.edf"
    channels = ("EEG Fpz-Cz", "EOG horizontal", "EMG submental")
    commands = {
        "stage": (
            *SLEEP_SCORER,
            "stage",
            night,
            "-o",
            SCRATCH / "staged.csv",
            "--model",
            DEFAULT_MODEL,
        ),
        "YASA": (sys.executable, "-m", "benchmarks.staging_yasa", night, *channels),
    }
    # In turns, so that a busy spell slows both.
    turns = [[measure_process(*command) for command in commands.values()] for _ in range(RUNS)]
    print("| | Seconds | CPU seconds | Peak MB |")
    rows = []
    for name, runs in zip(commands, zip(*turns, strict=True), strict=True):
        row = [
            median(getattr(r, key) for r in runs) for key in ("seconds", "cpu_seconds", "peak_mb")
        ]
        print(f"| {name} | {row[0]:.2f} | {row[1]:.2f} | {row[2]:.0f} |")
        rows.append(row)
    ratios = (theirs / ours for ours, theirs in zip(*rows, strict=True))
    print(f"| YASA ÷ stage | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |")


if __name__ == "__main__":
    main()

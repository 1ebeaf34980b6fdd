"""Gives each Sleep-EDF night a simulated headband, and lists the pairs for `sleep-scorer study`.

python -m benchmarks.simulated_cohort OUTFOLDER
"""

import sys
from pathlib import Path

from benchmarks.harness import shared, simulated_pair
from scorer_app.formats.csv_table import write_table


def main(folder: Path) -> None:
    rows = []
    for seed, psg in enumerate(sorted(shared("data", "sleep-edf").glob("*-PSG.edf"))):
        night = psg.name.removesuffix("-PSG.edf")
        options = ("--seed", seed, "--offset", 64.2, "--rate", 128, "--psg-rate", 20)
        headband = simulated_pair(night, *options) / "headband.edf"
        rows.append((night[:5], psg, headband, psg.with_name(f"{night}-Hypnogram.edf")))
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder / "nights.csv", ("subject", "recording", "headband", "hypnogram"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""YASA as its documentation runs it, with nothing of ours imported.

python -m benchmarks.staging_yasa RECORDING EEG [EOG [EMG]]
"""

import sys
import warnings
from pathlib import Path

import mne
import yasa


def yasa_stages(path: Path, eeg: str, eog: str | None = None, emg: str | None = None) -> list[str]:
    """Only the channels that it needs are loaded, which is YASA at its quickest and smallest."""
    labels = [label for label in (eeg, eog, emg) if label]
    raw = mne.io.read_raw_edf(path, include=labels, preload=True, verbose="error")
    with warnings.catch_warnings(action="ignore"):
        hypnogram = yasa.SleepStaging(raw, eeg_name=eeg, eog_name=eog, emg_name=emg).predict()
    return [{"WAKE": "W", "REM": "R"}.get(stage, stage) for stage in hypnogram.hypno]


if __name__ == "__main__":
    print(*yasa_stages(Path(sys.argv[1]), *sys.argv[2:]), sep="\n")

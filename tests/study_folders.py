"""Small folders of nights, laid out as studies keep them."""

import datetime
import json
import zlib

import numpy as np

from scorer_app.formats.scorings.writer import write_scoring
from tests.builders import START, hypnogram_of, write_edf

PSG, HEADBAND = ("C4-M1", "E1-M2"), ("AF7", "AF8")


def write_noise(path, labels=HEADBAND, day=0, epochs=4):
    """A recording like no other, begun `day` days after `START`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(zlib.crc32("/".join(path.parts[-4:]).encode()))
    signals = {label: rng.normal(0, 20, epochs * 30 * 64) for label in labels}
    return write_edf(path, signals, 64, START + datetime.timedelta(day))


def write_files(folder, *names):
    """Scorings for `.csv`, and for `.edf` a PSG if the name says so, else a headband recording."""
    for name in names:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".csv" or "Hypnogram" in name:
            write_scoring(hypnogram_of("W N1 N2 N2"), path)
        else:
            write_noise(path, PSG if "psg" in name.lower() else HEADBAND)
    return folder


def write_boas(folder, people):
    """`sub-1` and on, with these values of `pid`. The model's stages differ from the people's."""
    rows = [f"sub-{number}\t27\t{pid}\n" for number, pid in enumerate(people, 1)]
    folder.mkdir(exist_ok=True)
    (folder / "participants.tsv").write_text("participant_id\tage\tpid\n" + "".join(rows))
    (folder / "dataset_description.json").write_text(json.dumps({"BIDSVersion": "1.8.0"}))
    for number in range(1, len(people) + 1):
        stem = folder / f"sub-{number}" / "eeg" / f"sub-{number}_task-Sleep_acq"
        write_noise(stem.with_name(f"{stem.name}-psg_eeg.edf"), ("PSG_C3", "PSG_EOG"))
        write_noise(stem.with_name(f"{stem.name}-headband_eeg.edf"), ("HB_1", "HB_2"))
        scored = "".join(f"{30 * n}\t30\t{code}\t3\n" for n, code in enumerate((0, 2, 4, 8)))
        stem.with_name(f"{stem.name}-psg_events.tsv").write_text(
            "onset\tduration\tstage_hum\tstage_ai\n" + scored
        )
        stem.with_name(f"{stem.name}-headband_events.tsv").write_text(
            "onset\tduration\tstage_ai\n0\t30\t3\n"
        )
    return folder


def write_wrist(path):
    """Two hours of counts, from half an hour before `START`."""
    moments = (START + datetime.timedelta(seconds=30 * n) for n in range(-60, 180))
    rows = (f"{n},{m:%Y-%m-%d,%H:%M:%S},{n % 7 * 20}\n" for n, m in enumerate(moments, 1))
    path.write_text("Line,Date,Time,Activity\n" + "".join(rows))

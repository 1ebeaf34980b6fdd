"""Small cohorts in which each stage is a rhythm of its own, which any model can learn."""

import numpy as np

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.night_file import write_night_file
from scorer_app.staging.night_signals import NightSignals, SignalChannel
from scorer_app.training.scored_night import ScoredNight
from tests.builders import write_edf

RHYTHMS_HZ = np.array([9.0, 6.5, 3.0, 1.0, 4.5])
STAGES = np.repeat([0, 1, 2, 3, 2, 4, 0], [4, 3, 5, 4, 2, 4, 2]).astype(np.int8)


def eeg(seed, stages=STAGES, rate=20):
    rng = np.random.default_rng(seed)
    hz = np.repeat(RHYTHMS_HZ[stages], 30 * rate)
    slow = np.convolve(rng.normal(0, 3, len(hz)), np.ones(rate // 4), "same") / np.sqrt(rate / 20)
    return (20 * np.sin(2 * np.pi * np.cumsum(hz) / rate) + slow).astype(np.float32)


def signals_of(channels, rate=20, flags=None):
    """`channels` is `{label: µV}`, and `flags` is `{label: {epoch: reason}}`."""
    built = []
    for label, samples in channels.items():
        reasons = np.zeros(len(samples) // (30 * rate), np.uint8)
        for epoch, reason in (flags or {}).get(label, {}).items():
            reasons[epoch] = reason
        kind = ChannelKind.EOG if "EOG" in label else ChannelKind.EEG
        built.append(SignalChannel(label, kind, rate, np.asarray(samples, np.float32), reasons))
    return NightSignals(tuple(built))


def stored_night(folder, person, seed, device=Device.PSG, gain=1.0, stages=STAGES):
    left = gain * eeg(seed, stages)
    right = left + np.random.default_rng(seed).normal(0, 2, len(left))
    path = folder / f"{person}-{seed}-{device}.h5"
    write_night_file(signals_of({"F3-M2": left, "F4-M1": right}), path)
    return ScoredNight(person, f"night {seed}", device, path, stages)


def write_folder(folder, people, headband=False, nights_each=1):
    """EDF files with a `nights.csv`. The headband is the PSG with added noise."""
    folder.mkdir(exist_ok=True)
    rows = ["subject,recording,headband,hypnogram"]
    for seed in range(people * nights_each):
        front = eeg(seed, rate=40)
        noise = np.random.default_rng(seed).normal(0, 1, (4, len(front)))
        psg = {"F3-M2": front + 2 * noise[0], "F4-M1": front + 2 * noise[1]}
        write_edf(folder / f"n{seed}.edf", psg, 40)
        if headband:
            worn = {"F3-A1": front + 9 * noise[2], "F4-A2": front + 9 * noise[3]}
            write_edf(folder / f"n{seed}-hb.edf", worn, 40)
        write_scoring(Hypnogram.from_stages(STAGES), folder / f"n{seed}.csv")
        worn_name = f"n{seed}-hb.edf" if headband else ""
        rows.append(f"P{seed % people},n{seed}.edf,{worn_name},n{seed}.csv")
    (folder / "nights.csv").write_text("\n".join(rows))
    return folder

"""Small recordings and files for tests."""

import datetime

import edfio
import numpy as np

from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel, Recording
from scorer_app.sleep.stage import Stage

START = datetime.datetime(2024, 3, 9, 22, 30)


def hypnogram_of(text):
    """`hypnogram_of("W W N1 ? R")`"""
    return Hypnogram.from_stages([Stage.from_label(label) for label in text.split()])


def night_of(text):
    """`night_of("W:10 N2:60")`, in minutes."""
    runs = (run.split(":") for run in text.split())
    return hypnogram_of(" ".join(f"{stage} " * round(2 * float(length)) for stage, length in runs))


def recording_of(signals, rate, start=START):
    """An in-memory recording of `{label: µV}`."""
    channels = tuple(Channel.from_samples(n, kind_of(n), rate, x) for n, x in signals.items())
    return Recording(channels, channels[0].sample_count / rate, start)


def write_edf(path, signals, rate, start=START):
    """An EDF of `{label: µV}`."""
    edfio.Edf(
        [
            edfio.EdfSignal(
                np.clip(np.asarray(samples, float), -3200, 3200),
                rate,
                label=label,
                physical_dimension="uV",
                physical_range=(-3200, 3200),
            )
            for label, samples in signals.items()
        ],
        recording=edfio.Recording(startdate=start.date()),
        starttime=start.time(),
    ).write(path)
    return path

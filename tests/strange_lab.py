"""A lab whose device loses the slow waves, so that the bundled model has something to learn."""

import functools
import shutil
import tempfile
from pathlib import Path

from scipy import signal

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.signals.synthetic.night import synthetic_night
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import ChannelKind
from scorer_app.workspace.workspace import Workspace
from tests.builders import write_edf

EPOCHS = 120
SUBJECTS = ("Ada", "Bo", "Cy")


@functools.cache
def _folder():
    return tempfile.TemporaryDirectory()


@functools.cache
def _night(seed):
    return synthetic_night(EPOCHS, seed, with_faults=False)


def _without_slow_waves(channel):
    high_pass = signal.butter(2, 3.5, "high", fs=channel.rate_hz, output="sos")
    return 3 * signal.sosfilt(high_pass, channel.read())


@functools.cache
def pair_files(seed):
    """By device: an ordinary PSG, and a headband on its own clock that loses the slow waves."""
    headband, path = _night(seed).headband, Path(_folder().name) / f"headband-{seed}.edf"
    eeg = headband.of_kind(ChannelKind.EEG)
    write_edf(path, {c.label: _without_slow_waves(c) for c in eeg}, eeg[0].rate_hz, headband.start)
    return {Device.PSG: night_files(seed, strange=False)[0], Device.HEADBAND: path}


@functools.cache
def night_files(seed, strange=True):
    """`(recording, hypnogram file, hypnogram)`. Copy the files before changing them."""
    night, stem = _night(seed), Path(_folder().name) / f"night-{seed}-{strange}"
    channel = night.psg.channel("C4-M1")
    samples = _without_slow_waves(channel) if strange else channel.read()
    write_edf(stem.with_suffix(".edf"), {channel.label: samples}, channel.rate_hz, night.psg.start)
    write_scoring(night.hypnogram, stem.with_suffix(".csv"))
    return stem.with_suffix(".edf"), stem.with_suffix(".csv"), night.hypnogram


@functools.cache
def _original():
    workspace = Workspace(Path(_folder().name) / "workspace")
    for seed, subject in enumerate(SUBJECTS):
        recording, _, hypnogram = night_files(seed)
        add_scored_night(workspace, {Device.PSG: recording}, hypnogram, subject)
    workspace.database.close()
    return workspace.root


def lab_workspace(root):
    """A workspace with one scored night of each of `SUBJECTS`, with ids from 1."""
    return Workspace(shutil.copytree(_original(), root))

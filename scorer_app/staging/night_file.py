"""A night's signals as one HDF5 file, for training after the recording is gone."""

from pathlib import Path

import h5py
import numpy as np

from scorer_app.atomic import atomic_path
from scorer_app.errors import ScorerError
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.night_signals import NightSignals, SignalChannel

_FORMAT = "sleep-scorer-night"
_VERSION = 1


def write_night_file(signals: NightSignals, path: Path) -> None:
    # Through a Python file, so that a full disk is an OSError and no HDF5 lock is needed.
    with atomic_path(path) as scratch, scratch.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs.update(format=_FORMAT, version=_VERSION)
        for index, channel in enumerate(signals.channels):
            group = file.create_group(f"channels/{index}")
            label = channel.label.replace("\0", "")
            group.attrs.update(label=label, kind=channel.kind.value, rate_hz=channel.rate_hz)
            group.create_dataset("samples", data=channel.samples, fletcher32=True)
            group.create_dataset("flags", data=channel.flags, fletcher32=True)


def read_night_file(path: Path) -> NightSignals:
    try:
        raw = path.open("rb")
    except OSError as error:
        raise ScorerError.unreadable(path, error) from error
    try:
        with raw, h5py.File(raw, "r") as file:
            _check_header(file, path)
            groups = file["channels"]
            return NightSignals(tuple(_read_channel(groups[str(i)]) for i in range(len(groups))))
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise ScorerError(
            "The stored signals of this night are damaged.",
            "Add the night again from its recording, or leave it out of training.",
            path,
        ) from error


def is_from_a_newer_version(path: Path) -> bool:
    try:
        with path.open("rb") as raw, h5py.File(raw, "r") as file:
            return bool(file.attrs["version"] > _VERSION)
    except (OSError, KeyError, TypeError, RuntimeError):
        return False


def newer_night_file(path: Path) -> ScorerError:
    return ScorerError("A newer Sleep Scorer stored this night.", "Update Sleep Scorer.", path)


def _check_header(file: h5py.File, path: Path) -> None:
    if file.attrs["format"] != _FORMAT:
        raise ValueError("not a night file")
    if file.attrs["version"] > _VERSION:
        raise newer_night_file(path)


def _read_channel(group: h5py.Group) -> SignalChannel:
    channel = SignalChannel(
        str(group.attrs["label"]),
        ChannelKind(group.attrs["kind"]),
        float(group.attrs["rate_hz"]),
        np.asarray(group["samples"], np.float32),
        np.asarray(group["flags"], np.uint8),
    )
    if len(channel.samples) != len(channel.flags) * round(channel.rate_hz * EPOCH_S):
        raise ValueError("samples and flags cover different epochs")
    return channel

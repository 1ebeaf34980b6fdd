"""The staging channels of scored nights as HDF5, so that training outlives the recordings.

A file's name holds a stamp of all that its signals depend on: a stale file is never found.
Labels and people's flag decisions are not in it. They are read from the database on each use.
"""

import hashlib
import shutil
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.atomic import atomic_path
from scorer_app.errors import ScorerError
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.staging.night_signals import NightSignals
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

_FOLDER = "training"
_SOURCES = "source_flags"
_PROBES, _PROBE_SAMPLES = 8, 64
_CHOICE = "channel_choice"
_CHOICE_VERSION = 2
"""The first release's files have no such attribute."""


@dataclass(frozen=True)
class Slot:
    """Where one recording's signals belong, as the night is now set up."""

    night_id: int
    recording_id: int
    stamp: str


@dataclass(frozen=True, eq=False)
class StoredSignals:
    """One recording in the store. Its samples stay on disk until they are read."""

    path: Path
    flags: tuple[NDArray[np.uint8], ...]
    """Each channel's flags, as people have overruled them."""
    usable: NDArray[np.bool_]
    """The epochs with a valid EEG or EOG channel."""
    labels: tuple[str, ...]
    chosen_by_older_rules: bool
    """The same recording and settings may now give other channels."""
    likeness: str | None = None
    """A hash of some samples, which a copy under another header shares. `None` if all are flat."""

    def read(self) -> NightSignals:
        from scorer_app.staging.night_file import read_night_file

        pairs = zip(read_night_file(self.path).channels, self.flags, strict=True)
        return NightSignals(tuple(replace(channel, flags=flags) for channel, flags in pairs))


class TrainingStore:
    """Keeps, hands out and deletes a workspace's stored signals, in a file for each `Slot`."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._root = workspace.root / _FOLDER

    def path(self, slot: Slot) -> Path:
        return self._root / f"night-{slot.night_id}" / f"{slot.recording_id}-{slot.stamp}.h5"

    def has(self, slot: Slot) -> bool:
        """Whether the signals are stored. Raises if they are closed to this user."""
        path = self.path(slot)
        try:
            path.open("rb").close()
        except PermissionError as error:
            raise ScorerError(
                "You do not have permission to read its stored signals.",
                f"Ask their owner to give {path.parent} the same permissions as the rest of the "
                "workspace.",
                path,
            ) from error
        except OSError:
            return False
        return True

    def refuse_newer(self, slot: Slot) -> None:
        """Refuse a slot that a newer version has filled.

        What a newer version stored of this recording is neither read nor replaced.
        """
        from scorer_app.staging.night_file import is_from_a_newer_version, newer_night_file

        for path in filter(is_from_a_newer_version, self._files_of(slot)):
            raise newer_night_file(path)

    def put(
        self, slot: Slot, signals: NightSignals, sources: Sequence[Sequence[str]], detected: Flags
    ) -> None:
        """Keep signals with the detector's flags for the stored channels that each is made of."""
        import h5py

        from scorer_app.staging.night_file import write_night_file

        self.refuse_newer(slot)
        path = self.path(slot)
        self._workspace.folder(_FOLDER, path.parent.name)
        with atomic_path(path) as scratch:
            write_night_file(signals, scratch)
            with scratch.open("r+b") as raw, h5py.File(raw, "r+") as file:
                file.attrs[_CHOICE] = _CHOICE_VERSION
                for index, labels in enumerate(sources):
                    rows = [detected.reasons[label] for label in labels]
                    table = file[f"channels/{index}"].create_dataset(_SOURCES, data=rows)
                    table.attrs["labels"] = [label.replace("\0", "") for label in labels]
            self._workspace.share(scratch)
        for older in self._files_of(slot):
            if older != path:
                _delete(older)
        # The night may have been removed while its signals were being written.
        self.remove_orphans()

    def get(self, slot: Slot, night: Night, device: Device) -> StoredSignals:
        """Open the stored signals. Reads the flags only; the samples stay on disk."""
        import h5py

        path, flags, carriers, labels = self.path(slot), [], [], []
        try:
            with path.open("rb") as raw, h5py.File(raw, "r") as file:
                is_older = bool(file.attrs.get(_CHOICE, 1) < _CHOICE_VERSION)
                for index in range(len(file["channels"])):
                    group = file[f"channels/{index}"]
                    labels.append(str(group.attrs["label"]))
                    table = group[_SOURCES]
                    detected = dict(zip(table.attrs["labels"], table[()], strict=True))
                    flags.append(_overruled(group["flags"][()], detected, night, device))
                    if group.attrs["kind"] != "EMG":
                        carriers.append(flags[-1] == FlagReason.NONE)
                likeness = _likeness(file["channels/0/samples"])
        except (OSError, KeyError, ValueError, IndexError, RuntimeError) as error:
            raise ScorerError(
                "The stored signals are damaged.", "Open the night's recording again.", path
            ) from error
        usable = np.asarray(np.any(carriers, axis=0))
        return StoredSignals(path, tuple(flags), usable, tuple(labels), is_older, likeness)

    def keep_only(self, night_id: int, recording_ids: Collection[int]) -> None:
        """Delete the signals of the recordings that the night no longer has."""
        for path in (self._root / f"night-{night_id}").glob("[!.]*.h5"):
            if path.name.partition("-")[0] not in map(str, recording_ids):
                _delete(path)

    def remove_orphans(self) -> None:
        """Delete the signals of every night that the workspace no longer has."""
        folders = list(self._root.glob("night-*"))
        kept = {f"night-{entry.id}" for entry in self._workspace.nights.all()}
        for folder in folders:
            if folder.name not in kept:
                _delete(folder)

    def _files_of(self, slot: Slot) -> list[Path]:
        """The recording's, with any stamp."""
        return list(self.path(slot).parent.glob(f"{slot.recording_id}-*.h5"))


def _likeness(samples: Any) -> str | None:
    firsts = np.arange(1, _PROBES + 1) * len(samples) // (_PROBES + 2)
    probes = np.concatenate([samples[first : first + _PROBE_SAMPLES] for first in firsts])
    varied = len(np.unique(probes)) > _PROBE_SAMPLES
    return hashlib.sha256(probes.tobytes()).hexdigest() if varied else None


def _overruled(
    stored: NDArray[np.uint8],
    detected: Mapping[str, NDArray[np.uint8]],
    night: Night,
    device: Device,
) -> NDArray[np.uint8]:
    decided = night.overruled(device, Flags(detected, len(stored))).reasons
    flags = np.where(stored == FlagReason.NO_DATA, stored, 0).astype(np.uint8)
    for label in detected:
        flags = np.where(flags == FlagReason.NONE, decided[label], flags)
    return flags


def _delete(path: Path) -> None:
    try:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    except FileNotFoundError:
        pass
    except OSError as error:
        raise ScorerError(
            f"Stored signals cannot be deleted ({error.strerror}).",
            "Close other programs that use them, or delete them yourself.",
            path,
        ) from error

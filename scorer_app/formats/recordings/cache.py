"""Keeps the samples of a large text or XDF recording, so that it opens at once the next time.

The cache is only ever a shortcut: an entry that is stale, damaged or cannot be written is passed
over. Entries are named by a digest and hold no path, file name or patient field.
"""

import datetime
import hashlib
import os
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
import numpy as np
import platformdirs

from scorer_app import __version__
from scorer_app.atomic import atomic_path
from scorer_app.errors import ScorerError
from scorer_app.formats.source_file import SourceFile
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.clock import DAY_S, Start, time_of_day
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import Channel, ChannelKind, Gap, Recording

SMALLEST_FILE_BYTES = 4_000_000
MAX_CACHE_BYTES = 2_000_000_000
MAX_AGE_S = 30 * DAY_S

_VERSION = 2
_DESCRIPTION = "description.json"
_PROBE_BYTES = 1 << 16


@dataclass(frozen=True)
class _StoredChannel:
    label: str
    kind: ChannelKind
    rate_hz: float
    unit: str
    limits: tuple[float, float] | None
    unusable: str | None


@dataclass(frozen=True)
class _Description:
    source_digest: str
    channels: tuple[_StoredChannel, ...]
    duration_s: float
    date: datetime.date | None
    time: datetime.time | None
    gaps: tuple[Gap, ...]
    events: tuple[Event, ...]
    warnings: tuple[str, ...]


def cache_folder() -> Path:
    return platformdirs.user_cache_path("sleep-scorer", appauthor=False) / "recordings"


def read_cached(
    path: Path, progress: Progress, read: Callable[[Path, Progress], Recording]
) -> Recording:
    """What `read` gave for this file before, or else what it gives now."""
    file = SourceFile(path)
    if file.size < SMALLEST_FILE_BYTES:
        return read(path, progress)
    entry, digest = cache_folder() / f"{_key(path)}.v{_VERSION}.zip", _source_digest(file)
    recording = _load(entry, digest, path)
    if recording is None:
        recording = read(path, part_of(progress, 0, 0.95))
        file.check_unchanged()
        progress(0.95, "Saving a copy for faster opening")
        with suppress(OSError, ScorerError):
            _store(entry, digest, recording)
    return recording


def forget(path: Path) -> None:
    for entry in cache_folder().glob(f"{_key(path)}.*"):
        try:
            entry.unlink(missing_ok=True)
        except OSError as error:
            raise ScorerError.unwritable(entry, error) from error


def _key(path: Path) -> str:
    return hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]


def _source_digest(file: SourceFile) -> str:
    """Changes with the file, with the readers' release, and with the zone of Unix timestamps."""
    digest = hashlib.sha256(
        f"{__version__} {file.size} {file.modified_ns} {time.timezone}".encode()
    )
    for offset in np.linspace(0, max(file.size - _PROBE_BYTES, 0), 8):
        digest.update(file.read(int(offset), _PROBE_BYTES))
    return digest.hexdigest()


def _load(entry: Path, digest: str, path: Path) -> Recording | None:
    try:
        with zipfile.ZipFile(entry) as archive:  # Checks each member against its checksum.
            stored = msgspec.json.decode(archive.read(_DESCRIPTION), type=_Description)
            if stored.source_digest != digest:
                return None
            channels = tuple(
                _channel(channel, archive.read(str(index)))
                for index, channel in enumerate(stored.channels)
            )
    except Exception:  # zipfile has no one error for a damaged archive.
        return None
    with suppress(OSError):
        os.utime(entry)
    start: Start = stored.time
    if stored.date is not None and stored.time is not None:
        start = datetime.datetime.combine(stored.date, stored.time)
    return Recording(
        channels, stored.duration_s, start, path, stored.gaps, stored.events, stored.warnings
    )


def _channel(stored: _StoredChannel, content: bytes) -> Channel:
    samples = np.frombuffer(content, "<f4")
    channel = Channel.from_samples(stored.label, stored.kind, stored.rate_hz, samples, stored.unit)
    return replace(channel, limits=stored.limits, unusable=stored.unusable)


def _store(entry: Path, digest: str, recording: Recording) -> None:
    size = 4 * sum(channel.sample_count for channel in recording.channels)
    if size > MAX_CACHE_BYTES / 2:
        return
    description = _Description(
        digest,
        tuple(
            _StoredChannel(c.label, c.kind, c.rate_hz, c.unit, c.limits, c.unusable)
            for c in recording.channels
        ),
        recording.duration_s,
        recording.start.date() if isinstance(recording.start, datetime.datetime) else None,
        time_of_day(recording.start),
        recording.gaps,
        recording.events,
        recording.warnings,
    )
    entry.parent.mkdir(parents=True, exist_ok=True)
    entry.parent.chmod(0o700)
    _make_room(entry.parent, size)
    with atomic_path(entry) as scratch:
        scratch.touch(0o600)
        with zipfile.ZipFile(scratch, "w") as archive:
            archive.writestr(_DESCRIPTION, msgspec.json.encode(description, enc_hook=float))
            for index, channel in enumerate(recording.channels):
                archive.writestr(str(index), channel.read().astype("<f4", copy=False).tobytes())


def _make_room(folder: Path, needed: int) -> None:
    """Removes the entries unused for longest, and any that has been unused for a month."""
    entries = [(entry, entry.stat()) for entry in folder.iterdir()]
    for entry, status in sorted(entries, key=lambda pair: -pair[1].st_mtime):
        needed += status.st_size
        if needed > MAX_CACHE_BYTES or time.time() - status.st_mtime > MAX_AGE_S:
            entry.unlink(missing_ok=True)

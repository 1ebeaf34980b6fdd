"""MNE's own format, also when gzipped or split into several files."""

import datetime
import gzip
import struct
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.channel_list import ChannelList
from scorer_app.formats.recordings.limits import check_values_in_memory
from scorer_app.formats.recordings.mne_channels import (
    MneSamples,
    Raw,
    as_scorer_error,
    kind_from_type,
    splice_warnings,
)
from scorer_app.formats.recordings.runs import Run, placed_source
from scorer_app.formats.source_file import SourceFile
from scorer_app.progress import Progress
from scorer_app.sleep.clock import Start
from scorer_app.sleep.recording import Gap, Recording

_NAME = "FIF"
_TAG = struct.Struct(">iiii")
_BLOCK_START, _BLOCK_END, _REFERENCE_ROLE, _REFERENCE_NAME = 104, 105, 115, 118
_DATA_BUFFER = 300
_VALUE_BYTES = {2: 2, 3: 4, 4: 4, 5: 8, 16: 2}
_NEXT_FILE = struct.pack(">i", 2)
_UNIT_NAMES = {107: "V", 112: "T", 201: "T/m", 114: "°C", 110: "S"}
_SKIPPED = "BAD_ACQ_SKIP"


@dataclass(frozen=True)
class _Part:
    path: Path
    is_cut: bool
    lost_values: int
    """Those of a last buffer that is only partly there."""
    next_name: str | None


def fif_files(path: Path) -> list[Path]:
    return [part.path for part in _parts(path)]


def read_fif(path: Path, progress: Progress) -> Recording:
    progress(0, "Reading the header")
    parts = _parts(path)
    with as_scorer_error(_NAME, path):
        raw = _open(path)
        if lost := parts[-1].lost_values // len(raw.ch_names):
            raw.crop(tmax=(raw.n_times - lost - 1) / raw.info["sfreq"], verbose="error")
        samples = MneSamples(raw, _NAME, path)
        events, start, types = samples.events(), _start(raw), raw.get_channel_types()
    gaps = tuple(Gap(e.onset_s, e.duration_s) for e in sorted(set(events)) if e.label == _SKIPPED)
    runs, found = _runs_between(gaps, samples), ChannelList(path)
    for index, (channel, declared) in enumerate(zip(raw.info["chs"], types, strict=True)):
        label, unit = channel["ch_name"], _UNIT_NAMES.get(int(channel["unit"]), "")
        found.add(
            label,
            "" if declared == "stim" else unit,
            samples.rate_hz,
            samples.count,
            placed_source(samples.source(index), runs),
            kind=kind_from_type(label, declared),
        )
        if label in raw.info["bads"]:
            found.remark(label, "marked as bad in the file")
    cut = ["The file is cut off. The samples before the cut were read."] if parts[-1].is_cut else []
    return Recording(
        found.channels,
        samples.count / samples.rate_hz,
        start,
        path,
        gaps,
        tuple(sorted(event for event in events if event.label != _SKIPPED)),
        (*cut, *splice_warnings(events, start), *found.warnings),
    )


def _open(path: Path) -> Raw:
    import mne

    is_zipped = _is_zipped(path)
    if not is_zipped and path.suffix not in ("", ".gz"):
        return mne.io.read_raw_fif(path, verbose="error")
    # MNE goes by the suffix, and cannot seek in a zipped file, so these are read whole.
    with gzip.open(path) if is_zipped else path.open("rb") as file:
        return mne.io.read_raw_fif(file, preload=True, verbose="error")


def _is_zipped(path: Path) -> bool:
    return SourceFile(path).read(0, 2) == b"\x1f\x8b"


def _parts(path: Path) -> list[_Part]:
    with as_scorer_error(_NAME, path):
        parts = [_walk(path)]
        while name := parts[-1].next_name:
            following = path.with_name(PureWindowsPath(name).name)
            if not following.is_file() or following in (part.path for part in parts):
                cause = f"The recording goes on in “{following.name}”, which is missing."
                raise ScorerError(cause, "Keep all its parts in one folder.", path)
            parts.append(_walk(following))
    return parts


def _walk(path: Path) -> _Part:
    """Follows the tags before MNE does, which loops on a bad link and passes over a cut."""
    depth, role, next_name, position = 0, b"", None, 0
    is_zipped, file_bytes, lost_values = _is_zipped(path), SourceFile(path).size, 0
    with gzip.open(path) if is_zipped else path.open("rb") as file:
        while len(tag := file.read(_TAG.size)) == _TAG.size:
            kind, value_type, size, link = _TAG.unpack(tag)
            end = position + _TAG.size + size
            if size < 0 or 0 < link < end:
                raise ValueError(f"the tag at byte {position} is damaged")
            depth += (kind == _BLOCK_START) - (kind == _BLOCK_END)
            if kind == _REFERENCE_ROLE:
                role = file.read(4)
            elif kind == _REFERENCE_NAME and role == _NEXT_FILE:
                next_name = file.read(min(size, 4096)).decode("latin-1")
            elif kind == _DATA_BUFFER and end > file_bytes and not is_zipped:
                lost_values = size // _VALUE_BYTES[value_type]
            if link < 0:
                break
            position = link or end
            if is_zipped:
                check_values_in_memory(position // 4, path)
            file.seek(position)
    return _Part(path, depth > 0, lost_values, next_name)


def _start(raw: Raw) -> Start:
    """MNE labels the local time of its sources as UTC, so the zone is dropped, not converted."""
    measured: datetime.datetime | None = raw.info["meas_date"]
    if measured is None:
        return None
    start = measured.replace(tzinfo=None) + datetime.timedelta(seconds=float(raw.first_time))
    return start.time() if measured.date() == datetime.date(1985, 1, 1) else start


def _runs_between(gaps: tuple[Gap, ...], samples: MneSamples) -> list[Run]:
    """MNE fills a skipped stretch with zeros, which are left out here."""
    edges_s = [edge for gap in gaps for edge in (gap.onset_s, gap.onset_s + gap.duration_s)]
    edges = np.clip(np.rint(np.multiply(edges_s, samples.rate_hz)), 0, samples.count)
    bounds = [0, *np.maximum.accumulate(edges).astype(int).tolist(), samples.count]
    return [Run(a, a, b - a) for a, b in zip(bounds[::2], bounds[1::2], strict=True) if b > a]

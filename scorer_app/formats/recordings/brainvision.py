"""BrainVision: a header that names a file of samples and a file of markers.

MNE reads the samples, from a tidied copy of the header. The markers are read here, because MNE
drops the times that say how long each pause was.
"""

import configparser
import datetime
import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from scorer_app.errors import ScorerError
from scorer_app.formats.dates import YEARS
from scorer_app.formats.recordings.channel_list import ChannelList
from scorer_app.formats.recordings.limits import check_channel_count, check_event_count
from scorer_app.formats.recordings.mne_channels import (
    MneSamples,
    Raw,
    as_scorer_error,
    kind_from_type,
)
from scorer_app.formats.recordings.runs import (
    Run,
    gaps_between,
    placed_index,
    placed_source,
    runs_from,
)
from scorer_app.formats.recordings.units import MICROVOLTS, microvolts_per
from scorer_app.formats.source_file import SourceFile
from scorer_app.formats.text import read_text
from scorer_app.progress import Progress
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import Recording
from scorer_app.wording import counted

_NAME = "BrainVision"
_COMMON, _BINARY, _CHANNELS = "Common Infos", "Binary Infos", "Channel Infos"
_SECTIONS = (_COMMON, _BINARY, "ASCII Infos", _CHANNELS)
_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_MAX_HEADER_BYTES = 5_000_000
_MARKER = re.compile(
    r"^\s*Mk\d+=([^,\n]*),([^,\n]*),(\d{1,12}),(\d{0,12})(?:,[^,\n]*,(\d{20}))?", re.M
)
_NEW_SEGMENT = "New Segment"
_AS_EDF = "Export the continuous recording as EDF."


@dataclass(frozen=True)
class _Marker:
    label: str
    sample: int
    length: int
    """In samples; 0 for a moment, to which the file gives one sample."""
    moment: datetime.datetime | None


def brainvision_files(path: Path) -> list[Path]:
    header = _read_header(path)
    named = (
        _member(path, header, "DataFile", ".eeg"),
        _member(path, header, "MarkerFile", ".vmrk"),
    )
    return [path, *(file for file in named if file)]


def read_brainvision(path: Path, progress: Progress) -> Recording:
    progress(0, "Reading the header")
    header = _read_header(path)
    data = _member(path, header, "DataFile", ".eeg")
    if data is None:
        cause = f"Its file of samples, “{header[_COMMON].get('DataFile', '')}”, is missing."
        raise ScorerError(cause, "Keep the .vhdr, .eeg and .vmrk files in one folder.", path)
    with as_scorer_error(_NAME, path):
        warnings = _check_layout(header, data, path)
        fields = [
            [*header[_CHANNELS][f"Ch{number + 1}"].split(","), "", "", ""]
            for number in range(header[_COMMON].getint("NumberOfChannels", 0))
        ]
        raw = _open(header, data, [channel[2] for channel in fields])
    samples = MneSamples(raw, _NAME, path)
    marker_file = _member(path, header, "MarkerFile", ".vmrk")
    if marker_file is None:
        warnings.append("There is no marker file, so the start time and any pauses are unknown.")
    markers = _read_markers(marker_file) if marker_file else []
    segments = [m for m in markers if m.label == _NEW_SEGMENT and m.sample < samples.count]
    start = segments[0].moment if segments and segments[0].sample == 0 else None
    runs, pause_warnings = _runs(segments, start, samples)

    found, rate_hz = ChannelList(path), samples.rate_hz
    for index, (name, _, _, unit, *_) in enumerate(fields):
        label, unit = name.replace(r"\1", ","), unit.strip() or MICROVOLTS
        source = placed_source(samples.source(index), runs)
        kind = kind_from_type(label, "eeg" if microvolts_per(unit) else "misc")
        full_scale = abs(float(raw.info["chs"][index]["cal"]))
        is_short = header[_BINARY].get("BinaryFormat") == "INT_16"
        limits = (-32768 * full_scale, 32767 * full_scale) if is_short else None
        found.add(label, unit, rate_hz, runs[-1].end, source, kind=kind, limits=limits)
    events = [
        Event(placed_index(runs, m.sample) / rate_hz, m.length / rate_hz, m.label)
        for m in markers
        if m.label != _NEW_SEGMENT
    ]
    return Recording(
        found.channels,
        runs[-1].end / rate_hz,
        start,
        path,
        gaps_between(runs, rate_hz),
        tuple(sorted(events)),
        (*warnings, *pause_warnings, *found.warnings),
    )


def _read_header(path: Path) -> configparser.ConfigParser:
    """The sections that describe the samples. The others hold free text that breaks parsers."""
    header = configparser.ConfigParser(interpolation=None)
    header.read_dict({name: {} for name in _SECTIONS})
    section = None
    for line in map(str.strip, read_text(path, _MAX_HEADER_BYTES).split("\n")):
        if line.startswith("["):
            section = next((s for s in _SECTIONS if line.lower() == f"[{s.lower()}]"), None)
        elif section and (setting := re.fullmatch(r"(\w+)\s*=\s*(.*)", line)):
            header[section][setting[1]] = setting[2]
    return header


def _member(path: Path, header: configparser.ConfigParser, key: str, suffix: str) -> Path | None:
    """The file that the header names, beside it; after renaming, the one named like the header."""
    named = PureWindowsPath(header[_COMMON].get(key, "").replace("$b", path.stem))
    names = [named.name, path.stem + named.suffix, path.stem + suffix]
    try:
        beside = {file.name: file for file in path.parent.iterdir() if file != path}
    except OSError as error:
        raise ScorerError.unreadable(path, error) from error
    any_case = {name.lower(): file for name, file in beside.items()}
    found = (beside.get(name) or any_case.get(name.lower()) for name in names)
    return next((file for file in found if file and file.is_file()), None)


def _check_layout(header: configparser.ConfigParser, data: Path, path: Path) -> list[str]:
    """Refuses what MNE would misread in silence."""
    common, binary = header[_COMMON], header[_BINARY]
    width = common.getint("NumberOfChannels", 0)
    check_channel_count(width, path)
    if width < 1 or width != len(header[_CHANNELS]):
        cause = f"The header counts {width} channels and describes {len(header[_CHANNELS])}."
        raise ScorerError(cause, "Copy or export the recording again.", path)
    if common.get("DataType", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise ScorerError("The file holds spectra, not signals.", _AS_EDF, path)
    has_margins = any(int(binary.get(key, "0")) for key in ("DataOffset", "TrailerSize"))
    if has_margins or binary.get("UseBigEndianOrder", "").upper() == "YES":
        raise ScorerError("The samples are stored in a layout that is not read.", _AS_EDF, path)
    if common.get("DataFormat") != "BINARY" or binary.get("BinaryFormat") not in _SAMPLE_BYTES:
        return []
    count, spare = divmod(SourceFile(data).size, width * _SAMPLE_BYTES[binary["BinaryFormat"]])
    promised = common.getint("DataPoints", 0) or count
    if common.get("DataOrientation") == "VECTORIZED" and (spare or count != promised):
        cause = "The file of samples has the wrong length, so its channels cannot be told apart."
        raise ScorerError(cause, "Copy it again.", data)
    if spare or count < promised:
        return [f"The file of samples is cut off. Its {count} whole samples were read."]
    return []


def _open(header: configparser.ConfigParser, data: Path, resolutions: list[str]) -> Raw:
    """MNE refuses repeated labels and scales only some units, so it is shown neither."""
    import mne

    header[_COMMON]["Codepage"] = "UTF-8"
    header[_COMMON]["DataFile"] = "samples"
    header[_COMMON]["MarkerFile"] = ""
    for number, resolution in enumerate(resolutions, 1):
        header[_CHANNELS][f"Ch{number}"] = f"{number},,{resolution.strip()},V"
    overrides = {"data_fname": data.absolute()}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "header.vhdr")
        with copy.open("w", encoding="utf-8") as file:
            file.write("Brain Vision Data Exchange Header File Version 1.0\n")
            header.write(file, space_around_delimiters=False)
        return mne.io.read_raw_brainvision(copy, overrides=overrides, verbose="error")


def _read_markers(path: Path) -> list[_Marker]:
    markers = []
    for match in _MARKER.finditer(read_text(path)):
        kind, text, position, length, moment = match.groups("")
        label = kind if kind == _NEW_SEGMENT or not text else f"{kind}/{text}"
        label = label.removeprefix("Comment/")
        sample, count = max(int(position) - 1, 0), int(length or 0)
        markers.append(
            _Marker(label.replace(r"\1", ","), sample, count if count > 1 else 0, _moment(moment))
        )
        check_event_count(len(markers), path)
    return sorted(markers, key=lambda marker: marker.sample)


def _moment(digits: str) -> datetime.datetime | None:
    try:
        moment = datetime.datetime.strptime(digits, "%Y%m%d%H%M%S%f")
    except ValueError:
        return None
    return moment if moment.year in YEARS else None


def _runs(
    segments: list[_Marker], start: datetime.datetime | None, samples: MneSamples
) -> tuple[list[Run], list[str]]:
    stored, placed, unknown = [0], [0], 0
    for segment in segments:
        if segment.sample == stored[-1]:
            continue
        following = placed[-1] + segment.sample - stored[-1]
        wanted = -math.inf
        if start and segment.moment:
            wanted = (segment.moment - start).total_seconds() * samples.rate_hz
        if wanted < following - samples.rate_hz:
            unknown += 1
        stored.append(segment.sample)
        placed.append(round(max(wanted, following)))
    warning = f"There is no usable time for {counted(unknown, 'pause')}, so no gap was left there."
    return runs_from(stored, placed, samples.count), [warning] if unknown else []

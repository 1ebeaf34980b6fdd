"""Hypnodyne ZMax: a folder with one EDF for each signal."""

import re
from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import read_edf_header
from scorer_app.formats.recordings.edf import read_edf
from scorer_app.formats.recordings.limits import check_channel_count
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.clock import Start
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel, Recording

_EEG_NAMES = ("EEG L", "EEG R")
_SIGNAL = re.compile(
    r"EEG [LR]( CLEANED.*)?|NASAL [LR]|D[XYZ]|BATT|BODY TEMP|LIGHT|NOISE|RSSI|(OXY|PARSED)_.*",
    re.IGNORECASE,
)
_SAME_LENGTH_S = 1.0


def zmax_files(path: Path) -> list[Path]:
    """The set that a folder holds or an EEG file belongs to, EEG first; empty if there is none."""
    if not path.is_dir() and _signal_name(path) not in _EEG_NAMES:
        return []
    try:
        beside = sorted((path if path.is_dir() else path.parent).iterdir())
    except OSError:
        return []
    names = {file: name for file in beside if file.name[0] != "." and (name := _signal_name(file))}
    eeg = sorted((file for file in names if names[file] in _EEG_NAMES), key=lambda f: names[f])
    # Repeated signals, or EEG of different starts, are a cohort's nights.
    if not eeg or len(eeg) != len({names[file] for file in eeg}) or len(set(map(_start, eeg))) > 1:
        return []
    return eeg + [file for file in names if file not in eeg and _start(file) == _start(eeg[0])]


def read_zmax(path: Path, progress: Progress) -> Recording:
    files = zmax_files(path)
    check_channel_count(len(files), path)
    parts: list[Recording] = []
    warnings: list[str] = []
    for index, file in enumerate(files):
        try:
            parts.append(
                read_edf(file, part_of(progress, index / len(files), (index + 1) / len(files)))
            )
        except ScorerError as error:
            if index == 0:
                raise
            warnings.append(f"“{file.stem}” was left out. {error.cause}")

    channels: dict[str, Channel] = {}
    for part in parts:
        channel = part.channels[0]
        if part.path and (channel.label in channels or part.path.stem.upper() in _EEG_NAMES):
            channel = replace(channel, label=part.path.stem, kind=kind_of(part.path.stem))
        channels[channel.label] = channel
        warnings += part.warnings
        if abs(part.duration_s - parts[0].duration_s) > _SAME_LENGTH_S:
            lengths = (
                f"{part.duration_s:.0f} s, and “{parts[0].labels[0]}” {parts[0].duration_s:.0f} s"
            )
            warnings.append(f"“{channel.label}” lasts {lengths}.")
    return replace(
        parts[0],
        channels=tuple(channels.values()),
        duration_s=max(part.duration_s for part in parts),
        path=path,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _signal_name(path: Path) -> str | None:
    """Which of the headband's signals an EDF holds; `None` for any other file."""
    try:
        signals = [signal for signal in read_edf_header(path).signals if not signal.is_annotations]
    except ScorerError:
        return None
    names = [path.stem, signals[0].label] if len(signals) == 1 else []
    return next((name.upper() for name in names if _SIGNAL.fullmatch(name)), None)


def _start(path: Path) -> Start:
    return read_edf_header(path).start

"""Telling which of some dropped files is which."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file
from scorer_app.formats.recordings.reader import is_recording, read_recording, recording_files
from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import ChannelKind, Recording

_PSG_KINDS = (ChannelKind.EOG, ChannelKind.EMG, ChannelKind.ECG)


@dataclass(frozen=True)
class SortedFiles:
    recordings: list[Path]
    activity: list[Path]
    others: list[Path]
    """Scorings, if they are anything that can be read."""


def sort_files(paths: Sequence[Path]) -> SortedFiles:
    """By content, and quickly. A recording's companion files count as that recording."""
    recordings: list[Path] = []
    covered: set[Path] = set()
    for path in filter(is_recording, paths):
        if path not in covered:
            recordings.append(path)
            covered.update((path, *recording_files(path)))
    rest = [path for path in paths if path not in covered]
    activity = [path for path in rest if is_activity_file(path)]
    others = [path for path in rest if path not in activity]
    if len(recordings) > 2 or len(others) > 1 or len(activity) > 1:
        raise ScorerError(
            f"These are more files than one night has: {', '.join(p.name for p in paths)}.",
            "Open at most a PSG, a headband recording, a hypnogram and an actigraphy file.",
        )
    return SortedFiles(recordings, activity, others)


def guess_devices(paths: Sequence[Path], progress: Progress = no_progress) -> dict[Device, Path]:
    """Of two recordings the fuller is the PSG. One alone is a PSG if it has a PSG's channels."""
    likeness = {path: _psg_likeness(read_recording(path, progress)) for path in paths}
    ranked = sorted(paths, key=lambda path: likeness[path], reverse=True)
    if len(ranked) == 1 and not any(likeness[ranked[0]][:2]):
        return {Device.HEADBAND: ranked[0]}
    return dict(zip(Device, ranked, strict=False))


def _psg_likeness(recording: Recording) -> tuple[int, int, int]:
    sites = (c.parsed.site or "" for c in recording.of_kind(ChannelKind.EEG))
    behind_the_hairline = sum(site.startswith(("C", "P", "O")) for site in sites)
    return len(recording.of_kind(*_PSG_KINDS)), behind_the_hairline, len(recording.channels)

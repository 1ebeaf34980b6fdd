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
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.workspace import Workspace

_PSG_KINDS = (ChannelKind.EOG, ChannelKind.EMG, ChannelKind.ECG)


class UnsurePairError(ScorerError):
    """Two recordings that do not look like a PSG and a headband."""

    def __init__(self, guess: dict[Device, Path], kind: str) -> None:
        super().__init__(
            f"Both recordings look like {kind}.",
            "Check that they are a PSG and a headband of one night, or open them one at a time.",
        )
        self.guess = guess


@dataclass(frozen=True)
class SortedFiles:
    """The files of one night, by what they hold."""

    recordings: list[Path]
    activity: list[Path]
    others: list[Path]
    """Scorings, if they are anything that can be read."""


def sort_files(paths: Sequence[Path]) -> SortedFiles:
    """Sort files by content, quickly. A recording's companion files count as that recording."""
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
    """Tell which recording is the PSG and which the headband.

    A recording is a PSG if it has a PSG's channels. Two of a kind raise `UnsurePairError`.
    """
    likeness = {path: _psg_likeness(read_recording(path, progress)) for path in paths}
    ranked = sorted(paths, key=lambda path: likeness[path], reverse=True)
    is_psg = [any(likeness[path][:2]) for path in ranked]
    if is_psg == [False]:
        return {Device.HEADBAND: ranked[0]}
    guess = dict(zip(Device, ranked, strict=False))
    if is_psg in ([True, True], [False, False]):
        raise UnsurePairError(guess, "PSGs" if is_psg[0] else "headbands")
    return guess


def known_pair(workspace: Workspace, paths: Sequence[Path]) -> dict[Device, Path] | None:
    """The two files by device, if they are already one night's."""
    by_mark = {fingerprint(recording_files(path)): path for path in paths}
    for night_id in filter(None, map(workspace.nights.with_fingerprint, by_mark)):
        held = workspace.nights.recordings(night_id)
        if len(held) == 2 and {each.fingerprint for each in held} == by_mark.keys():
            return {each.device: by_mark[each.fingerprint] for each in held}
    return None


def _psg_likeness(recording: Recording) -> tuple[int, int, int]:
    sites = (c.parsed.site or "" for c in recording.of_kind(ChannelKind.EEG))
    behind_the_hairline = sum(site.startswith(("C", "P", "O")) for site in sites)
    # A headband may have an oximeter too, but it always has EEG.
    kinds = (
        _PSG_KINDS if recording.of_kind(ChannelKind.EEG) else (*_PSG_KINDS, ChannelKind.BREATHING)
    )
    return len(recording.of_kind(*kinds)), behind_the_hairline, len(recording.channels)

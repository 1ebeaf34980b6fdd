"""From files, or from the night list, to an open night."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import is_stages_label
from scorer_app.formats.recordings.reader import read_recording, recording_files
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.formats.scorings.reader import scoring_from_events
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.importing import import_scoring
from scorer_app.review.open_night import OpenNight
from scorer_app.review.relocating import locate, mend_start, relocate
from scorer_app.review.staged_channels import next_channels
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S, Source
from scorer_app.staging.channel_choice import choice_warnings
from scorer_app.wording import counted
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.history.actions import WHOLE_NIGHT, Field
from scorer_app.workspace.training_store import TrainingStore
from scorer_app.workspace.workspace import Workspace


def open_files(
    workspace: Workspace,
    paths: dict[Device, Path],
    scoring: Hypnogram | None = None,
    progress: Progress = no_progress,
) -> OpenNight:
    """Open a PSG, a headband or both, as the night they already are or as a new one.

    Every file is read and checked before the workspace is touched.
    """
    devices = [device for device in Device if device in paths]
    read: dict[str, Recording] = {}
    for index, device in enumerate(devices):
        share = part_of(progress, index / len(devices), (index + 1) / len(devices))
        recording = _read_scorable(paths[device], share)
        read[fingerprint(recording_files(paths[device]))] = recording
    if len(read) < len(devices):
        raise ScorerError(
            "The PSG and the headband are the same recording.",
            "Choose two different files, or open this one on its own.",
            paths[Device.HEADBAND],
        )
    fingerprints = dict(zip(devices, read, strict=True))
    first = read[fingerprints[devices[0]]]
    placed = None if scoring is None else place_scoring(scoring, first)
    progress(1, "Opening the night")

    night_id, notices = _register(workspace, paths, fingerprints, first)
    night = _open(workspace, night_id, read, progress)
    for notice in notices:
        night.notify(notice)
    if placed is not None:
        import_scoring(night, placed)
    elif all(action.scope == WHOLE_NIGHT for action in night.stored.log.actions):
        _import_embedded_stages(night)
    return night


def open_stored(workspace: Workspace, night_id: int, progress: Progress = no_progress) -> OpenNight:
    """Open a night of the workspace.

    Raises `RecordingLost` if the recording that gives the epochs cannot be found.
    """
    return _open(workspace, night_id, {}, progress)


def _import_embedded_stages(night: OpenNight) -> None:
    try:
        if (embedded := scoring_from_events(night.primary)) is not None:
            imported = night.until_undone(import_scoring(night, embedded))
            night.notify("The stages in the recording's own annotations were imported.", imported)
        elif stored := [c.label for c in night.primary.channels if is_stages_label(c.label)]:
            # What its numbers mean may have to be asked.
            night.notify(
                f"The recording has sleep stages in its channel “{stored[0]}”. To use them, "
                "choose the recording itself under File ▸ Import a Hypnogram.",
                lambda: Source.IMPORTED not in night.scoring.hypnogram.sources,
            )
    except ScorerError as error:
        night.notify(f"The stages in the recording's annotations were not imported. {error.cause}")


def _read_scorable(path: Path, progress: Progress) -> Recording:
    """Refused here, since a night without epochs must never enter the workspace."""
    recording = read_recording(path, progress)
    if recording.epoch_count == 0:
        raise ScorerError(
            f"The recording lasts {recording.duration_s:g} s, less than one {EPOCH_S}-s epoch.",
            "Open a longer recording.",
            path,
        )
    return recording


def _register(
    workspace: Workspace,
    paths: dict[Device, Path],
    fingerprints: dict[Device, str],
    first: Recording,
) -> tuple[int, list[str]]:
    nights, notices = workspace.nights, []
    primary = next(iter(fingerprints))
    path = paths[primary].absolute()
    night_id = nights.with_fingerprint(fingerprints[primary])
    if night_id is None:
        if nights.fingerprints_at(path) - {fingerprints[primary]}:
            notices.append(
                f"{path.name} differs from the file of that name that was opened before, so it is "
                "a new night. The earlier scoring is still in the night list."
            )
        worn = [(paths[device], fingerprints[device]) for device in list(fingerprints)[1:]]
        mark = fingerprints[primary]
        night_id = nights.add(path, mark, primary, first.start, first.epoch_count, *worn)
    known = {entry.fingerprint: entry for entry in nights.recordings(night_id)}
    if len(fingerprints) == 2 and fingerprints[Device.HEADBAND] not in known:
        if len(known) == 2:
            notices.append("This headband recording replaces the one that the night had.")
        nights.pair(night_id, paths[Device.HEADBAND], fingerprints[Device.HEADBAND])
        known = {entry.fingerprint: entry for entry in nights.recordings(night_id)}
        TrainingStore(workspace).keep_only(night_id, [entry.id for entry in known.values()])
    for device, mark in fingerprints.items():
        if known[mark].path != paths[device].absolute():
            with suppress(NotSaved):  # A read-only workspace can still show the night.
                relocate(workspace, known[mark], paths[device])
    return night_id, notices


def _open(
    workspace: Workspace, night_id: int, read: dict[str, Recording], progress: Progress
) -> OpenNight:
    night = workspace.night(night_id)
    recordings, notices = {}, []
    for device, entry in night.recordings.items():
        try:
            recordings[device] = read.get(entry.fingerprint) or read_recording(
                locate(workspace, entry), progress
            )
        except ScorerError as error:
            if device is night.primary:
                raise
            notices.append(
                f"The headband is not shown. {entry.path.name}: {error.cause} "
                "Open the PSG and the headband together to pair them again."
            )
    night = mend_start(workspace, night, recordings[night.primary])
    now, scored = recordings[night.primary].epoch_count, night.entry.epoch_count
    if now != scored:
        recordings[night.primary] = replace(recordings[night.primary], duration_s=scored * EPOCH_S)
        notices.append(
            f"An earlier version read {counted(scored, 'epoch')} of this recording, which has "
            f"{now}. The night keeps that length. To score it all, export its hypnogram, remove "
            "the night, and open the two files together."
        )
    opened = OpenNight(workspace, night, recordings)
    for notice in notices:
        opened.notify(notice)
    for device in opened.devices:
        _warn_of_channels(opened, device)
    return opened


def _warn_of_channels(night: OpenNight, device: Device) -> None:
    @cache
    def warnings_at(_revision: int) -> Sequence[str]:
        return choice_warnings(night.recording(device), next_channels(night, device))

    def current() -> Sequence[str]:
        return warnings_at(night.stored.log.revision(Field.CHANNEL_KIND, Field.STAGING_CHANNELS))

    def holds(warning: str) -> bool:
        return warning in current()

    for warning in current():
        night.notify(warning, partial(holds, warning))

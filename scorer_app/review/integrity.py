"""Checking every byte of a night's recordings against what they were when first opened."""

from collections.abc import Iterator
from contextlib import suppress

from scorer_app.formats.recordings.reader import recording_files
from scorer_app.progress import Progress
from scorer_app.review.open_night import OpenNight
from scorer_app.review.step import Step
from scorer_app.sleep.device import Device
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.fingerprint import change_stamp, full_digest

_Digest = tuple[str, str] | None


def integrity_steps(night: OpenNight) -> Iterator[Step[_Digest]]:
    return (_check(night, device) for device in night.devices)


def _check(night: OpenNight, device: Device) -> Step[_Digest]:
    entry = night.stored.recordings[device]
    path = night.as_read(device).path or entry.path

    def measure(progress: Progress) -> _Digest:
        files = recording_files(path)
        stamp = change_stamp(files)
        if entry.digest and stamp == entry.digest_stamp:
            return None
        return full_digest(files, progress), stamp

    def keep(measured: _Digest) -> None:
        if measured is None:
            return
        if entry.digest in (None, measured[0]):
            with suppress(NotSaved):
                night.workspace.nights.set_digest(entry.id, *measured)
        else:
            night.notify(
                f"{path.name} has changed since it was first opened. "
                "Check that the scoring still fits it, or put the original back."
            )

    return Step("Checking the recording", measure, keep, device)

"""A person's corrections to the nights that were found. No recording is lost or used twice."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scorer_app.review.folders.found import FoundNight, ScoringFile
from scorer_app.review.folders.path_words import PathWords
from scorer_app.sleep.device import Device


def with_recording(
    folder: Path, nights: Sequence[FoundNight], index: int, device: Device, path: Path | None
) -> list[FoundNight]:
    """Give a night this recording, which leaves its own night. One that it displaces gets its own.

    Given the night's other recording, the two change places.
    """
    night = nights[index]
    held = night.recordings
    displaced = held.get(device)
    if path == displaced or (path is None and len(held) == 1 and displaced):
        return list(nights)
    if path in held.values():
        swapped = replace(night, psg=night.headband, headband=night.psg)
        return [swapped if each is night else each for each in nights]

    corrected: list[FoundNight] = []
    for each in nights:
        if each is not night:
            corrected += _without(each, path)
            continue
        changed = _holding(night, held | {device: path})
        # A scoring lies on the epochs of one recording, and stays with that.
        gave_epochs = displaced == night.primary
        corrected.append(
            replace(changed, scorings=()) if changed.primary != night.primary else changed
        )
        if displaced:
            name = PathWords(folder, displaced).night_name(night.subject)
            own = replace(night, name=name, scorings=night.scorings if gave_epochs else ())
            corrected.append(_holding(own, {device: displaced}))
    return corrected


def with_scoring(
    nights: Sequence[FoundNight], index: int, scoring: ScoringFile | None
) -> list[FoundNight]:
    """Make this a night's only scoring, and take it from any other night."""
    path = scoring and scoring.path
    return [
        replace(night, scorings=(scoring,) if scoring else ())
        if at == index
        else replace(night, scorings=tuple(s for s in night.scorings if s.path != path))
        for at, night in enumerate(nights)
    ]


def _holding(
    night: FoundNight, paths: dict[Device, Path | None] | dict[Device, Path]
) -> FoundNight:
    return replace(night, psg=paths.get(Device.PSG), headband=paths.get(Device.HEADBAND), note="")


def _without(night: FoundNight, path: Path | None) -> list[FoundNight]:
    if path not in night.recordings.values():
        return [night]
    rest = {device: held for device, held in night.recordings.items() if held != path}
    scorings = () if path == night.primary else night.scorings
    return [_holding(replace(night, scorings=scorings), rest)] if rest else []

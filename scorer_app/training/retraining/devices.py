"""Sorting recordings by the device that they seem to come from."""

from collections.abc import Iterator, Sequence

from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.training.retraining.material import person_of
from scorer_app.training.retraining.staged_recording import StagedRecording

_UNUSUAL_SLEEPER = 1.5
"""How far one person may lie from a device's profile. A 3 Hz high-pass lies twice as far."""


def by_device(nights: Sequence[StagedRecording]) -> list[list[StagedRecording]]:
    """Group the nights, keeping their order.

    An unusual sleeper makes no device: what was learnt from one would then stage others like them.
    """
    groups: list[list[StagedRecording]] = []
    for night in nights:
        if (index := night.profile.nearest([_centre(group) for group in groups])) is None:
            groups.append([night])
        else:
            groups[index].append(night)
    for group in sorted(groups, key=len):
        others = [other for other in groups if other is not group and len(other) >= len(group)]
        distances = [_centre(group).distance(_centre(other)) for other in others]
        is_one_person = len({person_of(night.recording.night) for night in group}) == 1
        if others and min(distances) <= (_UNUSUAL_SLEEPER if is_one_person else 1):
            others[distances.index(min(distances))].extend(group)
            groups.remove(group)
    return [sorted(group, key=nights.index) for group in groups]


def split_warnings(groups: Sequence[Sequence[StagedRecording]]) -> Iterator[str]:
    """Tell of the nights that have a larger group's channels, but are kept apart from it."""
    seen = set()
    for group in sorted(groups, key=len, reverse=True):
        device, channels = group[0].recording.device, group[0].profile.channels
        if (device, channels) in seen:
            yield (
                f"The {device.label} seems to have had other filters in "
                f"{', '.join(night.recording.night.name for night in group)}, "
                "so it counts as another device there."
            )
        seen.add((device, channels))


def _centre(group: Sequence[StagedRecording]) -> DeviceProfile:
    return DeviceProfile.centre([night.profile for night in group])

from itertools import permutations
from types import SimpleNamespace

import pytest

from scorer_app.sleep.device import Device
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.training.retraining.devices import by_device, split_warnings


def night(subject, distance, channel="AF7"):
    """A night whose profile lies so far from that of an ordinary one."""
    entry = SimpleNamespace(id=0, subject=subject, name=f"{subject}'s night")
    return SimpleNamespace(
        recording=SimpleNamespace(night=entry, device=Device.HEADBAND),
        profile=DeviceProfile((channel,), (0, 0, 0, 0, 0, 0, distance)),
    )


@pytest.mark.parametrize("distances", [(0, 0.1, -0.1, 1.2), (-0.6, -0.3, 0.3, 0.6)])
def test_people_on_one_device_stay_together_in_any_order(distances):
    for nights in permutations(map(night, "ABCD", distances)):
        assert by_device(nights) == [list(nights)]


def test_other_filters_make_another_device_and_the_user_is_told():
    nights = list(map(night, "ABC", (0, 3, 0.1)))
    groups = by_device(nights)
    assert groups == [nights[::2], nights[1:2]]
    (warning,) = split_warnings(groups)
    assert "other filters in B's night," in warning


def test_several_people_who_differ_alike_are_another_device():
    nights = list(map(night, "ABCD", (0, 0, 1.3, 1.3)))
    assert by_device(nights) == [nights[:2], nights[2:]]


def test_other_channels_are_another_device_and_need_no_warning():
    groups = by_device([night("A", 0), night("B", 0, "AF8")])
    assert (len(groups), list(split_warnings(groups))) == (2, [])

from dataclasses import replace

import pytest

from scorer_app.sleep.cycles import sleep_cycles
from scorer_app.sleep.event import LIGHTS_ON, Event
from tests.builders import night_of


def in_minutes(hypnogram):
    return [(c.epochs.start / 2, c.epochs.stop / 2, c.complete) for c in sleep_cycles(hypnogram)]


@pytest.mark.parametrize(
    ("night", "cycles"),
    [
        ("W:10 N2:60 R:1 W:9 N3:70 R:20 W:30", [(10, 71, True), (80, 170, True)]),
        ("N2:60 R:10 N2:14 R:10 N2:20 W:5", [(0, 94, True), (94, 114, False)]),
        ("N2:60 R:10 N2:30 R:2 N2:30 R:5 N1:14", [(0, 70, True), (70, 137, True)]),
        ("N1:2 R:20 N2:60 R:10", [(22, 92, True)]),
        ("N2:30 ?:60 N2:10", [(0, 100, False)]),
        ("W:60 N2:10", []),
    ],
)
def test_cycles_follow_the_rule(night, cycles):
    assert in_minutes(night_of(night)) == cycles


def test_a_cycle_ends_at_lights_on():
    night = replace(night_of("N2:60 R:20 N2:60 R:20"), events=(Event(70 * 60, 0, LIGHTS_ON),))
    (cycle,) = sleep_cycles(night)
    assert (cycle.duration_min, cycle.nrem_min, cycle.rem_min) == (70, 60, 10)

from dataclasses import replace

import pytest

from scorer_app.sleep.checks.lights import SuggestedLights, lights_advice, suggested_lights
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON, Event
from tests.builders import START, night_of


@pytest.mark.parametrize(
    ("night", "minutes"),
    [
        ("W:180 N2:400 W:90", (165, 585)),
        ("W:30 N2:400 W:3 ?:180", (None, 433)),
        ("?:60 W:40 N2:400", (60, None)),
        ("W:60 N2:20 W:200 N2:400", (265, None)),
        ("W:100 N1:2 W:10 N2:400 W:10 N1:1 W:100", (85, 528)),
        ("W:90 N2:200 W:150 N2:120", (75, None)),
    ],
)
def test_the_lights_enclose_the_main_sleep(night, minutes):
    seconds = (None if minute is None else 60 * minute for minute in minutes)
    assert suggested_lights(night_of(night)) == SuggestedLights(*seconds)


@pytest.mark.parametrize("night", ["W:50 N2:200 ?:60 N2:200 W:50 ?:5", "W:300 N1:10 W:90", "?:99"])
def test_a_usual_night_and_one_without_sleep_get_no_suggestion(night):
    assert lights_advice(night_of(night)) == []


def test_a_mark_that_a_person_set_is_left_alone():
    night = replace(night_of("W:180 N2:400 W:90"), start=START, events=(Event(0, 0, LIGHTS_OFF),))
    assert lights_advice(night)[0].endswith("Suggested: lights-on at 08:15:00 (epoch 1171).")
    assert suggested_lights(replace(night, events=(Event(600, 0, LIGHTS_ON),))) is None

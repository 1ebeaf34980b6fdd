from dataclasses import replace

import pytest

from scorer_app.errors import ScorerError
from scorer_app.sleep.breathing.figures import BREATHING_FIELDS
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON, Event
from scorer_app.sleep.statistics import sleep_statistics
from tests.builders import hypnogram_of

NIGHT = hypnogram_of("W W N1 N2 W N2 ? N3 R R W W")


def with_events(*events):
    return replace(NIGHT, events=tuple(Event(onset_s, 0, label) for onset_s, label in events))


def test_a_night_worked_out_on_paper():
    assert sleep_statistics(with_events((95, "Arousal"))).to_json() == {
        **dict.fromkeys(BREATHING_FIELDS),
        "trt_min": 6,
        "tst_min": 3,
        "sleep_latency_min": 1,
        "rem_latency_min": 3,
        "waso_min": 1.5,
        "sleep_efficiency_pct": 50,
        "unscored_min": 0.5,
        "stage_min": {"W": 2.5, "N1": 0.5, "N2": 1, "N3": 0.5, "R": 1},
        "stage_pct": pytest.approx({"N1": 100 / 6, "N2": 100 / 3, "N3": 100 / 6, "R": 100 / 3}),
        "arousal_index": 20,
        "awakenings": 1,
    }


@pytest.mark.parametrize(
    ("stages", "count"),
    [("W N2 W W N2 W R W", 2), ("N2 W ? W N2", 1), ("N2 ? N2 W ?", 0), ("W ? W", None)],
)
def test_an_awakening_is_wake_between_two_sleeps(stages, count):
    assert sleep_statistics(hypnogram_of(stages)).awakenings == count


def test_awakenings_outside_the_lights_do_not_count():
    assert sleep_statistics(hypnogram_of("N2 W N2 W N2 W N2"), 60, 180).awakenings == 1


@pytest.mark.parametrize(
    ("off", "on", "trt", "tst", "latency", "rem_latency", "waso"),
    [
        (30, 330, 5, 3, 0.5, 3, 1),
        (45, 255, 3.5, 2.25, 0.25, 3, 0.5),
        (120, 240, 2, 1, 0.5, None, 0),
        (105, None, 4.25, 2.25, 0, 2.25, 1.5),
    ],
)
def test_only_the_dark_counts(off, on, trt, tst, latency, rem_latency, waso):
    night = sleep_statistics(NIGHT, off, on)
    assert (night.trt_min, night.tst_min, night.waso_min) == (trt, tst, waso)
    assert (night.sleep_latency_min, night.rem_latency_min) == (latency, rem_latency)


def test_a_latency_that_never_happens_is_missing():
    night = sleep_statistics(hypnogram_of("W ? W"))
    assert (night.sleep_latency_min, night.rem_latency_min, night.waso_min) == (None,) * 3
    assert (night.sleep_efficiency_pct, night.arousal_index) == (0, None)


def test_the_scorings_own_lights_are_used_unless_others_are_given():
    marked = with_events((30, LIGHTS_OFF), (120, LIGHTS_ON), (150, LIGHTS_OFF), (330, LIGHTS_ON))
    assert sleep_statistics(marked).trt_min == 5
    assert "is marked at 0:" in sleep_statistics(marked).warnings[0]
    assert sleep_statistics(marked, 0, 360).trt_min == 6


def test_a_lights_on_at_hook_up_does_not_end_the_night():
    assert sleep_statistics(with_events((10, LIGHTS_ON), (30, LIGHTS_OFF))).trt_min == 5.5


def test_dark_time_beyond_the_scoring_is_unscored_and_explained():
    night = sleep_statistics(NIGHT, 0, 420)
    assert (night.trt_min, night.unscored_min, night.waso_min) == (7, 1.5, 1.5)
    assert "1 min" in night.warnings[0]


@pytest.mark.parametrize(("off", "on"), [(300, 60), (400, 500), (-60, 0), (float("nan"), 60)])
def test_lights_that_enclose_nothing_are_refused(off, on):
    with pytest.raises(ScorerError, match="enclose none"):
        sleep_statistics(NIGHT, off, on)

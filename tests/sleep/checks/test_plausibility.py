import pytest

from scorer_app.sleep.checks.plausibility import implausibilities
from tests.builders import night_of

CYCLE = "N1:5 N2:45 N3:20 R:20 "


@pytest.mark.parametrize(
    ("night", "oddity"),
    [
        (
            CYCLE * 4 + "N3:90 ?:1 N3:90",
            "3.0 hours of continuous N3 starting at 6:00:00 from the start",
        ),
        (CYCLE * 4 + "W:1 R:120", "2.0 hours of continuous R"),
        ("N2:10 R:30 " * 8, "75% of its sleep in R"),
        ("N2:0.5 R:0.5 N3:0.5 " * 200, "a change of stage at 100%"),
        (CYCLE * 12, "18 hours of sleep in one day"),
    ],
)
def test_what_no_sleeper_does_is_named(night, oddity):
    (warning,) = implausibilities(night_of(night))
    assert oddity in warning


@pytest.mark.parametrize("night", [CYCLE * 5, "N3:60", "W:600", "?:9", (CYCLE * 5 + "W:990 ") * 3])
def test_a_night_a_nap_and_days_of_recording_are_plausible(night):
    assert implausibilities(night_of(night)) == []

from dataclasses import replace

import numpy as np
import pytest

from scorer_app.actigraphy.rest_detection import propose_rest_intervals
from scorer_app.formats.activity.reader import read_activity
from scorer_app.review.intake.demo import DEMO_EPOCHS
from scorer_app.signals.synthetic.week import plan_week, write_wrist
from tests.wrist_files import NOON, activity_of, days_of_counts

# The share of epochs that hold movement, and its count.
ASLEEP, SOFA, LYING_AWAKE, UP = (0.04, 25), (0.2, 60), (0.7, 60), (0.92, 350)


def hours_of(activity):
    return [end / 3600 for r in propose_rest_intervals(activity) for end in (r.start_s, r.stop_s)]


def day_with(*stretches):
    """A day from noon. Each stretch is from and to which hour after noon, and what is done."""
    random, counts = np.random.default_rng(0), np.zeros(2880)
    for start, stop, (share, size) in ((0, 24, UP), *stretches):
        part = counts[round(120 * start) : round(120 * stop)]
        part[:] = size * (random.random(len(part)) < share)
    return activity_of(counts, start=NOON)


def test_nights_are_proposed_but_not_a_day_on_the_table():
    counts, _ = days_of_counts(3)
    counts[2880:5760] = 0
    assert hours_of(activity_of(counts, start=NOON)) == pytest.approx([11, 19, 59, 67], abs=0.15)


@pytest.mark.parametrize("awake", [LYING_AWAKE, UP], ids=["in bed", "up"])
@pytest.mark.parametrize(
    "awakenings",
    [
        [(14.5, 14.9)],
        [(14.5, 15.25)],
        [(14, 16.5)],
        [(12.5, 14)],
        [(17, 18)],
        [(13, 14), (16, 17)],
    ],
    ids=str,
)
def test_a_night_with_long_awakenings_is_one_interval(awakenings, awake):
    day = day_with((11, 19, ASLEEP), *((*each, awake) for each in awakenings))
    assert hours_of(day) == pytest.approx([11, 19], abs=0.15)


@pytest.mark.parametrize(
    ("other", "night"),
    [
        ([(8, 10.25, SOFA)], (11, 19)),
        ([(8, 10.25, SOFA)], (11, 16)),
        ([(9, 10.25, ASLEEP)], (11, 19)),
        ([(8, 9, ASLEEP)], (11, 16)),
        ([(20, 21, ASLEEP)], (11, 19)),
        ([(2, 3.3, ASLEEP), (4.3, 5.6, ASLEEP)], (11, 19)),
    ],
    ids=["sofa", "sofa, short night", "late nap", "nap, short night", "morning nap", "two naps"],
)
def test_a_nap_or_an_evening_on_the_sofa_is_no_part_of_the_night(other, night):
    assert hours_of(day_with((*night, ASLEEP), *other)) == pytest.approx(night, abs=0.15)


def test_a_day_sleep_and_a_night_stay_apart():
    day = day_with((2, 6, ASLEEP), (11, 17, ASLEEP))
    assert hours_of(day) == pytest.approx([2, 6, 11, 17], abs=0.15)


def test_each_night_of_the_demo_week_is_found_whole(tmp_path):
    write_wrist(week := plan_week(DEMO_EPOCHS), tmp_path / "wrist.csv")
    ends = [end / 120 for n in week for end in (n.first_epoch, n.first_epoch + len(n.stages))]
    assert hours_of(read_activity(tmp_path / "wrist.csv")) == pytest.approx(ends, abs=0.5)


def test_a_real_week_keeps_its_nights_when_each_is_broken_by_an_hour_up(shared):
    week = read_activity(shared / "formats" / "actiware" / "test_sample_rpx_eng.csv")
    counts = week.counts.copy()
    for night in week.rest_intervals:
        middle = int((night.start_s + night.stop_s) / 2 / week.epoch_s)
        counts[middle : middle + 120] = 200
    assert len(hours_of(week)) == 2 * len(week.rest_intervals)
    assert hours_of(replace(week, counts=counts)) == pytest.approx(hours_of(week), abs=0.15)

import numpy as np

from scorer_app.actigraphy.day_rows import DayRows
from scorer_app.actigraphy.rest import night_figures, rest_nights, tidied
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.formats.activity.reader import read_activity
from scorer_app.sleep.activity import ClockChange, RestInterval, ScoredActivity
from tests.wrist_files import NOON, activity_of


def test_intervals_are_clipped_merged_and_ordered():
    ends = [(500, 9000), (-50, 100), (400, 600), (200, 210), (100, 160)]
    result = tidied([RestInterval(*pair) for pair in ends], activity_of(np.zeros(30)))
    assert [(each.start_s, each.stop_s) for each in result] == [(0, 100), (100, 160), (400, 900)]


def test_a_night_s_figures_leave_unscored_time_out_of_sleep_and_wake():
    states = np.array([1, 0, 0, 1, 1, 0, -1, 1, 0, -1, -1], np.int8)
    scored = ScoredActivity(activity_of(np.zeros(11), onset_s=300), "lstm", states)
    night, off_wrist = rest_nights(scored, [RestInterval(330, 570), RestInterval(570, 630)])
    assert night_figures(night) == (4, 1.5, 1, 37.5, 1, 0.5)
    assert night_figures(off_wrist) == (1, None, None, None, None, 1)


def test_sleep_time_equals_actiware_s_own_statistics(shared):
    activity = read_activity(shared / "formats" / "actiware" / "test_sample_rpx_eng.csv")
    nights = rest_nights(score_activity(activity, Method.ACTIWARE), activity.rest_intervals)
    assert [n.statistics.tst_min for n in nights] == [546, 520, 577, 479.5, 650, 585, 304.5]


def test_rows_follow_the_wall_clock_across_summer_time():
    changes = (ClockChange(14 * 3600, 3600),)
    days = DayRows.of(activity_of(np.zeros(2 * 2880), start=NOON, clock_changes=changes))
    assert days.count == 3
    assert days.position_of(23 * 3600) == (1, 0)
    assert days.epochs_in(1)[0] == 23 * 120
    assert days.describe(23 * 3600) == "Sun 10 Mar 12:00"
    skipped_hour = [-1] * 120
    assert days.epochs_in(0).tolist() == [*range(1680), *skipped_hour, *range(1680, 2760)]

import numpy as np
import pytest

from scorer_app.actigraphy import rules
from scorer_app.actigraphy.resampling import states_every_30_s
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.formats.activity.reader import read_activity
from scorer_app.sleep.activity import State
from tests.wrist_files import activity_of, days_of_counts


def text_of(states):
    return "".join(State(code).label for code in states)


@pytest.mark.parametrize(
    ("epoch_s", "counts", "expected"),
    [
        (30, [0, 20, 0], "SSS"),  # A tie is sleep.
        (30, [0, 21, 0], "SWS"),
        (30, [0, 0, 0, 201, 0, 0, 0], "SWWWWWS"),
        (60, [0, 0, 201], "SSWWWW"),
        (120, [333, 0], "WWWWSSSS"),  # 0.12 of it, where an eighth would be wake.
        (120, [334, 0], "WWWWWWWW"),
        (15, [0, 0, 0, 11], "SW"),
        (10, [0, 0, 0, 9, 9, 9], "SW"),
        (90, [0], "SSS"),  # Scored as two minutes, of which the last half is not there.
        (300, [0], "S" * 10),
        (30, [0, 0, 0, np.nan, 0, 0, 0], "S?????S"),
    ],
)
def test_actiware_by_hand(epoch_s, counts, expected):
    assert text_of(rules.actiware(activity_of(counts, epoch_s), 40)) == expected


def test_cole_kripke_looks_four_minutes_back_and_two_ahead():
    # 1,400 scaled to 14 reaches 1 with weights over 71: -4, -1, 0 and +1.
    states = rules.cole_kripke(activity_of([0, 0, 1400, 0, 0, 0, 0, 0], 60))
    assert text_of(states[::2]) == "SWWWSSWS"


def test_sadeh_at_its_threshold():
    # With steady counts above 100, 7.601 - 0.065 a - 0.703 ln(a + 1) falls to -4 at 126.1.
    assert text_of(rules.sadeh(activity_of([126] * 21, 60)))[20] == "S"
    assert text_of(rules.sadeh(activity_of([127] * 21, 60)))[20] == "W"
    assert text_of(rules.sadeh(activity_of([50] * 21, 60)))[20] == "W"


@pytest.mark.parametrize("stated", [None, 40.0])
def test_the_threshold_is_found_from_the_export_s_column(stated):
    counts, _ = days_of_counts(1)
    exported = rules.actiware(activity_of(counts), 20)
    activity = activity_of(counts, exported_states=exported, wake_threshold=stated)
    scored = score_activity(activity, Method.ACTIWARE)
    assert np.array_equal(scored.states, exported)
    assert "threshold" in scored.warnings[0]


def test_forced_wake_in_an_export_is_pointed_out():
    counts, in_bed = days_of_counts(1)
    exported = rules.actiware(activity_of(counts), 40)
    exported[np.flatnonzero(in_bed & (exported == State.SLEEP))[:25]] = State.WAKE
    activity = activity_of(counts, exported_states=exported, wake_threshold=40.0)
    assert "in 25 epochs" in score_activity(activity, Method.ACTIWARE).warnings[0]


@pytest.mark.parametrize("name", ["Actiwatch_nl", "test_sample_rpx_eng", "test_sample_rpx_fr"])
def test_actiware_reproduces_real_exports(shared, name):
    activity = read_activity(shared / "formats" / "actiware" / f"{name}.csv")
    exported = states_every_30_s(activity.exported_states, activity.epoch_s)
    # Actiware leaves a recording's first two minutes unscored.
    assert np.array_equal(score_activity(activity, Method.ACTIWARE).states[4:], exported[4:])

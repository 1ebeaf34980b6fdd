import datetime
from dataclasses import replace

import numpy as np
import pytest

from scorer_app.actigraphy.placement import (
    agreement_with,
    describe_agreement,
    place_by_clock,
    states_on_recording,
)
from scorer_app.sleep.activity import ScoredActivity
from tests.builders import hypnogram_of
from tests.wrist_files import NOON, activity_of

WEEK = activity_of(np.ones(7 * 2880), start=NOON)
NIGHT_S = 8 * 3600


def test_the_clock_finds_the_night_among_the_days():
    placement = place_by_clock(WEEK, datetime.datetime(2024, 3, 11, 22, 30, 10), NIGHT_S)
    assert (placement.offset_s, placement.warnings) == (-(58.5 * 3600 + 10), ())


@pytest.mark.parametrize("start", [datetime.time(22, 30), datetime.datetime(1999, 1, 1, 22, 30)])
def test_without_a_shared_date_the_time_of_day_is_a_stated_guess(start):
    placement = place_by_clock(WEEK, start, NIGHT_S)
    assert (placement.offset_s, placement.is_guess) == (-10.5 * 3600, True)
    assert "2024-03-09: check the night" in placement.warnings[0]


def test_a_time_of_day_is_enough_for_a_single_night():
    night = activity_of(np.ones(960), start=datetime.datetime(2024, 3, 10, 0, 10))
    placement = place_by_clock(night, datetime.time(23, 50), NIGHT_S)
    assert (placement.offset_s, placement.is_guess) == (1200, False)


@pytest.mark.parametrize(
    ("onset_s", "offset_s"), [(600, 0), (-30, 0), (-600, 600), (1.7e9, -1.7e9)]
)
def test_a_table_without_a_clock_starts_with_the_recording(onset_s, offset_s):
    placement = place_by_clock(activity_of([1, 2], onset_s=onset_s), NOON, NIGHT_S)
    assert placement.offset_s == offset_s
    assert "no clock" in placement.warnings[0]


def test_each_epoch_takes_the_state_at_its_middle():
    scored = ScoredActivity(activity_of([9, 0, 0]), "lstm", np.array([0, 1, 1], np.int8))
    assert states_on_recording(scored, 44, 5).tolist() == [-1, 0, 1, 1, -1]
    assert states_on_recording(scored, 46, 5).tolist() == [-1, -1, 0, 1, 1]
    assert states_on_recording(scored, -30, 3).tolist() == [1, 1, -1]


def test_agreement_counts_the_epochs_that_both_scored():
    scored = ScoredActivity(activity_of([0] * 5), "lstm", np.array([0, 1, 1, 1, -1], np.int8))
    hypnogram = hypnogram_of("N2 W W ? R N3")
    agreement = agreement_with(scored, 30, hypnogram)
    assert agreement.confusion.tolist() == [[1, 1], [0, 1]]
    assert (
        describe_agreement(agreement)
        == "67% agree · κ 0.40 · wake detected 50% · sleep detected 100%"
    )
    assert agreement_with(scored, 90, replace(hypnogram, onset_s=60)).epochs == 3
    assert describe_agreement(agreement_with(scored, 900, hypnogram)).startswith("no scored")

from pathlib import Path

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.runs import gaps_between
from scorer_app.formats.recordings.timing import timing_of

RATE = 256
NUMBERS = np.arange(600 * RATE)


def timing(stamps, **options):
    return timing_of(np.round(stamps + 1.7e9, 3), [RATE], Path("night.csv"), **options)


def gaps(found):
    return [(gap.onset_s, gap.duration_s) for gap in gaps_between(found.runs, found.rate_hz)]


def in_packets(numbers, latency_s):
    """Twelve samples share a stamp, and each packet is late by up to `latency_s`."""
    late = np.random.default_rng(0).uniform(0, latency_s, numbers[-1] // 12 + 1)
    return np.maximum.accumulate(numbers // 12 * 12 / RATE + late[numbers // 12])


def test_rounding_to_a_millisecond_does_not_give_250_hz():
    found = timing(NUMBERS / RATE)
    assert (found.rate_hz, gaps(found), found.warnings) == (RATE, [], ())


def test_even_stamps_show_a_single_lost_sample():
    found = timing(np.delete(NUMBERS, [2560, *range(25_600, 51_200)]) / RATE)
    assert (found.rate_hz, gaps(found)) == (RATE, [(10, 1 / RATE), (100, 100)])


@pytest.mark.parametrize("latency_s", [0, 0.02, 0.2])
def test_bursts_are_not_gaps_but_a_dropout_is(latency_s):
    found = timing(in_packets(np.delete(NUMBERS, range(30_720, 32_256)), latency_s))
    assert found.rate_hz == RATE
    assert gaps(found) == [pytest.approx((120, 6), abs=0.02)]


def test_stamps_rounded_to_the_second_still_give_the_rate():
    found = timing(np.floor(NUMBERS / RATE))
    assert (found.rate_hz, gaps(found)) == (RATE, [])


def test_a_stall_that_catches_up_is_not_a_gap():
    stamps = NUMBERS / RATE
    stamps[(stamps > 100) & (stamps < 104)] = 104
    assert gaps(timing(stamps)) == []


@pytest.mark.parametrize("is_even", [True, False])
def test_many_lost_packets_do_not_bend_the_clock(is_even):
    is_lost = np.random.default_rng(1).random(len(NUMBERS) // 12) < 0.03
    is_lost[[0, -1]] = False
    kept = NUMBERS[~is_lost[NUMBERS // 12]]
    found = timing(kept / RATE if is_even else in_packets(kept, 0.01))
    placed = np.concatenate([np.arange(run.placed, run.end) for run in found.runs])
    assert np.abs(placed / found.rate_hz - kept / RATE).max() < (1e-9 if is_even else 0.05)


def test_a_rate_far_from_the_nominal_one_is_measured_and_said():
    found = timing(NUMBERS / 255.5)
    assert found.rate_hz == pytest.approx(255.5)
    assert "255.5 Hz" in found.warnings[0]


@pytest.mark.parametrize("error_s", [-1e9, -50, 50, 1e9])
def test_one_stray_stamp_changes_nothing(error_s):
    stamps = NUMBERS / RATE
    stamps[1000] += error_s
    found = timing(stamps)
    assert (found.rate_hz, gaps(found)) == (RATE, [])


@pytest.mark.parametrize(("jump_s", "words"), [(3600, "summer time"), (-3600, "steps back")])
def test_a_change_of_the_clocks_is_not_a_gap(jump_s, words):
    stamps = NUMBERS / RATE + 2500  # 300 s before a whole hour.
    stamps[300 * RATE :] += jump_s
    found = timing(stamps, is_wall_clock=True)
    assert (found.rate_hz, gaps(found)) == (RATE, [])
    assert words in found.warnings[0]


def test_a_rate_that_changes_is_reported():
    stamps = np.cumsum(np.where(NUMBERS < 300 * RATE, 1 / 256, 1 / 240))
    assert any("uneven" in warning for warning in timing(stamps).warnings)


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (np.zeros(99), "do not advance"),
        (NUMBERS // (60 * RATE) * 60.0, "do not advance"),
        (np.append(NUMBERS / RATE, 2e6), "limit is 14"),
    ],
)
def test_impossible_stamps_are_refused(stamps, cause):
    with pytest.raises(ScorerError, match=cause):
        timing(stamps)

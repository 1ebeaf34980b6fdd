import numpy as np
import pytest

from scorer_app.signals.resampling import bridged, resampled
from tests.builders import recording_of

RATES = [(256, 100), (500, 100), (200, 20), (199.987, 100), (20, 50), (1000 / 3, 32)]


def channel_of(samples, rate):
    return recording_of({"C3": samples}, rate).channels[0]


def sine(hertz, rate, seconds=60):
    return np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


@pytest.mark.parametrize(("old", "new"), RATES)
def test_a_wave_keeps_its_size_timing_and_offset(old, new):
    result = resampled(channel_of(500 + 50 * sine(7, old), old), new).read()
    assert len(result) == 60 * new
    assert np.abs(result - 500 - 50 * sine(7, new))[3 * new : -3 * new].max() < 0.2
    assert np.abs(result - 500).max() < 70


@pytest.mark.parametrize(("old", "new"), [pair for pair in RATES if pair[0] > pair[1]])
def test_what_the_new_rate_cannot_hold_is_removed_not_folded(old, new):
    result = resampled(channel_of(sine(0.53 * new, old), old), new).read()
    assert np.abs(result[3 * new : -3 * new]).max() < 0.002


@pytest.mark.parametrize(("old", "new"), RATES)
def test_a_gap_neither_spreads_nor_rings(old, new):
    samples = np.full(round(60 * old), 800.0)
    samples[round(20 * old) : round(30 * old)] = np.nan
    result = resampled(channel_of(samples, old), new).read()
    missing = np.flatnonzero(np.isnan(result)) / new
    assert (missing[0], missing[-1]) == pytest.approx((20, 30), abs=1.01 / min(old, new))
    assert np.nanmax(np.abs(result - 800)) < 0.01


@pytest.mark.parametrize("old", [256, 199.987])
def test_any_part_equals_the_same_part_of_the_whole(old):
    channel = resampled(channel_of(np.random.default_rng(0).normal(size=600_000), old), 100)
    whole = channel.read()
    for start, stop in [(0, 1), (17, 4001), (102_000, 210_003), (len(whole) - 3, len(whole))]:
        np.testing.assert_allclose(channel.read(start, stop), whole[start:stop], atol=1e-5)


def test_bridging_draws_lines_and_holds_the_ends():
    gappy = np.array([np.nan, 2, np.nan, 4, np.inf, np.nan, 10, np.nan], np.float32)
    assert bridged(gappy).tolist() == [2, 2, 3, 4, 6, 8, 10, 10]
    assert bridged(gappy[:1]).tolist() == [0]

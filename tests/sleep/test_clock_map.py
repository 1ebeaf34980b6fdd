import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorer_app.sleep.clock_map import ClockMap, Pin, Segment
from scorer_app.sleep.recording import Gap
from tests.builders import recording_of

BROKEN = ClockMap((Segment(0, 10, 0), Segment(40, 55, 0)))


@st.composite
def clock_maps(draw):
    drift = draw(st.floats(-5000, 5000))
    segments = [Segment(0, draw(st.floats(-50, 50)), drift)]
    for length, lost in draw(st.lists(st.tuples(st.floats(1, 30), st.floats(0, 20)), max_size=3)):
        last = segments[-1]
        psg_s = last.psg_start_s + length * last.pace + lost
        segments.append(Segment(last.headband_start_s + length, psg_s, drift))
    return ClockMap(tuple(segments))


def ticking(seconds, rate=10):
    """A recording whose every sample holds its own time."""
    return recording_of({"F3": np.arange(seconds * rate) / rate}, rate)


@given(clock_maps(), st.floats(0, 100))
def test_the_two_directions_agree(clock_map, second):
    second += 1e-4 * np.pi
    assert clock_map.to_headband(clock_map.to_psg(second)) == pytest.approx(second)


@given(clock_maps(), st.integers(-20, 1200), st.integers(0, 400))
def test_each_retimed_sample_is_the_nearest_recorded_one(clock_map, start, count):
    channel = clock_map.onto_psg(ticking(100), ticking(120)).channels[0]
    samples, psg_s = channel.read(start, start + count), np.arange(start, start + count) / 10
    expected = clock_map.to_headband(psg_s)
    inside = (expected > 0) & (expected < 99.9) & (psg_s >= 0) & (psg_s < 120)
    inside &= np.isfinite(clock_map.to_headband(psg_s + 0.06))
    np.testing.assert_allclose(samples[inside], expected[inside], atol=0.0501)


def test_what_the_headband_lost_or_never_saw_is_missing():
    placed = BROKEN.onto_psg(ticking(100), ticking(120))
    missing = np.flatnonzero(np.isnan(placed.channels[0].read()))
    assert missing.tolist() == [*range(100), *range(500, 550), *range(1150, 1200)]
    assert placed.gaps == (Gap(50, 5),)
    assert np.isnan(BROKEN.to_headband(52))


@given(st.floats(-5000, 5000), st.lists(st.floats(1, 99), max_size=4))
def test_splitting_changes_neither_the_mapping_nor_any_sample(drift, moments):
    whole = ClockMap.from_offset(3.33, drift)
    split = whole.split_at(moments)
    assert len(split.segments) == 1 + len(set(moments))
    first, second = (m.onto_psg(ticking(100), ticking(120)) for m in (whole, split))
    np.testing.assert_array_equal(first.channels[0].read(), second.channels[0].read())
    assert second.gaps == ()


def test_where_the_psg_lost_samples_the_later_segment_wins():
    back = ClockMap((Segment(0, 0, 0), Segment(50, 60, 0), Segment(55, 40, 0)))
    assert back.to_headband([30, 45, 62]).tolist() == [30, 60, 77]
    samples = back.onto_psg(ticking(100), ticking(120)).channels[0].read()
    assert samples[[300, 450, 620]].tolist() == [30, 60, 77]


def test_one_pin_shifts_and_two_tilt_with_the_breaks_kept():
    first, second = Pin(psg_s=32, headband_s=20), Pin(psg_s=1038, headband_s=1020)
    assert BROKEN.pinned(first) == BROKEN.shifted(2)
    both = BROKEN.pinned(second, first)
    assert both.to_psg([20, 1020]) == pytest.approx([32, 1038])
    assert both.drift_ppm == pytest.approx(1000)
    assert np.diff(both.to_psg([40 - 1e-9, 40])) == pytest.approx(5)

import numpy as np
import pytest

from scorer_app.signals.display_filters import DisplayFilter, filtered, filtered_together
from scorer_app.sleep.recording import Channel, ChannelKind

RATE = 256
EEG = DisplayFilter(0.3, 35)


def channel_of(samples, rate=RATE):
    return Channel.from_samples("C4-M1", ChannelKind.EEG, rate, samples)


def sine(hertz, rate=RATE):
    return np.sin(2 * np.pi * hertz * np.arange(120 * rate) / rate)


@pytest.mark.parametrize(
    ("hertz", "band", "gain"),
    [
        (0.3, EEG, 0.707),
        (1, EEG, 1),
        (13, EEG, 1),
        (35, EEG, 0.707),
        (100, EEG, 0.015),
        (50, DisplayFilter(notch_hz=50), 0),
        (45, DisplayFilter(notch_hz=50), 1),
    ],
)
def test_each_frequency_keeps_its_phase_and_gets_the_stated_gain(hertz, band, gain):
    page = slice(30 * RATE, 60 * RATE)
    shown = filtered(channel_of(5000 + 50 * sine(hertz)), page.start, page.stop, band)
    offset = 0 if band.low_hz else 5000
    np.testing.assert_allclose(shown, offset + gain * 50 * sine(hertz)[page], atol=0.6)


def test_a_cut_off_above_the_channel_s_rate_is_left_out():
    shown = filtered(channel_of(sine(8, 20), 20), 600, 1200, DisplayFilter(10, 35))
    np.testing.assert_allclose(shown, sine(8, 20)[600:1200], atol=0.01)


def test_an_infinite_sample_does_not_blank_the_page():
    samples = sine(10)
    samples[10_000] = np.inf
    shown = filtered(channel_of(samples), 9000, 12_000, EEG)
    assert (~np.isfinite(shown)).sum() == 1


def test_gaps_and_the_time_before_the_start_stay_empty():
    samples = sine(10)
    samples[1000:2000] = np.nan
    shown = filtered(channel_of(samples), -500, 3000, EEG)
    assert np.flatnonzero(np.isnan(shown)).tolist() == [*range(500), *range(1500, 2500)]


def test_a_gap_in_one_channel_leaves_those_filtered_with_it_whole():
    broken, absent = sine(5), np.full(120 * RATE, np.nan)
    broken[40 * RATE : 41 * RATE] = np.nan
    channels = [channel_of(each) for each in (broken, sine(13), absent)]
    shown = filtered_together(channels, 30 * RATE, 60 * RATE, EEG)
    assert [np.isnan(each).sum() for each in shown] == [RATE, 0, 30 * RATE]
    np.testing.assert_allclose(shown[1], sine(13)[30 * RATE : 60 * RATE], atol=0.01)

import numpy as np
import pytest

from scorer_app.review.display.page import Stretch
from scorer_app.review.display.ruler import measure, slow_wave_seconds
from scorer_app.sleep.recording import Channel, ChannelKind

SECONDS = np.arange(6000) / 100


def wave(hertz, peak_to_peak):
    return peak_to_peak / 2 * np.sin(2 * np.pi * hertz * SECONDS)


def measured(samples, start_s, stop_s, kind=ChannelKind.EEG):
    channel = Channel.from_samples("F4-M1", kind, 100, samples)
    return measure(0, channel, Stretch(0, 100, channel.read()), start_s, stop_s)


@pytest.mark.parametrize(("hertz", "seconds"), [(13, 1), (1, 3), (0.5, 2), (2, 0.5)])
def test_the_ruler_gives_microvolts_seconds_and_hertz(hertz, seconds):
    found = measured(wave(hertz, 100), 10, 10 + seconds)
    assert found.peak_to_peak == pytest.approx(100, rel=0.01)
    assert found.duration_s == seconds
    assert found.frequency_hz == pytest.approx(hertz, rel=0.2)
    assert slow_wave_seconds([found], 0) == pytest.approx(seconds if hertz <= 2 else 0)


def test_only_large_slow_eeg_waves_add_up_once_and_within_the_epoch():
    slow = [measured(wave(1, 100), *span) for span in [(2, 5), (4, 7), (28, 33)]]
    small, fast = measured(wave(1, 70), 10, 14), measured(wave(6, 200), 15, 20)
    eyes = measured(wave(1, 200), 21, 25, ChannelKind.EOG)
    assert slow_wave_seconds([*slow, small, fast, eyes], 0) == pytest.approx(7)


def test_one_k_complex_does_not_make_the_whole_selection_count():
    samples = wave(1, 30) * np.where((SECONDS >= 10.5) & (SECONDS < 11.5), 6, 1)
    assert slow_wave_seconds([measured(samples, 5, 15)], 0) == pytest.approx(1, abs=0.4)


def test_missing_samples_give_no_measurement():
    assert measured(np.full(600, np.nan), 1, 3) is None

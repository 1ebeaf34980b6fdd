import numpy as np
import pytest

from scorer_app.review.page import Stretch
from scorer_app.review.ruler import measure, slow_wave_seconds


def wave(hertz, peak_to_peak):
    seconds = np.arange(6000) / 100
    return Stretch(0, 100, (peak_to_peak / 2 * np.sin(2 * np.pi * hertz * seconds)).astype("f4"))


@pytest.mark.parametrize(("hertz", "seconds"), [(13, 1), (1, 3), (0.5, 2), (2, 0.5)])
def test_the_ruler_gives_microvolts_seconds_and_hertz(hertz, seconds):
    measured = measure(0, wave(hertz, 100), "uV", 10, 10 + seconds)
    assert measured.peak_to_peak == pytest.approx(100, rel=0.01)
    assert measured.duration_s == seconds
    assert measured.frequency_hz == pytest.approx(hertz, rel=0.2)
    assert measured.is_slow_wave == (hertz <= 2)


def test_only_large_slow_waves_add_up_once_and_within_the_epoch():
    spans = [(2, 5), (4, 7), (28, 33)]
    slow = [measure(0, wave(1, 100), "uV", *span) for span in spans]
    others = [measure(0, wave(1, 70), "uV", 10, 14), measure(0, wave(6, 200), "uV", 15, 20)]
    assert slow_wave_seconds([*slow, *others], 0) == pytest.approx(7)


def test_missing_samples_give_no_measurement():
    assert measure(0, Stretch(0, 100, np.full(600, np.nan, "f4")), "uV", 1, 3) is None

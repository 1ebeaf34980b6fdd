import numpy as np
import pytest

from scorer_app.review.display.montage import Trace, stepped_span
from scorer_app.review.display.page import Row, Stretch, read_stretches
from scorer_app.review.display.readings import readings_of
from scorer_app.review.display.scales import Scale, Scales
from scorer_app.signals.display_filters import DisplayFilter
from scorer_app.sleep.device import Device
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel

SECONDS = np.arange(25 * 7200) / 25
BREATHS = np.sin(2 * np.pi * SECONDS / 4)


def scale_of(label, samples, rate=25, unit="", steps=0):
    channel = Channel.from_samples(label, kind_of(label), rate, np.asarray(samples, "f4"), unit)
    trace = Trace.standard(Device.PSG, channel).magnified(steps)
    return Scales().of(trace, channel, DisplayFilter(trace.low_hz, trace.high_hz))


@pytest.mark.parametrize("size", [1e-4, 1, 3000])
def test_normal_breaths_fill_most_of_their_row_in_any_unit(size):
    assert 0.55 < 2 * size / scale_of("Airflow", size * BREATHS).span < 0.9


@pytest.mark.parametrize(
    "envelope",
    [
        np.where(SECONDS < 5400, 0.002, 1),
        np.where(SECONDS % 60 < 35, 0.05, 1),
        np.where((SECONDS > 3300) & (SECONDS < 3500), 10, 1),
        np.where(SECONDS < 3600, np.nan, 1),
    ],
    ids=["sensor off for hours", "apnoeas all night", "movement", "gap"],
)
def test_only_normal_breaths_set_the_scale(envelope):
    assert scale_of("Chest", envelope * BREATHS).span == scale_of("Chest", BREATHS).span


def test_a_dead_belt_has_a_scale_all_the_same():
    assert scale_of("Chest", 0 * BREATHS).span > 0


@pytest.mark.parametrize("level", [0, 78, 96])
def test_the_axes_of_an_oximeter_are_the_same_on_any_night(level):
    assert scale_of("SpO2", np.full(600, level), 1).ends == (70, 100)
    assert scale_of("Pulse", np.full(600, level), 1).ends == (40, 120)


def test_the_scorer_can_change_each_kind_of_scale():
    assert scale_of("SpO2", np.full(600, 96), 1, steps=-1).ends == (50, 100)
    assert scale_of("Pulse", np.full(600, 150), 1, steps=-1).ends == (100, 200)
    assert [scale_of("Chest", BREATHS, steps=steps).span for steps in (-1, 0, 1)] == [5, 3, 2]
    assert [stepped_span(120, steps) for steps in (-1, 0, 1)] == [100, 150, 150]


def test_what_is_only_named_like_an_oximeter_s_reading_gets_no_false_axis():
    low, high = scale_of("SpO2", 2.5 + 0.02 * BREATHS[::99], 1).ends
    assert 2 < low < 2.5 < high < 3
    assert not scale_of("Pulse", 128 + 90 * np.sin(7 * SECONDS)).is_level


def test_the_printed_values_include_each_nadir_and_never_collide():
    spo2 = 96 + np.arange(300, dtype="f4") % 2
    spo2[100:121] = np.abs(np.arange(-10, 11)) + 84
    spo2[200:260] = np.nan
    readings = readings_of(Stretch(1000, 1, spo2), Scale(30, 85, True, (20, 100)), gap_s=12)
    texts = {reading.second: reading.text for reading in readings}
    assert texts[1110] == "84"
    assert np.diff(list(texts)).min() >= 12
    assert all(text == f"{spo2[int(second) - 1000]:.0f}" for second, text in texts.items())
    assert "nan" not in texts.values()


@pytest.mark.parametrize("stored_per_point", [0.01, 1, 10, 1e4])
def test_an_spo2_on_any_scale_is_drawn_in_per_cent(stored_per_point):
    spo2 = np.repeat([96, 91, 0, 95], 150)
    channel = Channel.from_samples("SpO2", kind_of("SpO2"), 1, spo2 * stored_per_point, "")
    trace, band = Trace.standard(Device.PSG, channel), DisplayFilter()
    row = Row(trace, channel, band, Scales().of(trace, channel, band), None, True, True)
    assert row.scale.ends == (70, 100)
    (stretch,) = read_stretches([row], 0, 599)
    assert stretch.samples == pytest.approx(np.where(spo2, spo2, np.nan), nan_ok=True)

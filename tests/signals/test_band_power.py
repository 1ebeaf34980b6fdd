import numpy as np
import pytest

from scorer_app.formats.recordings.reader import read_recording
from scorer_app.signals.band_power import measure_power, power_channels
from scorer_app.sleep.band_power import BANDS_HZ
from tests.builders import recording_of

SINES = {"slow": 0.75, "swa": 2.3, "theta": 6.1, "alpha": 10, "sigma": 13.7, "beta": 22.2}


def measured(samples, rate):
    recording = recording_of({"C3-M2": samples}, rate)
    return measure_power(recording.channels, recording.epoch_count)[0]


def sine(hertz, rate, seconds=120):
    return 40 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


@pytest.mark.parametrize("rate", [100, 256, 199.83])
@pytest.mark.parametrize("band", SINES)
def test_a_sine_has_half_its_squared_amplitude_in_its_band_alone(band, rate):
    drift = 5000 + 3 * np.arange(round(120 * rate)) / rate
    power = measured(sine(SINES[band], rate) + drift, rate)
    for name, (low, high) in BANDS_HZ.items():
        wanted = 800 if low < SINES[band] < high else 0
        assert power.bands[name] == pytest.approx(wanted, abs=2)
    assert power.total == pytest.approx(800, abs=2)


def test_a_band_that_the_rate_cannot_hold_is_missing():
    power = measured(sine(6, 20), 20)
    assert [b for b, row in power.bands.items() if np.isnan(row).all()] == list(SINES)[3:]
    assert power.total == pytest.approx(800, abs=2)


def test_a_short_gap_costs_no_power_and_a_long_one_costs_the_epoch():
    samples = sine(6, 100)
    samples[3000:3400] = samples[6500:8500] = np.nan
    assert measured(samples, 100).total == pytest.approx([800, 800, np.nan, 800], 0.01, nan_ok=True)


def test_frontal_channels_come_first():
    recording = recording_of(dict.fromkeys(["O1-M2", "E1-M2", "F3-M2"], sine(6, 100)), 100)
    assert [channel.label for channel in power_channels(recording)] == ["F3-M2", "O1-M2"]


def test_real_signal_agrees_with_scipy(samples):
    from scipy.signal import welch

    recording = read_recording(samples("data/full-rate/dynamo*PSG.edf")[0])
    (channel,), count = power_channels(recording), recording.epoch_count
    epochs = channel.read(0, count * 3000).reshape(count, -1).astype(float)
    hertz, density = welch(epochs, 100, nperseg=1000, detrend="linear")
    (power,) = measure_power([channel], count)
    for name, (low, high) in BANDS_HZ.items():
        inside = (hertz > low - 0.01) & (hertz < high + 0.01)
        wanted = np.trapezoid(density[:, inside], hertz[inside])
        assert power.bands[name] == pytest.approx(wanted, rel=1e-3)

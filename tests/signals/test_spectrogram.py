import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import welch

from scorer_app.errors import ScorerError
from scorer_app.progress import Cancelled
from scorer_app.signals.spectrogram import multitaper_spectrogram, spectrogram_channel, spectrum
from tests.builders import recording_of


def noise(epochs, rate, rms=10.0):
    return np.random.default_rng(0).normal(0, rms, round(epochs * 30 * rate))


def spectrogram_of(samples, rate, **options):
    recording = recording_of({"C4-M1": samples}, rate)
    return multitaper_spectrogram(recording.channels[0], recording.epoch_count, **options)


@pytest.mark.parametrize(("rate", "top"), [(20, 9.83), (50.3, 25), (100, 25), (256, 25)])
def test_white_noise_has_its_density_up_to_the_channels_limit(rate, top):
    found = spectrogram_of(noise(70, rate), rate)
    assert found.power_db.shape == (len(found.frequencies_hz), 70)
    assert found.frequencies_hz[[0, -1]] == pytest.approx((0.5, top), abs=0.15)
    assert (10 ** (found.power_db / 10)).mean(axis=1) == pytest.approx(200 / rate, rel=0.15)


def test_matches_mne():
    from mne.time_frequency import psd_array_multitaper

    samples = noise(1, 64) + 30 * np.sin(2 * np.pi * 13 * np.arange(1920) / 64)
    theirs, hertz = psd_array_multitaper(
        samples.reshape(5, -1), 64, 0.49, 25.01, bandwidth=1, normalization="full", verbose=False
    )
    found = spectrogram_of(samples, 64)
    assert found.frequencies_hz == pytest.approx(hertz)
    # MNE keeps a fifth taper, which leaks more.
    assert np.median(np.abs(found.power_db[:, 0] - 10 * np.log10(theirs.mean(axis=0)))) < 0.5


def test_a_burst_lies_in_its_epoch_and_mains_does_not_fold_in():
    times = np.arange(130 * 30 * 200) / 200
    burst = 30 * np.sin(2 * np.pi * 13 * times) * (times // 30 == 128)
    hum = 100 * np.sin(2 * np.pi * 50 * times)
    found = spectrogram_of(noise(130, 200) + burst + hum + 5000 + times, 200)
    rows, columns = np.nonzero(found.power_db > 10)
    assert set(columns) == {128}
    assert found.frequencies_hz[rows].mean() == pytest.approx(13, abs=0.1)


def test_missing_epochs_are_nan_and_stray_samples_are_bridged():
    samples = noise(5, 100)
    samples[3000:5500] = np.nan
    samples[6000:9000:400] = np.nan
    samples[9000:9600] = np.nan
    power = spectrogram_of(samples, 100).power_db
    assert np.isnan(power).any(axis=0).tolist() == [False, True, False, False, False]
    assert power[:, 3].mean() == pytest.approx(power[:, 0].mean(), abs=0.6)


def test_flat_and_noisy_stretches_leave_the_levels():
    clean = noise(40, 64)
    faulty = clean.copy()
    faulty[: 22 * 1920] = 0
    faulty[-5 * 1920 :] *= 100
    levels = spectrogram_of(clean, 64).levels_db
    assert spectrogram_of(faulty, 64).levels_db == pytest.approx(levels, abs=0.5)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_dead_channel_still_has_levels(value):
    low, high = spectrogram_of(np.full(6000, value), 100).levels_db
    assert low < high


def test_refuses_a_slow_channel_and_can_be_cancelled():
    def cancel(fraction, activity):
        raise Cancelled

    with pytest.raises(ScorerError, match="too slowly"):
        spectrogram_of(noise(2, 1), 1)
    with pytest.raises(Cancelled):
        spectrogram_of(noise(2, 100), 100, progress=cancel)


@pytest.mark.parametrize(
    ("labels", "chosen"),
    [
        (["O2-M1", "F4-M1", "C3-M2"], "C3-M2"),
        (["EEG Pz-Oz", "EEG Fpz-Cz"], "EEG Fpz-Cz"),
        (["C4", "M1"], "C4-M1"),
        (["ECG", "EEG 1"], "EEG 1"),
        (["ECG", "E1-M2"], None),
    ],
)
def test_chooses_central_then_frontal_eeg(labels, chosen):
    channel = spectrogram_channel(recording_of(dict.fromkeys(labels, noise(1, 100)), 100))
    assert (channel and channel.label) == chosen


def test_a_selections_spectrum_matches_scipy():
    samples = noise(1, 128)
    hertz, power = spectrum(samples, 128)
    their_hertz, theirs = welch(samples, 128, nperseg=512, nfft=1024, detrend="linear")
    assert hertz == pytest.approx(their_hertz)
    assert power[1:-1] == pytest.approx(theirs[1:-1], rel=1e-3)


def test_half_a_second_of_spindle_gives_its_frequency():
    hertz, power = spectrum(np.sin(2 * np.pi * 13.25 * np.arange(128) / 256), 256)
    assert hertz[power.argmax()] == pytest.approx(13.25, abs=0.13)


@pytest.mark.parametrize("samples", [np.empty(0), np.ones(2), np.full(500, np.nan)])
def test_an_empty_selection_has_an_empty_spectrum(samples):
    assert len(spectrum(samples, 100).power) == 0


def test_does_not_import_scipy():
    code = "import sys, scorer_app.signals.spectrogram; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

import numpy as np
import pytest
from scipy import signal, stats

from scorer_app.staging.papers import epoch_features as features

SECONDS = np.arange(750) / 25


def sines(*waves):
    """One epoch of `(Hz, µV)` waves."""
    return sum(uv * np.sin(2 * np.pi * hz * SECONDS) for hz, uv in waves)[None].astype("f4")


@pytest.fixture
def noise():
    return np.random.default_rng(0).normal(0, 10, (70, 750)).astype("f4")


def test_there_are_62_finite_features_whatever_the_signal(noise):
    noise[0], noise[1], noise[2] = 0, 3200, noise[2] * 1e5
    table = features.epoch_features(noise)
    assert table.shape == (70, 62)
    assert np.isfinite(table).all()
    np.testing.assert_allclose(table[69:], features.epoch_features(noise[69:]), rtol=1e-4)


def test_the_density_is_welchs(noise):
    expected = signal.welch(noise, 25, nperseg=100)[1]
    np.testing.assert_allclose(features.power_density(noise)[:, 1:-1], expected[:, 1:-1], rtol=1e-4)


def test_relative_power_goes_with_the_square_of_the_amplitude():
    shares = features.relative_power(features.power_density(sines((1.25, 20), (9.5, 10))))[0]
    assert shares == pytest.approx([0.8, 0, 0, 0, 0, 0, 0, 0, 0.2, 0, 0], abs=1e-4)


def test_harmonic_parameters_find_a_bands_centre_spread_and_peak():
    density = features.power_density(sines((5, 10), (7, 10), (9, 6)))
    _, _, theta, alpha, _ = features.harmonic_parameters(density).reshape(5, 3)
    # A Hann window spreads a tone by 1/√3 of a 0.25-Hz bin, and over 1.5 bins of power.
    own_spread = 0.25 / np.sqrt(3)
    assert theta == pytest.approx([6, np.hypot(1, own_spread), 0], abs=1e-3)
    assert alpha == pytest.approx([9, own_spread, 6**2 / 2 / (1.5 * 0.25)], rel=1e-3)


def test_slow_wave_indices_set_each_band_against_the_others():
    indices = features.slow_wave_indices(features.power_density(sines((2, 3), (6, 2), (10, 1))))
    assert indices[0] == pytest.approx([9 / 5, 4 / 10, 1 / 13], rel=1e-3)


def test_hjorth_parameters_of_a_sine_and_of_white_noise(noise):
    mobility = 2 * np.sin(np.pi * 2 / 25)
    assert features.hjorth(sines((2, 10)))[0] == pytest.approx([50, mobility, 1], rel=0.01)
    assert features.hjorth(noise).mean(axis=0) == pytest.approx([100, 2**0.5, 1.5**0.5], rel=0.02)


def test_skewness_and_kurtosis(noise):
    assert features.shape(sines((2, 10)))[0] == pytest.approx([0, 1.5], abs=1e-4)
    skewed = np.abs(noise).astype(float)
    expected = np.c_[stats.skew(skewed, axis=1), stats.kurtosis(skewed, axis=1, fisher=False)]
    np.testing.assert_allclose(features.shape(skewed), expected)


def test_the_bispectrum_sees_phase_coupling_in_its_own_region(noise):
    def regions(third_hz, gain=1):
        epoch = gain * (sines((5, 40), (2, 40), (third_hz, 40)) + noise[:1] / 10)
        return features.bispectrum(epoch).reshape(5, 4)

    coupled, uncoupled = regions(7), regions(7.2)
    level, entropy, squared_entropy, coherence = coupled[1]
    assert coherence > 0.95
    assert uncoupled[1, 3] < 0.2
    assert coupled[:4, 0].argmax() == 1
    assert squared_entropy < entropy < 0.6 < features.bispectrum(noise)[:, 5].min()
    assert regions(7, gain=10)[1, 0] == pytest.approx(level + 3, abs=1e-3)


@pytest.mark.parametrize("band", range(8))
def test_wavelet_power_peaks_in_the_band_of_a_sine(band):
    shares = features.wavelet_power(sines(((band + 0.5) * 12.5 / 8, 10)))[0]
    assert shares.argmax() == band
    assert shares.sum() == pytest.approx(1)

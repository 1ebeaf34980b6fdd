import numpy as np
import pytest

from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.context.front_end import FOLDED, FULL_RATE, chin_tone
from scorer_app.staging.context.night_adaptation import adapt_to_night, adaptation_bands
from scorer_app.staging.night_signals import NightSignals, SignalChannel

RNG = np.random.default_rng


def channel_of(samples, rate, kind=ChannelKind.EEG):
    flags = np.zeros(len(samples) // (30 * rate), np.uint8)
    return SignalChannel("x", kind, rate, np.float32(samples), flags)


def spectrum(front_end, hertz, rate=100):
    sine = channel_of(20 * np.sin(2 * np.pi * hertz * np.arange(90 * rate) / rate), rate)
    return front_end.spectra(front_end.waveform(sine))[1, :, :-3].mean(axis=0)


@pytest.mark.parametrize(
    ("front_end", "hertz", "seen_at"), [(FOLDED, 4, 4), (FOLDED, 13, 7), (FULL_RATE, 13, 13)]
)
def test_spindles_appear_where_the_training_data_had_them(front_end, hertz, seen_at):
    assert front_end.frequencies_hz[spectrum(front_end, hertz).argmax()] == seen_at


def test_muscle_is_not_folded_onto_theta():
    assert spectrum(FOLDED, 25).max() < spectrum(FOLDED, 5).max() - 10


def test_gain_polarity_and_offset_only_shift_the_features():
    samples = RNG(0).normal(0, 20, 1200).astype("f4")
    shift = FOLDED.spectra(-2 * samples + 300) - FOLDED.spectra(samples)
    assert np.quantile(np.abs(shift - np.log(4)), 0.99) < 0.01


@pytest.mark.parametrize("form", ["raw", "raw with an offset", "envelope", "upsampled envelope"])
def test_chin_tone_falls_with_the_muscle_however_it_is_stored(form):
    level = np.repeat([8.0, 2.0], 60)
    raw = np.repeat(level, 100) * RNG(0).normal(size=12000)
    samples, rate = {
        "raw": (raw, 100),
        "raw with an offset": (raw + 500, 100),
        "envelope": (level, 1),
        "upsampled envelope": (np.repeat(level, 20), 20),
    }[form]
    medians = chin_tone(channel_of(samples, rate, ChannelKind.EMG))[:, 1]
    assert medians[0] - medians[3] == pytest.approx(np.log(4), abs=0.15)


def test_a_doubtful_epoch_takes_the_stage_of_the_epochs_that_it_resembles():
    stages = np.tile(np.repeat([2, 4], 10), 6)
    sigma = 6 * np.sin(2 * np.pi * 13 * np.arange(3000) / 100)
    samples = RNG(0).normal(0, 10, (120, 3000)) + np.outer(stages == 2, sigma)
    logits = 4.0 * np.eye(5)[stages]
    logits[3], logits[15] = [0, 0, 2, 0, 3], [0, 0, 3, 0, 2]
    bands = adaptation_bands(NightSignals((channel_of(samples.ravel(), 100),)))
    adapted = adapt_to_night(logits, bands, 0.3)
    assert adapted.argmax(axis=1).tolist() == stages.tolist()

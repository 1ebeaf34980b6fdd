from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.adapters.equaliser import KNOTS_HZ, equalised, knot_powers
from scorer_app.staging.night_signals import NightSignals, SignalChannel

EPOCHS = 40


def night_of(samples, rate):
    flags = np.zeros(EPOCHS, np.uint8)
    return NightSignals((SignalChannel("F3", ChannelKind.EEG, rate, samples.astype("f4"), flags),))


@pytest.mark.parametrize("rate", [20, 100])
def test_measured_gains_give_a_filtered_waveform_back(rate):
    noise = np.random.default_rng(0).normal(0, 50, EPOCHS * 30 * rate)
    original = signal.sosfilt(signal.butter(2, (0.5, 4), "band", fs=rate, output="sos"), noise)
    filtered = signal.sosfilt(signal.butter(2, 2, "high", fs=rate, output="sos"), original)
    before, after = night_of(original, rate), night_of(filtered + 500, rate)
    gains = tuple((knot_powers(before) - knot_powers(after)).mean(axis=0))
    restored = equalised(after, gains).channels[0].samples
    assert np.corrcoef(original, filtered)[0, 1] < 0.5
    assert np.corrcoef(original, restored)[0, 1] > 0.8


def test_a_flagged_epoch_does_not_ring_into_the_next():
    (channel,) = night_of(np.zeros(EPOCHS * 600), 20).channels
    channel.epochs[5, -10:] = 3000
    flags = np.where(np.arange(EPOCHS) == 5, FlagReason.POPS, 0).astype(np.uint8)
    gains = tuple(np.linspace(8, 0, len(KNOTS_HZ)))
    assert equalised(NightSignals((channel,)), gains).channels[0].epochs[6].any()
    muted = equalised(NightSignals((replace(channel, flags=flags),)), gains)
    assert not muted.channels[0].epochs[6].any()


def test_the_nine_gains_of_format_1_filter_as_they_did():
    impulse = np.zeros(EPOCHS * 600)
    impulse[1] = 1
    response = equalised(night_of(impulse, 20), tuple(np.linspace(8, 0, 9))).channels[0].samples
    then = [2.018222, -0.394567, 0.634944, -0.035505]
    assert response[[1, 11, 41, 101]] == pytest.approx(then, abs=1e-4)


def test_waves_as_slow_as_rolling_eyes_come_back_from_behind_a_high_pass():
    rolling = 100 * np.sin(2 * np.pi * 0.2 * np.arange(EPOCHS * 600) / 20)
    filtered = signal.sosfilt(signal.butter(2, 3, "high", fs=20, output="sos"), rolling)
    gains = tuple(np.log1p((3 / KNOTS_HZ) ** 4))
    restored = equalised(night_of(filtered, 20), gains).channels[0].epochs[5:]
    assert restored.std() == pytest.approx(rolling.std(), rel=0.3)

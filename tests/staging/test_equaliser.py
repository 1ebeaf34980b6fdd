from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.equaliser import KNOTS_HZ, equalised, knot_powers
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

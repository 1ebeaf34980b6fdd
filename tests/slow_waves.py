"""EEG whose slow waves have a known size."""

import numpy as np

from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.staging.night_signals import SignalChannel


def slow_waves(rms_uv, label="EEG Fpz-Cz", rate=20):
    """One epoch of a sine at 1.25 Hz for each amplitude."""
    envelope = np.repeat(rms_uv, round(rate * EPOCH_S))
    samples = np.sqrt(2) * envelope * np.sin(2 * np.pi * 1.25 * np.arange(len(envelope)) / rate)
    flags = np.zeros(len(rms_uv), np.uint8)
    return SignalChannel(label, ChannelKind.EEG, rate, samples.astype(np.float32), flags)

import hashlib

import numpy as np
import pytest

from scorer_app.formats.recordings.reader import read_recording
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from tests.builders import recording_of


def test_a_name_stands_for_the_same_model_for_ever():
    """Workspaces store these names. A better model gets a new one."""
    digests = {
        name: hashlib.sha256(path.read_bytes()).hexdigest()[:12]
        for name, path in bundled_models().items()
    }
    assert digests == {
        "context-v2": "318991708fcc",
        "context": "1353ba9f6af6",
        "paper": "a3f16bf3490e",
    }
    assert all(load_model(path).name == name for name, path in bundled_models().items())


@pytest.fixture
def staged(shared):
    night = read_recording(shared / "data" / "sleep-edf" / "ST7192J0-PSG.edf")
    eeg = night.channel("EEG Fpz-Cz")

    def staged(label, gain, name=DEFAULT_MODEL):
        recording = recording_of({label: gain * eeg.read()}, eeg.rate_hz)
        return auto_stage(recording, load_model(bundled_models()[name])).hypnogram.stages

    return staged


def test_smaller_slow_waves_on_a_known_derivation_give_less_n3(staged):
    small, large = (np.sum(staged("Fpz-Cz", gain) == Stage.N3) for gain in (0.7, 1.2))
    assert 0 < small < 0.85 * large


@pytest.mark.parametrize("gain", [0.7, 1.2])
def test_an_unknown_device_is_staged_as_by_the_network_alone(staged, gain):
    assert np.mean(staged("AF7", gain) == staged("Fpz-Cz", 1, "context")) > 0.995

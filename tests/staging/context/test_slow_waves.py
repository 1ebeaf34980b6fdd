from dataclasses import asdict, replace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.stage import Stage
from scorer_app.staging.context.slow_waves import SlowWaveRule, slow_wave_uv, with_slow_waves
from scorer_app.staging.model_files.archive import read_model_file
from scorer_app.staging.models import bundled_models, model_from_file
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.probabilities import softmax
from tests.slow_waves import slow_waves

RULE = SlowWaveRule("CZ-FPZ", threshold_uv=18, steepness=6, n2_range_uv=(7, 14))

# Plain N2; then small waves that the network calls N3, and large ones that it calls N2.
AMPLITUDES_UV = np.array([10] * 12 + [12, 30])
LOGITS = np.array([[0, 0, 4, 0, 0]] * 12 + [[0, 0, 3, 4, 0], [0, 0, 4, 3, 0]], float)


def ruled(*channels, logits=LOGITS):
    return with_slow_waves(logits, NightSignals(channels), [RULE])


@pytest.mark.parametrize("rate", [20, 62.5, 100])
def test_the_amplitude_is_the_rms_of_the_slow_waves_alone(rate):
    channel = slow_waves([10, 40], rate=rate)
    alpha = 50 * np.sin(2 * np.pi * 8 * np.arange(len(channel.samples)) / rate)
    busy = replace(channel, samples=np.float32(900 + alpha - channel.samples))
    assert slow_wave_uv(busy) == pytest.approx([10, 40], rel=0.03)


@pytest.mark.parametrize("label", ["EEG Fpz-Cz", "FPZ:CZ", "Cz-Fpz"])
def test_amplitude_settles_a_doubt_between_n2_and_n3_and_no_other(label):
    logits = ruled(slow_waves(AMPLITUDES_UV, label))
    assert logits.argmax(axis=1)[-3:].tolist() == [Stage.N2, Stage.N2, Stage.N3]
    others = [Stage.W, Stage.N1, Stage.R]
    assert softmax(logits)[:, others] == pytest.approx(softmax(LOGITS)[:, others])


@pytest.mark.parametrize("label", ["AF7", "Fpz", "Fpz-M1", "EEG"])
def test_another_derivation_is_left_to_the_network(label):
    assert np.array_equal(ruled(slow_waves(AMPLITUDES_UV, label)), LOGITS)


@pytest.mark.parametrize("gain", [0, 0.4, 2.5, 1000])
def test_a_night_on_another_scale_is_left_to_the_network(gain):
    assert np.array_equal(ruled(slow_waves(gain * AMPLITUDES_UV)), LOGITS)


def test_too_little_n2_cannot_vouch_for_the_scale():
    assert np.array_equal(ruled(slow_waves(AMPLITUDES_UV[-6:]), logits=LOGITS[-6:]), LOGITS[-6:])


def test_a_flagged_epoch_is_left_to_the_network():
    channel, logits = slow_waves(AMPLITUDES_UV), LOGITS.copy()
    channel.flags[[0, -1]] = FlagReason.CLIPPED
    logits[0] = np.nan
    result = ruled(channel, logits=logits)
    np.testing.assert_array_equal(result[[0, -1]], logits[[0, -1]])
    assert result[-2].argmax() == Stage.N2


@pytest.mark.parametrize("spoil", [{"threshold_uv": 0}, {"n2_range_uv": (9, 8)}, {"steepness": -1}])
def test_a_model_with_a_senseless_rule_is_refused(spoil):
    file = read_model_file(bundled_models()["context"])
    front_end = file.manifest.front_end | {"slow_wave_rules": [asdict(RULE) | spoil]}
    with pytest.raises(ScorerError, match="rule for slow waves"):
        model_from_file(replace(file, manifest=replace(file.manifest, front_end=front_end)))

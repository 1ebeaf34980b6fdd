from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Cancelled
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.quality.paper_rule import PaperRule, paper_epochs, replace_corrupt
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.flags import FlagReason
from tests.builders import recording_of
from tests.signals.brains import band_noise, brain, pink

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SECONDS = 600
RATE = 200


def wave(hertz, count, rate=RATE):
    return np.sin(2 * np.pi * hertz * np.arange(count) / rate)


def pops(x, rate):
    steps = np.zeros(len(x))
    steps[int(rate) :: int(3.3 * rate)] = 400
    return x + lfilter([1], [1, -np.exp(-2.5 / rate)], steps)


FAULTS = {
    FlagReason.NO_DATA: lambda x, rate: x * np.nan,
    FlagReason.FLAT: lambda x, rate: 0.2 * pink(len(x), rate),
    FlagReason.CLIPPED: lambda x, rate: np.clip(100 * x, -900, 900),
    FlagReason.MAINS: lambda x, rate: x + 250 * wave(60, len(x), rate),
    FlagReason.LOST_CONTACT: lambda x, rate: 150 * pink(len(x), rate),
    FlagReason.POPS: pops,
    FlagReason.MOVEMENT: lambda x, rate: x + 2000 * wave(0.2, len(x), rate),
}


def changed(change, start_s=150, stop_s=210, rate=RATE):
    samples = brain(SECONDS, rate).copy()
    span = slice(round(start_s * rate), round(stop_s * rate))
    samples[span] = change(samples[span], rate)
    return samples


def flagged(samples, rate=RATE, label="C3-M2"):
    flags = flag_recording(recording_of({label: samples}, rate), [label])
    return {epoch: reason for epoch, _, reason in flags.flagged()}


@pytest.mark.parametrize("reason", FAULTS)
@pytest.mark.parametrize(("rate", "gain"), [(200, 1), (128, 0.4), (500, -2.5), (250.5, 1)])
def test_each_fault_is_named_in_its_epochs_alone(reason, rate, gain):
    assert flagged(gain * changed(FAULTS[reason], rate=rate), rate) == {5: reason, 6: reason}


@pytest.mark.parametrize("reason", [r for r in FAULTS if r is not FlagReason.MOVEMENT])
def test_a_channel_that_is_bad_all_night_is_not_its_own_norm(reason):
    assert flagged(changed(FAULTS[reason], 0, SECONDS)) == dict.fromkeys(range(20), reason)


@pytest.mark.parametrize("reason", [FlagReason.FLAT, FlagReason.MAINS, FlagReason.LOST_CONTACT])
def test_a_fault_spoils_half_an_epoch_but_not_a_moment_of_one(reason):
    assert flagged(changed(FAULTS[reason], 135, 213)) == dict.fromkeys((4, 5, 6), reason)


def blinks(x, rate):
    return x + 300 * np.maximum(wave(0.5, len(x)), 0) ** 20


def saccades(x, rate):
    return x + 200 * np.tanh(12 * wave(0.6, len(x)))


def muscle(size):
    return lambda x, rate: x + size * band_noise(np.random.default_rng(0), len(x), rate, 18, 90)


HARMLESS = {
    "slow waves": lambda x, rate: 1.5 * x + 150 * wave(0.9, len(x)),
    "alpha": lambda x, rate: x + 60 * wave(10, len(x)),
    "blinks": blinks,
    "saccades": saccades,
    "tense wake": lambda x, rate: muscle(25)(blinks(x, rate), rate),
    "heartbeats": lambda x, rate: x + 120 * np.maximum(wave(1.1, len(x)), 0) ** 300,
    "some hum": lambda x, rate: x + 20 * wave(50, len(x)),
    "dropped samples": lambda x, rate: np.where(np.arange(len(x)) % 150 < 12, np.nan, x),
}


@pytest.mark.parametrize("name", HARMLESS)
@pytest.mark.parametrize("label", ["F3-M2", "E1-M2"])
@pytest.mark.parametrize("gain", [0.4, 1, 2.5])
def test_physiology_is_no_fault(name, label, gain):
    assert flagged(gain * changed(HARMLESS[name], 150, 300), label=label) == {}


def test_a_drifting_offset_and_a_steady_hum_are_no_faults():
    clean = brain(SECONDS, RATE)
    assert flagged(clean + np.linspace(60_000, 57_000, len(clean))) == {}
    assert flagged(clean + 70 * wave(50, len(clean))) == {}


def test_muscle_that_buries_the_eeg_is_flagged_but_is_the_chin_s_signal():
    tense = changed(muscle(200))
    assert flagged(tense) == {5: FlagReason.MOVEMENT, 6: FlagReason.MOVEMENT}
    assert flagged(tense, label="Chin EMG") == {}


def test_a_dead_chin_is_flat_but_atonia_and_an_envelope_are_not():
    chin = np.random.default_rng(0).normal(0, 15, SECONDS * RATE)
    chin[: 60 * RATE] *= 0.06
    chin[150 * RATE : 180 * RATE] = 3
    assert flagged(chin, label="Chin EMG") == {5: FlagReason.FLAT}
    envelope = 2 + 0.1 * np.random.default_rng(0).normal(size=SECONDS)
    assert flagged(envelope, 1, "Chin EMG") == {}
    assert flagged(np.repeat(envelope, 20), 20, "Chin EMG") == {}


@pytest.mark.parametrize("rate", [16, 20, 25, 50, 64])
def test_low_rates_show_flat_and_noisy_stretches(rate):
    assert flagged(changed(FAULTS[FlagReason.FLAT], rate=rate), rate).keys() == {5, 6}
    assert flagged(changed(lambda x, _: 300 * pink(len(x), rate), rate=rate), rate).keys() == {5, 6}


def test_which_channels_are_checked():
    clean = brain(SECONDS, RATE)
    recording = recording_of({"C3": clean, "C4": clean, "SpO2": 0 * clean}, RATE)
    first, second, third = recording.channels
    recording = replace(recording, channels=(first, replace(second, unusable="no range"), third))
    flags = flag_recording(recording)
    assert {label: flags.usable_share(label) for label in flags.reasons} == {"C3": 1, "C4": 0}
    assert set(flag_recording(recording, ["SpO2"]).reasons["SpO2"]) == {FlagReason.FLAT}
    with pytest.raises(ScorerError, match="no channel named"):
        flag_recording(recording, ["Cz"])


@pytest.mark.parametrize("seconds", [10, 30, 59])
def test_short_recordings(seconds):
    recording = recording_of({"C3": brain(SECONDS, RATE)[: seconds * RATE]}, RATE)
    assert flag_recording(recording).reasons["C3"].tolist() == [0] * (seconds // 30)


def test_a_headband_on_the_psg_s_clock_has_no_data_before_it_starts():
    psg = recording_of({"C3": brain(SECONDS, RATE)}, RATE)
    flags = flag_recording(ClockMap.from_offset(93.3, 400).onto_psg(psg, psg))
    assert flags.reasons["C3"].tolist() == [FlagReason.NO_DATA] * 3 + [0] * 17


def test_flagging_can_be_cancelled():
    def cancel(fraction, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        flag_recording(recording_of({"C3": brain(SECONDS, RATE)}, RATE), progress=cancel)


def test_a_real_fault_is_found_and_its_neighbours_left_alone(shared):
    flags = flag_recording(read_recording(shared / "data/full-rate/napview.edf"))
    assert list(flags.flagged()) == [(35, "EEG F4", FlagReason.CLIPPED)]


@pytest.mark.parametrize("gain", [0.4, 1, 2.5])
def test_a_real_arousal_is_no_lost_contact_at_any_gain(shared, gain):
    (channel,) = read_recording(shared / "data/full-rate/dynamo-PSG.edf").channels
    assert flagged(gain * channel.read(), channel.rate_hz) == {}


def paper_pair():
    """Epochs: quiet; both large and alike; one large; both large and unlike; 50 µV but fast."""
    a, b, fast = (wave(hertz, 30 * RATE) * np.pi / 2 for hertz in (3, 5, 20))
    first = np.concatenate([20 * a, 90 * a, 44 * a, 90 * a, 50 * fast, 36 * a])
    second = np.concatenate([20 * b, 90 * a, 20 * b, 90 * b, 20 * b, 20 * b])
    return recording_of({"F3": first, "C3": first, "F4": second, "E1": second}, RATE)


def test_the_paper_s_rule_needs_both_disagreement_and_amplitude():
    flags = flag_recording(paper_pair(), rule=PaperRule())
    assert np.flatnonzero(flags.reasons["F3"]).tolist() == [2, 3]
    assert np.flatnonzero(flags.reasons["F4"]).tolist() == [3]
    assert "E1" not in flags.reasons


def test_the_paper_s_thresholds_are_adjustable():
    def epochs(rule):
        return np.flatnonzero(flag_recording(paper_pair(), ["F3", "F4"], rule).reasons["F3"])

    assert epochs(PaperRule(max_amplitude_uv=30)).tolist() == [2, 3, 5]
    assert epochs(PaperRule(min_correlation=-0.5)).tolist() == []
    with pytest.raises(ScorerError, match="out of range"):
        PaperRule(min_correlation=float("nan"))


def test_the_paper_s_filter_passes_its_band_only():
    count = 90 * RATE
    passed = wave(0.6, count) + wave(11.5, count)
    mixed = 300 + passed + wave(14, count) + wave(50, count)
    epochs = paper_epochs(recording_of({"F3": mixed}, RATE).channels[0], 3)
    np.testing.assert_allclose(epochs[1], passed[::8][750:1500], atol=0.03)


def test_a_corrupt_channel_is_replaced_only_by_a_valid_one():
    pair = np.array([[[1], [2]]] * 3, np.float32)
    corrupt = np.array([[True, False], [False, True], [True, True]])
    assert replace_corrupt(pair, corrupt)[..., 0].tolist() == [[2, 2], [1, 1], [1, 2]]

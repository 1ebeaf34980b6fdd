import h5py
import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.staging.night_file import read_night_file, write_night_file
from scorer_app.staging.night_signals import read_night_signals
from tests.builders import recording_of


def noise(seed, rate=128, epochs=4):
    return np.random.default_rng(seed).normal(0, 6, round(epochs * 30 * rate))


def labelled(labels, rate=128):
    return recording_of({label: noise(i, rate) for i, label in enumerate(labels.split(","))}, rate)


def test_a_channel_of_unknown_kind_must_be_named_and_is_then_eeg():
    recording = labelled("Input 7,EMG Chin")
    with pytest.raises(ScorerError, match=r"--channels.*Input 7"):
        choose_channels(recording)
    assert [c.kind for c in choose_channels(recording, ["Input 7", "Input 7"])] == [ChannelKind.EEG]


@pytest.mark.parametrize(
    ("labels", "rate", "cause"),
    [(["Cz"], 128, "no channel named"), (["EMG Chin"], 128, "needs EEG"), (["C4"], 10, "too slow")],
)
def test_a_wrong_choice_is_refused(labels, rate, cause):
    with pytest.raises(ScorerError, match=cause):
        choose_channels(labelled("C4,EMG Chin", rate), labels)


@pytest.mark.parametrize("name", ["C4", "C4-M1"])
def test_a_bad_mastoid_spoils_the_channels_referred_to_it(name):
    electrode, mastoid = noise(0, 100), noise(1, 100)
    mastoid[3000:6000] = 0
    recording = recording_of({"C4": electrode, "M1": mastoid}, 100)
    [channel] = read_night_signals(recording, labels=[name]).channels
    assert channel.samples == pytest.approx(electrode - mastoid, abs=1e-4)
    assert channel.flags.tolist() == [0, FlagReason.FLAT, 0, 0]


@pytest.mark.parametrize(
    ("rate", "kept"), [(500, 100), (256, 100), (199.7, 100), (64, 64), (20, 20)]
)
def test_signals_keep_their_time_at_100_hz_or_their_own_rate(rate, kept):
    def wave(rate):
        return 30 * np.sin(2 * np.pi * 3 * np.arange(round(125 * rate)) / rate)

    [channel] = read_night_signals(recording_of({"C4-M1": wave(rate)}, rate)).channels
    assert channel.epochs.shape == (4, 30 * kept)
    assert channel.samples[kept:] == pytest.approx(wave(kept)[kept : 120 * kept], abs=0.2)


def test_a_gap_is_filled_and_flagged_even_if_the_given_flags_pass_it():
    samples = noise(0) + 900
    samples[30 * 128 : 50 * 128] = np.nan
    clean = Flags({"C4-M1": np.zeros(4, np.uint8)}, 4)
    [channel] = read_night_signals(recording_of({"C4-M1": samples}, 128), clean).channels
    assert channel.flags.tolist() == [0, FlagReason.NO_DATA, 0, 0]
    assert np.abs(channel.samples - 900).max() < 40


@pytest.fixture
def stored(tmp_path):
    signals = read_night_signals(labelled("C4-M1,EOG Été,EMG Chin"))
    signals.channels[1].flags[2] = FlagReason.MAINS
    write_night_file(signals, tmp_path / "night.h5")
    return signals, tmp_path / "night.h5"


def test_a_night_file_keeps_everything(stored):
    signals, path = stored
    for before, after in zip(signals.channels, read_night_file(path).channels, strict=True):
        assert (before.label, before.kind, before.rate_hz) == (
            after.label,
            after.kind,
            after.rate_hz,
        )
        assert np.array_equal(before.samples, after.samples)
        assert np.array_equal(before.flags, after.flags)


def test_a_night_file_with_a_changed_sample_is_refused(stored):
    signals, path = stored
    sample = signals.channels[0].samples[100:104].tobytes()
    path.write_bytes(path.read_bytes().replace(sample, bytes(16)))
    with pytest.raises(ScorerError, match="damaged"):
        read_night_file(path)


def test_a_newer_night_file_is_refused(stored):
    with h5py.File(stored[1], "r+") as file:
        file.attrs["version"] = 2
    with pytest.raises(ScorerError, match="newer"):
        read_night_file(stored[1])

import datetime

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings import mne_channels
from scorer_app.formats.recordings.reader import find_recordings, read_recording, recording_files
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import Gap
from tests.formats.recordings.other_files import (
    START,
    mne_raw,
    noise,
    write_brainvision,
    write_eeglab,
)

VALUES = noise(1000)


def assert_samples(night, values=VALUES):
    assert_allclose(np.transpose([c.read() for c in night.channels]), values, atol=1e-3)


def cut(path, byte_count):
    path.write_bytes(path.read_bytes()[:-byte_count])


@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
def test_brainvision_units_and_repeated_labels(tmp_path, orientation):
    channels = ["C3,,1,μV", "C3,,0.001,mV", r"a\1b,,0.000001,V", "C4"]
    night = read_recording(write_brainvision(tmp_path, VALUES, channels, (), orientation))
    assert (night.labels, night.start) == (["C3", "C3 (2)", "a,b", "C4"], START)
    assert {(c.kind, c.unit, c.rate_hz) for c in night.channels} == {("EEG", "uV", 100)}
    assert_samples(night)


def test_a_brainvision_pause_is_a_gap_that_moves_later_markers(tmp_path):
    markers = ["New Segment,,401,1,0,20240310000004000000", "Comment,Lights off,501,200,0"]
    night = read_recording(write_brainvision(tmp_path, VALUES, markers=markers))
    assert (night.gaps, night.events) == ((Gap(4, 10),), (Event(15, 2, "Lights off"),))
    assert_samples(night, np.insert(VALUES, 400, np.full((1000, 4), np.nan), axis=0))


def test_a_brainvision_pause_without_a_time_is_said(tmp_path):
    night = read_recording(write_brainvision(tmp_path, VALUES, markers=["New Segment,,401,1,0"]))
    assert "no usable time" in night.warnings[0]
    assert_samples(night)


def test_a_renamed_brainvision_set_opens_from_any_of_its_files(tmp_path):
    write_brainvision(tmp_path, VALUES)
    files = [
        (tmp_path / f"night{suffix}").rename(tmp_path / f"new{suffix}")
        for suffix in (".vhdr", ".eeg", ".vmrk")
    ]
    assert find_recordings(tmp_path) == files[:1]
    for file in files:
        assert recording_files(file) == files
        assert_samples(read_recording(file))


def test_brainvision_with_files_missing(tmp_path):
    path = write_brainvision(tmp_path, VALUES)
    path.with_suffix(".vmrk").unlink()
    assert "no marker file" in read_recording(path).warnings[0]
    path.with_suffix(".eeg").unlink()
    with pytest.raises(ScorerError, match=r"night\.eeg”, is missing"):
        read_recording(path)


def test_cut_brainvision_samples_open_only_if_multiplexed(tmp_path):
    path = write_brainvision(tmp_path, VALUES)
    cut(path.with_suffix(".eeg"), 30)
    assert "cut off" in read_recording(path).warnings[0]
    assert_samples(read_recording(path), VALUES[:-2])
    write_brainvision(tmp_path, VALUES, orientation="VECTORIZED")
    cut(path.with_suffix(".eeg"), 32)
    with pytest.raises(ScorerError, match="wrong length"):
        read_recording(path)


def test_samples_are_read_in_blocks_and_a_change_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(mne_channels, "_BLOCK_VALUES", 1200)
    monkeypatch.setattr(mne_channels, "_PAGE_VALUES", 500)
    night = read_recording(write_brainvision(tmp_path, VALUES))
    assert_samples(night)
    cut(tmp_path / "night.eeg", 16)
    with pytest.raises(ScorerError, match=r"night\.eeg.*changed"):
        night.channels[0].read(0, 10)


def test_real_brainvision_files_give_the_values_of_mne(samples):
    for path in samples("formats/brainvision/*.vhdr"):
        theirs, night = mne.io.read_raw_brainvision(path, verbose="error"), read_recording(path)
        assert night.start == theirs.info["meas_date"].replace(tzinfo=None)
        assert_allclose(night.channels[3].read(), theirs.get_data([3])[0] * 1e6, rtol=1e-6)


@pytest.mark.parametrize(
    ("saved", "name"), [(".fif", "a.fif"), (".fif", "a"), (".fif.gz", "a.fif.gz")]
)
def test_fif(tmp_path, saved, name):
    raw = mne_raw(VALUES).set_annotations(mne.Annotations([3], [1], ["Arousal"]))
    raw.save(tmp_path / f"raw{saved}", verbose="error")
    night = read_recording((tmp_path / f"raw{saved}").rename(tmp_path / name))
    assert (night.start, night.warnings) == (START + datetime.timedelta(seconds=2), ())
    assert [channel.kind for channel in night.channels] == ["EEG", "EOG", "breathing", "EEG"]
    assert night.events == (Event(3, 1, "Arousal"),)
    assert_samples(night)


def test_a_skip_in_a_fif_is_a_gap(tmp_path):
    raw = mne_raw(VALUES).set_annotations(mne.Annotations([3], [2], ["BAD_ACQ_SKIP"]))
    raw.save(tmp_path / "raw.fif", verbose="error")
    night, expected = read_recording(tmp_path / "raw.fif"), VALUES.copy()
    expected[300:500] = np.nan
    assert night.gaps == (Gap(3, 2),)
    assert_samples(night, expected)


@pytest.mark.parametrize("byte_count", [56 + 1616, 2000])
def test_a_cut_fif_opens_with_its_whole_buffers(tmp_path, byte_count):
    mne_raw(VALUES).save(tmp_path / "raw.fif", verbose="error")
    cut(tmp_path / "raw.fif", byte_count)
    night = read_recording(tmp_path / "raw.fif")
    assert "cut off" in night.warnings[0]
    assert_samples(night, VALUES[: 900 if byte_count < 2000 else 800])


def test_a_split_fif_is_one_recording(tmp_path):
    values = noise(100_000)
    parts = mne_raw(values).save(tmp_path / "raw.fif", split_size="2MB", verbose="error")
    assert len(parts) > 1
    assert recording_files(parts[0]) == list(parts)
    assert find_recordings(tmp_path) == [parts[0]]
    assert_samples(read_recording(parts[0]), values)
    parts[1].unlink()
    with pytest.raises(ScorerError, match="missing"):
        read_recording(parts[0])


@pytest.mark.parametrize(
    ("separate", "name"), [(True, "a.set"), (False, "a.set"), (False, "a.mat")]
)
def test_eeglab(tmp_path, separate, name):
    path = write_eeglab(tmp_path / name, VALUES, separate, [("Arousal", 101), ("boundary", 501)])
    night = read_recording(path)
    assert [channel.kind for channel in night.channels] == ["EEG", "EEG", "EOG", "EMG"]
    assert night.events[0] == Event(1, 0, "Arousal")
    assert "cut and joined" in night.warnings[0]
    assert len(recording_files(path)) == 1 + separate
    assert_samples(night)


def test_cut_eeglab_samples_open_and_epochs_are_refused(tmp_path):
    path = write_eeglab(tmp_path / "a.set", VALUES, separate=True)
    cut(path.with_suffix(".fdt"), 20)
    assert_samples(read_recording(path), VALUES[:-2])
    with pytest.raises(ScorerError, match="trials"):
        read_recording(write_eeglab(path, VALUES, trials=4))

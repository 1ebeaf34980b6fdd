import gzip

import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import (
    find_recordings,
    is_recording,
    read_recording,
    recording_files,
)
from tests.formats.recordings.edf_files import Signal, edf_bytes


def write_zmax(folder):
    folder.mkdir()
    for name in ("BATT", "EEG R", "EEG L", "dX"):
        signal = Signal(name, "uV" if "EEG" in name else "")
        (folder / f"{name}.edf").write_bytes(edf_bytes([signal]))
    return folder


def test_a_zmax_night_opens_from_its_folder_or_its_eeg(tmp_path):
    folder = write_zmax(tmp_path / "night")
    (folder / "another night.edf").write_bytes(edf_bytes())
    assert [path.stem for path in find_recordings(folder)] == ["EEG L", "another night"]
    assert not is_recording(folder)
    for path in (folder, folder / "EEG R.edf"):
        night = read_recording(path)
        assert night.labels == ["EEG L", "EEG R", "BATT", "dX"]
        assert [channel.kind for channel in night.channels] == ["EEG", "EEG", "other", "other"]
        assert [file.stem for file in recording_files(path)] == night.labels


def test_a_short_or_broken_zmax_signal_is_said(tmp_path):
    folder = write_zmax(tmp_path / "night")
    (folder / "dX.edf").write_bytes(edf_bytes([Signal("dX")], records=5))
    (folder / "BATT.edf").write_bytes(edf_bytes([Signal("BATT")])[:520])
    night = read_recording(folder)
    assert (night.labels, night.duration_s) == (["EEG L", "EEG R", "dX"], 10)
    assert [warning[:12] for warning in night.warnings] == ["“BATT” was l", "“dX” lasts 5"]


def test_a_cohort_lists_each_night_once_with_the_broken_ones(tmp_path):
    write_zmax(tmp_path / "z")
    (tmp_path / "results").mkdir()
    files = {
        "a.edf": edf_bytes([Signal("EEG L")]),
        "b.data": edf_bytes([Signal("EEG L")]),
        "broken.edf": b"nothing",
        "._a.edf": b"\0\5\x16\7",
        "a-Hypnogram.edf": edf_bytes([Signal("EDF Annotations")]),
        "a.csv": b"epoch,onset_s,duration_s,stage\n1,0,30,W\n",
        "a.txt": b"0       \n" * 99,
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert [path.name for path in find_recordings(tmp_path)] == [
        "a.edf",
        "b.data",
        "broken.edf",
        "z",
    ]
    assert [name for name in files if is_recording(tmp_path / name)] == ["a.edf", "b.data"]
    assert find_recordings(tmp_path / "z") == [tmp_path / "z"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing.edf", "cannot be read"), ("", "folder"), ("a.pdf", "known format")],
)
def test_what_is_no_recording_is_refused(tmp_path, name, cause):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.7")
    assert not is_recording(tmp_path / name)
    with pytest.raises(ScorerError, match=cause):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (gzip.compress(edf_bytes()), "a.edf.gz", "compressed archive.*Unpack"),
        (b"PK\3\4 a.edf", "a.edf", "zip archive"),
        ("version https://git-lfs.github.com/spec/v1\n", "a.edf", "not downloaded"),
        ("\n<!DOCTYPE html><title>Sign in</title>", "a.edf", "web page"),
        (bytes(5000), "a.edf", "blank at its start"),
        (b"\xef\xbb\xbf" + edf_bytes(), "a.edf", "edited as text"),
        (b"\x89HDF\r\n", "a.h5", "HDF5"),
        (b"\1\2\3", "a.ndf", "Nox.*Export the recording as EDF"),
        (b"\1\2\3", "a.eeg", "no .vhdr"),
        ('<xdf:OpenXDF xmlns:xdf="x"><xdf:SleepStages>', "a.xdf", "OpenXDF"),
        ("<PSGAnnotation></PSGAnnotation>", "a.xml", "a scoring.*as the hypnogram"),
        ("W\nN1\nN2\n", "a.txt", "a scoring"),
        ('"Actiware Export File"', "a.csv", "actigraphy data"),
        ("timestamps,X,Y,Z\n1,0,0,1\n", "a.csv", "motion or pulse"),
        ("slp01a 4 250 1800000\nslp01a.dat 212 ECG\n", "a.hea", "WFDB header"),
        ("a,b\n1,2\n", "a.csv", "This is not a recording in a known format"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_a_refusal_says_what_the_file_is(opened, content, name, cause):
    with pytest.raises(ScorerError, match=cause):
        opened(content, name)


def test_no_real_scoring_or_actigraphy_file_passes_for_a_recording(samples):
    paths = [*samples("formats/hyp_*/*"), *samples("formats/actiware/*")]
    assert not any(map(is_recording, paths))

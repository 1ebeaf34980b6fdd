"""Whatever happens to a valid file, the outcome is a sound recording or our own error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings import limits
from scorer_app.formats.recordings.reader import is_recording, read_recording
from tests.formats.recordings import other_files as files
from tests.formats.recordings.edf_files import Signal, edf_bytes, stamps

VALUES, NUMBERS = files.noise(120), np.arange(120)
TOKENS = [b"-1", b"0", b"99999999", b"1e308", b"1e-300", b"nan", b"inf", b"\xff" * 4, b"\0" * 8]
TOKENS += [b"\n", b"\r", b'"', b",", b";", b"        ", b"\x14", b"\x7f\xff\xff\xff"]
DAMAGE = st.lists(
    st.tuples(
        st.sampled_from(["overwrite", "overwrite", "overwrite", "insert", "delete", "cut"]),
        st.integers(0, 1100) | st.integers(0, 1 << 16),
        st.sampled_from(TOKENS) | st.binary(min_size=1, max_size=4),
    ),
    min_size=1,
    max_size=3,
)


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_fif(path):
    return files.mne_raw(VALUES).save(path.with_suffix(".fif"), verbose="error")[0]


def write_xdf(path):
    eeg = files.xdf_stream(1, "EEG", 100, NUMBERS / 100, VALUES, files.MUSE_LABELS)
    return written(path, files.xdf_bytes(files.xdf_stream(2, "Markers", 0, [1.0], ["a"]), eeg))


def write_edf(path, **options):
    signals = [Signal(size=20), Signal("SpO2", "%", size=1)]
    return written(path, edf_bytes(signals, 3, stamps(0, 1, 5), reserved="EDF+D", **options))


def write_brainvision(path):
    markers = ["New Segment,,41,1,0,20240310000004000000", "Comment,a,51,1,0"]
    return files.write_brainvision(path.parent, VALUES, markers=markers)


WRITERS = {
    "EDF": write_edf,
    "BDF": lambda path: write_edf(path, sample_bytes=3),
    "muse-lsl": lambda path: written(path, files.muse_lsl_text(NUMBERS / 256, VALUES, [5])),
    "Mind Monitor": lambda path: written(path, files.mind_monitor_text(NUMBERS / 256, VALUES)),
    "OpenBCI": lambda path: written(path, files.openbci_text(NUMBERS, VALUES)),
    "old OpenBCI": lambda path: written(path, files.openbci_text(NUMBERS, VALUES, 3)),
    "XDF": write_xdf,
    "BrainVision header": write_brainvision,
    "BrainVision markers": lambda path: write_brainvision(path).with_suffix(".vmrk"),
    "FIF": write_fif,
    "EEGLAB": lambda path: files.write_eeglab(path.with_suffix(".set"), VALUES),
}


def damaged(content, damage):
    for how, position, token in damage:
        at = position % max(len(content), 1)
        kept = {"overwrite": at + len(token), "insert": at, "delete": at + len(token)}
        new = token if how in ("overwrite", "insert") else b""
        content = content[:at] + new + content[kept.get(how, len(content)) :]
    return content


def check_outcome(path):
    is_recording(path)
    try:
        night = read_recording(path)
        pages = [channel.read(0, 2000) for channel in night.channels]
    except ScorerError as error:
        return error.path
    assert 0 < night.duration_s <= limits.MAX_DURATION_S * 1.01
    assert len(set(night.labels)) == len(pages) > 0
    assert all(page.dtype == np.float32 and not np.isinf(page).any() for page in pages)
    assert all(0 < channel.rate_hz <= limits.MAX_RATE_HZ for channel in night.channels)
    assert all(np.isfinite(event.end_s) for event in night.events)
    return night.path


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_damaged_file_opens_or_is_refused_by_name(tmp_path, write):
    path = write(tmp_path / "night")
    sound = path.read_bytes()
    assert read_recording(path).channels

    @settings(max_examples=60)
    @given(DAMAGE)
    def check(damage):
        assert check_outcome(written(path, damaged(sound, damage))).parent == tmp_path

    check()

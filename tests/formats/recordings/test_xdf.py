import numpy as np
import pytest
from numpy.testing import assert_allclose

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Cancelled
from scorer_app.sleep.recording import Gap
from tests.formats.recordings.other_files import (
    MUSE_LABELS,
    START,
    noise,
    xdf_bytes,
    xdf_chunk,
    xdf_stream,
)

VALUES = noise(1000)
STAMPS = 5000 + np.arange(1000) / 100
EEG = xdf_stream(1, "EEG", 100, STAMPS, VALUES, MUSE_LABELS)


def test_streams_share_one_clock(opened):
    stamps = STAMPS + 3 * (STAMPS >= 5004)
    night = opened(
        xdf_bytes(
            xdf_stream(2, "Accel", 10, 5002 + np.arange(50) / 10, noise(50, 1), ["X"], "g"),
            xdf_stream(1, "EEG", 100, stamps, VALUES / 1e6, MUSE_LABELS, "volts"),
            xdf_stream(3, "Markers", 0, [5008.5], ["Lights off"]),
        )
    )
    assert (night.labels, night.start, night.warnings) == ([*MUSE_LABELS, "X"], START, ())
    assert (night.duration_s, night.gaps) == (13, (Gap(4, 3),))
    assert [(event.onset_s, event.label) for event in night.events] == [
        (pytest.approx(8.5), "Lights off")
    ]
    assert_allclose(night.channel("AF7").read(700), VALUES[400:, 1], atol=1e-3)
    assert_allclose(night.channel("X").read(19), [np.nan, *noise(50, 1)[:, 0]], atol=1e-3)


def test_a_cut_file_opens_up_to_the_cut(opened):
    night = opened(xdf_bytes(EEG)[:-500])
    assert night.duration_s == 9
    assert "cut off" in night.warnings[0]


def test_a_damaged_chunk_becomes_a_gap(opened):
    content = bytearray(xdf_bytes(EEG))
    count = content.index(b"\x01\x64\x08", len(content) // 2)
    content[count : count + 5] = b"\x04\xff\xff\xff\x7f"
    night = opened(bytes(content))
    assert (night.duration_s, [gap.duration_s for gap in night.gaps]) == (10, [1])
    assert_allclose(night.channels[0].read(900), VALUES[900:, 0], atol=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (xdf_bytes(xdf_stream(3, "Markers", 0, [1.0], ["a"])), "no stream of samples"),
        (xdf_bytes(xdf_stream(1, "EEG", 100, [1.0], noise(1, 513))), "limit is 512"),
        (xdf_bytes(xdf_chunk(1, b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), EEG), "DTD"),
    ],
    ids=["markers only", "channels", "entities"],
)
def test_refusals(opened, content, cause):
    with pytest.raises(ScorerError, match=cause):
        opened(content)


def test_cancelling_gets_through_pyxdf(opened):
    def cancel(fraction, activity):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_recording(opened(xdf_bytes(EEG)).path, cancel)


def test_a_real_file_whose_clock_resets(shared):
    night = read_recording(shared / "formats" / "xdf_lsl" / "clock_resets.xdf")
    assert night.channels[0].rate_hz == pytest.approx(93, abs=0.2)
    assert max(gap.duration_s for gap in night.gaps) == pytest.approx(273.5, abs=0.2)
    assert np.isfinite(night.channels[0].read()).sum() == 27_815
    assert len(night.events) == 175

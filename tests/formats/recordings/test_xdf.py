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
    xdf_clock_offset,
    xdf_pieces,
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


UNIX = 1_710_025_190.0  # When the file's header says that the recorder was started.
CLOCKS = {
    "EEG in Unix time": (UNIX, 1, 5000),
    "EEG in Unix milliseconds": (UNIX, 1000, 5000),
    "others in Unix time": (5000, 1, UNIX),
    "two computers": (5000, 1, 90_000),
}


@pytest.mark.parametrize(("eeg_at", "scale", "others_at"), CLOCKS.values(), ids=CLOCKS)
def test_streams_on_different_clocks_are_placed_by_arrival(opened, eeg_at, scale, others_at):
    seconds = np.arange(1000) / 100
    eeg = xdf_pieces(1, "EEG", 100, (eeg_at + seconds) * scale, VALUES, MUSE_LABELS)
    belt = xdf_pieces(2, "Resp", 10, others_at + seconds[400::10], noise(60, 1), ["X"], "g", 10)
    marks = xdf_pieces(3, "Markers", 0, [others_at + 6.5], ["Lights off"])
    by_second = [eeg[1 + s] + (belt[s - 3] if s >= 4 else b"") for s in range(10)]
    night = opened(xdf_bytes(eeg[0], belt[0], marks[0], *by_second[:7], marks[1], *by_second[7:]))
    assert (night.channels[0].rate_hz, night.gaps) == (pytest.approx(100), ())
    assert [event.onset_s for event in night.events] == [pytest.approx(6.5, abs=1)]
    assert np.isnan(night.channel("X").read()).sum() == pytest.approx(40, abs=10)
    assert "“Resp” is not on the clock of “EEG”. It was placed by when" in night.warnings[0]


@pytest.mark.parametrize(
    ("eeg_at", "others", "onsets", "how"),
    [
        (5000, xdf_stream(3, "M", 0, [UNIX + 4], ["a"]), [4], "recorder was started"),
        (UNIX, xdf_stream(3, "M", 0, [74], ["a"]) + xdf_clock_offset(3, 70, 0), [4], "started"),
        (UNIX, xdf_stream(3, "M", 0, [74], ["a"]), [], "left out"),
        (
            UNIX,
            xdf_stream(3, "M", 0, [74], ["a"]) + xdf_stream(2, "A", 1, [70, 71], noise(2, 1)),
            [4],
            "start together",
        ),
        (5000, xdf_stream(3, "M", 0, [0, 5004], ["a", "b"]), [4], "1 marker over an hour"),
    ],
    ids=["by the header", "by a clock offset", "by nothing", "by another stream", "a stray"],
)
def test_markers_never_lie_years_away(opened, eeg_at, others, onsets, how):
    eeg = xdf_stream(1, "EEG", 100, STAMPS - 5000 + eeg_at, VALUES, MUSE_LABELS)
    night = opened(xdf_bytes(eeg, others))
    assert [event.onset_s for event in night.events] == pytest.approx(onsets, abs=0.01)
    assert night.duration_s == pytest.approx(10)
    assert how in night.warnings[0]


def test_offsets_of_the_computer_s_clock_do_not_move_unix_stamps(opened):
    offsets = [xdf_clock_offset(1, 70 + 5 * step, 1e-6 * step) for step in range(3)]
    eeg = xdf_stream(1, "EEG", 100, STAMPS - 5000 + UNIX, VALUES, MUSE_LABELS)
    night = opened(xdf_bytes(eeg, *offsets, xdf_stream(3, "M", 0, [UNIX + 4], ["a"])))
    assert (night.events[0].onset_s, night.warnings) == (pytest.approx(4, abs=0.01), ())


def test_a_device_that_connects_again_keeps_its_place_on_the_shared_clock(opened):
    again = xdf_stream(2, "EEG", 100, STAMPS + 600, VALUES, MUSE_LABELS)
    assert opened(xdf_bytes(EEG, again)).duration_s == pytest.approx(610)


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

import datetime
import os
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import ChannelKind, Gap
from tests.formats.recordings.edf_files import Signal, edf_bytes, microvolts, stamps

START = datetime.datetime(2024, 3, 9, 22, 30, 15)


def assert_values(channel, count=1000, scale=1):
    assert_allclose(channel.read(), microvolts(count) * scale, rtol=1e-5, atol=1e-4 * scale)


def warned(recording, words):
    return any(words in warning for warning in recording.warnings)


@pytest.mark.parametrize(("sample_bytes", "name"), [(2, "A.REC"), (3, "a.edf"), (2, "a.bdf")])
def test_a_sound_file_opens_without_warnings_whatever_its_name(opened, sample_bytes, name):
    night = opened(edf_bytes(sample_bytes=sample_bytes), name)
    assert (night.start, night.duration_s, night.warnings) == (START, 10, ())
    assert night.channels[0].limits == (-200, 200)
    assert "Doe_Jane" in night.patient
    assert "Doe" not in repr(night)
    assert_values(night.channels[0])


def test_a_file_cut_inside_a_record_keeps_its_whole_records(opened):
    night = opened(edf_bytes()[:-250])
    assert night.duration_s == 8
    assert warned(night, "cut off")
    assert_values(night.channels[0], 800)


@pytest.mark.parametrize("count", [-1, 0, "", 4])
def test_the_size_of_the_file_mends_a_wrong_record_count(opened, count):
    night = opened(edf_bytes(record_count=count))
    assert warned(night, "10 whole records")
    assert_values(night.channels[0])


def test_a_wrong_header_size_is_believed_only_if_the_file_agrees(opened):
    assert_values(opened(edf_bytes(header_bytes=256)).channels[0])
    content = edf_bytes(header_bytes=562)
    padded = opened(content[:512] + b" " * 50 + content[512:])
    assert_values(padded.channels[0])
    assert warned(padded, "562 bytes")


@pytest.mark.parametrize("date", ["", "00.00.00", "01.01.85", "xx.xx.xx", "31.02.24", b"\0" * 8])
def test_a_dummy_date_leaves_the_time(opened, date):
    night = opened(edf_bytes(date=date, recording="Startdate X X X X"))
    assert night.start == START.time()
    assert warned(night, "date")


@pytest.mark.parametrize(
    "fields",
    [
        {"time": "22:30:15"},
        {"time": "223015"},
        {"date": " 9/ 3/24"},
        {"date": "09.03.yy", "recording": "Startdate 09-MAR-2024 X X X"},
        {"date": "01.01.85", "recording": "Startdate 09-Mar-2024 X X X"},
    ],
)
def test_the_start_may_be_spelled_in_other_ways(opened, fields):
    assert opened(edf_bytes(**fields)).start == START


def test_the_long_date_gives_the_century_and_wins_a_disagreement(opened):
    old = opened(edf_bytes(date="09.03.79", recording="Startdate 09-MAR-1979"))
    assert (old.start.year, old.warnings) == (1979, ())
    swapped = opened(edf_bytes(date="03.09.24", recording="Startdate 09-MAR-2024"))
    assert swapped.start == START
    assert warned(swapped, "two start dates")


def test_an_unreadable_time_is_not_taken_for_midnight(opened):
    night = opened(edf_bytes(time="25.61.00"))
    assert night.start is None
    assert warned(night, "start time")


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        *((unit, 1) for unit in ("uV", "UV", "uv", "µV", "μV", b"\xb5V", b"\x83\xcaV", "microV")),
        *(("mV", 1e3), ("mv", 1e3), ("V", 1e6), ("Volts", 1e6), ("nV", 1e-3)),
    ],
)
def test_every_voltage_comes_out_in_microvolts(opened, unit, scale):
    night = opened(edf_bytes([Signal(unit=unit, low=-200 / scale, high=200 / scale)]))
    assert (night.channels[0].unit, night.warnings) == ("uV", ())
    assert night.channels[0].limits == pytest.approx((-200, 200))
    assert_values(night.channels[0])


@pytest.mark.parametrize(("limit", "assumed"), [(200, "uV"), (0.2, "mV"), (0.0002, "V")])
def test_a_missing_unit_is_inferred_and_said(opened, limit, assumed):
    night = opened(edf_bytes([Signal(unit="", low=-limit, high=limit)]))
    assert warned(night, f"so {assumed} was assumed")
    assert_values(night.channels[0])


def test_a_unit_that_makes_the_eeg_absurd_is_doubted(opened):
    assert warned(opened(edf_bytes([Signal(unit="V")])), "too large")
    assert warned(opened(edf_bytes([Signal(low=-0.0002, high=0.0002)])), "too small")


def test_decimal_commas_and_inverted_limits_calibrate(opened):
    signals = [Signal(low="-200,0", high="200,00"), Signal("C4", low=200, high=-200)]
    night = opened(edf_bytes(signals, record_s="0,5"))
    assert (night.channels[0].rate_hz, night.channels[1].limits) == (200, (-200, 200))
    assert_values(night.channels[0])
    assert_allclose(night.channels[1].read(), -microvolts(1000), atol=1e-4)


@pytest.mark.parametrize("fault", [{"low": 200}, {"digital_low": 2000}, {"high": "n/a"}])
def test_a_channel_without_a_scale_is_unusable_and_the_others_open(opened, fault):
    night = opened(edf_bytes([Signal("F3", **fault), Signal("C3")]))
    assert np.isnan(night.channel("F3").read()).all()
    assert [channel.label for channel in night.of_kind(ChannelKind.EEG)] == ["C3"]
    assert warned(night, "“F3”: unusable")
    assert_values(night.channel("C3"))


def test_labels_are_decoded_and_made_unique(opened):
    labels = ["C3", "C3", "C3 (2)", "Kinn ü", "Kinn ö".encode("latin-1"), "", "Débit bucco-naé"]
    night = opened(edf_bytes([Signal(label) for label in labels]))
    assert night.labels == [
        *("C3", "C3 (2)", "C3 (2) (2)", "Kinn ü", "Kinn ö", "Channel 6", "Débit bucco-na")
    ]
    assert warned(night, "same label")


def test_rates_stay_apart_and_impedances_are_not_eeg(opened):
    signals = [Signal("C3-M2"), Signal("C3-M2 (Imp)", "Ohm", size=1), Signal("C4", "kOhm", size=7)]
    night = opened(edf_bytes([*signals, Signal("Empty", size=0)]))
    assert [(c.kind, c.rate_hz) for c in night.channels] == [
        ("EEG", 100),
        ("other", 1),
        ("other", 7),
    ]
    assert_values(night.channels[2], 70)
    assert warned(night, "“Empty”: left out")


@pytest.mark.parametrize("reserved", ["EDF+D", "EDF+C"])
def test_gaps_stay_gaps(opened, reserved):
    signals = [Signal(), Signal("SpO2", "%", size=1)]
    night = opened(edf_bytes(signals, 6, stamps(0, 1, 2, 10, 11, 12), reserved=reserved))
    assert (night.duration_s, night.gaps) == (13, (Gap(3, 7),))
    assert warned(night, "marked continuous") == (reserved == "EDF+C")
    for channel in night.channels:
        rate = int(channel.rate_hz)
        expected = np.insert(microvolts(6 * rate), 3 * rate, np.full(7 * rate, np.nan))
        assert_allclose(channel.read(), expected, atol=1e-4)
        assert_allclose(
            channel.read(2 * rate, 11 * rate), expected[2 * rate : 11 * rate], atol=1e-4
        )


@pytest.mark.parametrize("onsets", [(0, 0, 0, 0), (0, 30, 60, 90)])
def test_senseless_stamps_in_a_continuous_file_are_passed_over(opened, onsets):
    night = opened(edf_bytes(None, 4, stamps(*onsets)))
    assert (night.duration_s, night.gaps) == (4, ())
    assert warned(night, "end to end")


def test_events_count_from_a_start_with_a_fraction(opened):
    annotations = stamps(0.25, 1.25, 2.25)
    annotations[1] += b"+1.75\x152.5\x14\xc9veil\x14Two\x14\0\0\0+2,25\x14\xc3\xa9\x14\0junk\0"
    annotations[2] = b"+2.25\x14\x14+3.25\x151\x14Unended\x14"
    night = opened(edf_bytes(None, 3, annotations))
    assert night.start == START + datetime.timedelta(seconds=0.25)
    assert night.events == (
        *(Event(1.5, 2.5, "Two"), Event(1.5, 2.5, "Éveil"), Event(2, 0, "é")),
        Event(3, 1, "Unended"),
    )
    assert warned(night, "damaged")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (edf_bytes()[:100], "inside its header"),
        (edf_bytes()[:600], "first whole record"),
        (edf_bytes(signal_count=9999), "9999 signals"),
        (edf_bytes(signal_count="many"), "number of signals"),
        (edf_bytes(record_count=99999999), "limit is 14"),
        (edf_bytes(record_s=0), "no length"),
        (edf_bytes(record_s="1e-9"), "rate"),
        (edf_bytes([Signal(size=1)] * 513), "limit is 512"),
        (edf_bytes(None, 2, stamps(0, 9_999_999), reserved="EDF+D"), "limit is 14"),
        (edf_bytes(None, 3, stamps(0, 5, 2), reserved="EDF+D"), "back in time"),
        (edf_bytes([Signal("EDF Annotations")]), "only events"),
        (edf_bytes([Signal("Crc16", size=1)], 2, stamps(0, 0), record_s="0.00"), "only events"),
        (edf_bytes([Signal("Crc16", size=1)], 2, stamps(0, 1)), "only events"),
        (edf_bytes([Signal("Dummy", size=2)], 2, stamps(0, 0), record_s=0), "only events"),
        (edf_bytes(None, 2, stamps(0, 1), record_s=0), "no length"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_hopeless_file_is_refused_with_its_cause_in_little_memory(opened, content, cause):
    tracemalloc.start()
    with pytest.raises(ScorerError, match=cause) as refusal:
        opened(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert refusal.value.path.name == "night.data"
    assert peak < 10_000_000


@pytest.mark.parametrize("other_size", [2000, 20_000])
def test_a_channel_of_a_large_file_is_read_in_bounded_memory(opened, other_size):
    records = 6_000_000 // other_size
    night = opened(edf_bytes([Signal("Sound", size=other_size), Signal(size=20)], records))
    tracemalloc.start()
    samples = night.channels[1].read(7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000
    assert_allclose(samples, microvolts(records * 20)[7:], atol=1e-4)


def test_threads_read_pages_side_by_side(opened):
    channel = opened(edf_bytes(records=200)).channels[0]
    whole, starts = channel.read(), range(0, 19_000, 37)
    with ThreadPoolExecutor(4) as pool:
        pages = list(pool.map(lambda start: channel.read(start, start + 300), starts))
    assert_array_equal(pages, [whole[start : start + 300] for start in starts])


def test_a_file_that_changes_or_vanishes_is_reported_by_name(opened):
    night = opened(edf_bytes())
    night.channels[0].read()
    night.path.write_bytes(edf_bytes([Signal(high=900)]))
    os.utime(night.path, (1, 1))
    with pytest.raises(ScorerError, match=r"night\.data.*changed"):
        night.channels[0].read()
    night.path.unlink()
    with pytest.raises(ScorerError, match=r"night\.data.*cannot be read"):
        night.channels[0].read()


def test_reading_edf_imports_no_slow_library(opened):
    code = (
        "import pathlib, sys; from scorer_app.formats.recordings.reader import read_recording;"
        "read_recording(pathlib.Path(sys.argv[1])).channels[0].read();"
        "print({'scipy', 'pandas', 'mne'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", code, opened(edf_bytes()).path])
    assert output.strip() == b"set()"


def test_real_files_give_the_values_of_edfio(samples):
    for path in [*samples("formats/edf/*"), *samples("formats/bdf/*")]:
        theirs = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
        for channel, signal in zip(read_recording(path).channels, theirs.signals, strict=True):
            samples, scale = channel.read(), 1e6 if signal.physical_dimension == "V" else 1
            assert channel.rate_hz == signal.sampling_frequency
            assert_allclose(samples[~np.isnan(samples)], signal.data * scale, rtol=1e-6, atol=1e-5)

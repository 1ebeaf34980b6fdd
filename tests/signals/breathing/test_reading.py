from dataclasses import replace

import numpy as np
import pytest

from scorer_app.formats.recordings.reader import read_recording
from scorer_app.signals.breathing.reading import read_breathing
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.breathing.position import BodyPosition
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import BREATHING_EVENTS
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel, Recording


def recording_with(signals, rate=1.0):
    channels = tuple(
        Channel.from_samples(label, kind_of(label), rate, np.array(values, "f4"), "")
        for label, values in signals.items()
    )
    return Recording(channels, channels[0].sample_count / rate)


def trace(*corners):
    """Ten minutes that begin at 96 and pass through each `(second, SpO2)`."""
    return np.interp(np.arange(600), *zip((0, 96), *corners, strict=True))


def oximetry_of(spo2, rate=1.0):
    return read_breathing(recording_with({"SpO2": spo2}, rate)).oximetry


def falls_in(spo2, rate=1.0):
    return [(found.baseline, found.nadir) for found in oximetry_of(spo2, rate).desaturations]


DIP = ((200, 96), (220, 90), (235, 96))


@pytest.mark.parametrize(
    ("corners", "falls"),
    [
        (DIP, [(96, 90)]),
        (((200, 96), (220, 93), (235, 96)), [(96, 93)]),
        (((200, 96), (220, 94), (235, 96)), []),
        (((200, 96), (220, 88), (230, 93), (250, 89), (260, 96)), [(96, 88), (93, 89)]),
        (((200, 96), (210, 92), (213, 93), (225, 88), (235, 96)), [(96, 88)]),
        (((200, 96), (230, 88)), [(96, 88)]),
        (((599, 90),), []),
        (((200, 96), (205, 99), (220, 96)), []),
        (((200, 96), (230, 55), (238, 96)), [(96, 55)]),
    ],
)
def test_a_desaturation_is_a_fall_from_the_level_before_it(corners, falls):
    assert falls_in(trace(*corners).round()) == falls


@pytest.mark.parametrize(
    "junk",
    [[0] * 40, [127] * 40, [np.nan] * 40, [70] * 90, [85] * 20, [90] * 2, [50] * 200],
)
@pytest.mark.parametrize("slide", [[], [93, 88, 80]])
def test_a_probe_that_is_off_or_jumps_is_left_out(junk, slide):
    spo2 = trace()
    written = junk if 80 < junk[0] < 96 else [*slide, *junk, *slide[::-1]]
    spo2[200 : 200 + len(written)] = written
    oximetry = oximetry_of(spo2)
    assert oximetry.desaturations == ()
    assert set(oximetry.spo2[np.isfinite(oximetry.spo2)]) == {96}
    assert np.isnan(oximetry.spo2).sum() <= len(written) + 6


def test_no_fall_is_measured_across_a_dropout_or_into_one():
    spo2 = trace((190, 96), (200, 91)).round()
    spo2[200:260] = 0
    assert falls_in(spo2) == []


def test_a_lost_sample_does_not_cut_a_fall_in_two():
    spo2 = trace((200, 96), (240, 84), (255, 96)).round()
    spo2[220] = 0
    assert falls_in(spo2) == [(96, 84)]


@pytest.mark.parametrize("rate", [0.5, 3, 25.6, 200])
@pytest.mark.parametrize("scale", [1, 0.01])
def test_the_rate_and_the_unit_do_not_matter(rate, scale):
    held = trace(*DIP).round()[(np.arange(round(600 * rate)) / rate).astype(int)]
    assert falls_in(held * scale, rate) == [(96, 90)]


def test_whole_points_stored_inexactly_are_whole_and_tenths_stay_tenths():
    whole = trace((200, 96), (220, 93), (235, 96)).round()
    assert falls_in(np.where(whole == 96, 95.8, whole + 0.1)) == [(96, 93)]
    assert falls_in(trace((200, 96), (220, 93.4), (235, 96))) == []


def test_the_channel_whose_probe_was_on_is_used():
    both = recording_with({"SpO2": np.zeros(600), "SaO2": trace()})
    assert read_breathing(both).oximetry.label == "SaO2"
    off = read_breathing(recording_with({"SpO2": np.zeros(600)}))
    assert off.oximetry is None
    assert "probe off all night" in off.warnings[0]


def names_of(positions):
    return [BodyPosition(value).label for value in positions]


def test_position_is_in_words_only_where_its_coding_is_known():
    coded = recording_with({"Position": [1, 3, 7]})
    assert read_breathing(coded).positions is None
    codes = {1: BodyPosition.SUPINE, 3: BodyPosition.LEFT}
    assert names_of(read_breathing(coded, codes).positions) == ["Supine", "Left", "Unknown"]
    angles = read_breathing(recording_with({"PosAngle": [-10, 350, -90, 170, np.nan]})).positions
    assert names_of(angles) == ["Supine", "Supine", "Side", "Prone", "Unknown"]


def test_annotations_give_the_position_until_the_next():
    labels = ("Left", "POSITION-SUPINE", "Back pain", "Body position change to left|POSITION-LEFT")
    events = tuple(Event(second, 0, label) for second, label in enumerate(labels))
    positions = read_breathing(replace(recording_with({"C3": [0] * 5}), events=events)).positions
    assert names_of(positions) == ["Unknown", "Supine", "Supine", "Left", "Left"]


def test_the_synthetic_night_breathes_without_changing_its_eeg(tmp_path):
    night = synthetic_night(120, with_breathing=True)
    assert np.array_equal(night.psg.channels[3].read(), synthetic_night(120).psg.channels[3].read())
    signals = read_breathing(read_recording(write_pair(night, tmp_path)[Device.PSG]))
    ends = [event.end_s for event in night.hypnogram.events if event.kind in BREATHING_EVENTS]
    assert len(ends) > 1
    nadirs = [found.nadir_s for found in signals.oximetry.desaturations]
    assert nadirs == pytest.approx(np.add(ends, 12), abs=5)
    assert set(names_of(signals.positions)) == {"Supine", "Left", "Right"}


@pytest.mark.parametrize("scale", [0.01, 10, 1e3, 1e4, 1e6])
@pytest.mark.parametrize("off", [0, 255])
def test_an_spo2_on_another_scale_is_read_as_per_cent(scale, off):
    spo2 = trace(*DIP).round()
    spo2[400:440] = off
    assert falls_in(spo2 * scale) == [(96, 90)]


def test_whole_points_through_an_analogue_lead_count_as_whole():
    whole = trace(
        (200, 96), (220, 90), (260, 90), (275, 93), (300, 93), (320, 90), (335, 96)
    ).round()
    # Eight bits for 0 to 100%, rounded down, and a little noise.
    stored = np.floor(whole * 2.55) / 2.55 - 0.05 + np.random.default_rng(0).normal(0, 0.03, 600)
    assert stored.min() < 89.8
    assert np.array_equal(oximetry_of(stored).spo2, whole)
    assert falls_in(stored) == [(96, 90), (93, 90)]


@pytest.mark.parametrize("spread", [0.2, 0.3, 0.5, 1])
def test_an_oximeter_that_gives_tenths_keeps_them(spread):
    tenths = (90.2 + spread * 1.4 * np.sin(np.arange(600) / 20)).round(1)
    assert oximetry_of(tenths).spo2 == pytest.approx(tenths)

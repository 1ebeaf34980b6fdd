"""`montages.tsv` has label sets in the spellings of public cohorts and vendors, some shortened."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scorer_app.errors import ScorerError
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.spectrogram import slow_wave_channel, spectrogram_channel
from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.channel_choice import channel_uses, choice_warnings, choose_channels
from scorer_app.staging.night_signals import read_night_signals
from tests.builders import recording_of

RATE = 100
with Path(__file__).with_name("montages.tsv").open(encoding="utf-8", newline="") as table:
    MONTAGES = list(csv.DictReader(table, delimiter="\t"))


def labelled(labels, **gains):
    random = np.random.default_rng(0)
    signals = {n: random.normal(0, 20, 120 * RATE) * gains.get(n, 1) for n in labels.split("|")}
    return recording_of(signals, RATE)


def chosen(recording, *labels):
    return "|".join(channel.label for channel in choose_channels(recording, labels))


def warnings_of(recording, *labels):
    return choice_warnings(recording, choose_channels(recording, labels))


@pytest.mark.parametrize("montage", MONTAGES, ids=[each["source"] for each in MONTAGES])
def test_the_montages_of_cohorts_and_vendors(montage):
    recording = labelled(montage["labels"])
    assert chosen(recording) == montage["staged"]
    assert warnings_of(recording) == []
    # What staging reports can be given back to it.
    assert chosen(recording, *montage["staged"].split("|")) == montage["staged"]


@pytest.mark.parametrize(
    ("labels", "name", "weights"),
    [
        ("M2:C3|C4", "M2:C3", [-1, 0]),
        ("C3-Cz|M2-Cz", "C3-M2", [1, -1]),
        ("C3|M2", "C3", [1, -1]),
        ("F3|C3|M2", "F3-C3", [1, -1, 0]),
        ("EEG F3-Ref|EEG C3-Ref", "EEG F3-Ref-EEG C3-Ref", [1, -1]),
        ("Input 1|Input 2", "Input 2 - Input 1", [-1, 1]),
        ("TP9|AF7|AF8|TP10", "AF7", [0, 1, 0, 0]),
    ],
)
def test_a_named_channel_has_the_samples_that_its_name_promises(labels, name, weights):
    recording = labelled(labels)
    [staged] = read_night_signals(recording, labels=[name]).channels
    assert staged.kind is ChannelKind.EEG
    expected = np.array(weights) @ [channel.read() for channel in recording.channels]
    assert_allclose(staged.samples, expected, atol=1e-3)


@pytest.mark.parametrize("name", ["C3-C3", "C3-Cz", "C3-"])
def test_a_difference_needs_two_stored_channels(name):
    with pytest.raises(ScorerError, match=r"no channel named.*A-B: C3, C4"):
        choose_channels(labelled("C3|C4"), [name])


def test_a_difference_can_be_checked_for_faults():
    assert list(flag_recording(labelled("F3|C3"), ["F3-C3"]).reasons) == ["F3-C3"]


@pytest.mark.parametrize(
    ("gain", "fault"),
    [
        (0, "flat"),
        (np.nan, "flat"),
        (1e-3, "far smaller"),
        (0.1, "far smaller"),
        (10, "far larger"),
    ],
)
@pytest.mark.parametrize("named", [(), ("C3",), ("C3-M2",)])
def test_a_bad_mastoid_gives_way_to_the_other(gain, fault, named):
    recording = labelled("C3|M1|M2", M2=gain)
    assert chosen(recording, *named) == "C3-M1"
    [warning] = warnings_of(recording, *named)
    assert f"“M2” is {fault}" in warning
    assert read_night_signals(recording, labels=named).usable.all()


def test_with_both_mastoids_flat_the_channels_are_used_as_stored():
    recording = labelled("C3|C4|E1|M1|M2", M1=0, M2=0)
    assert (chosen(recording), chosen(recording, "C3")) == ("C4|C3|E1", "C3")
    assert warnings_of(recording, "C3") == [
        "The reference “M2” is flat, and “M1” is flat. Used instead: C3 as stored."
    ]


def test_a_mastoid_that_dies_half_way_is_passed_over_but_not_when_all_die_with_it():
    half = np.repeat([1, 0], 60 * RATE)
    assert "flat for much of the night" in warnings_of(labelled("C3|M1|M2", M2=half))[0]
    assert chosen(labelled("C3|M1|M2", C3=half, M1=half, M2=half)) == "C3-M2"


def test_a_mastoid_at_another_rate_is_named():
    recording = labelled("C3|M2")
    c3, m2 = recording.channels
    recording = replace(recording, channels=(c3, replace(m2, rate_hz=50)))
    assert "“M2” is recorded at another rate" in warnings_of(recording)[0]


@pytest.mark.parametrize(
    ("gains", "staged"),
    [
        ({"AF7": 0.1, "AF8": 0.1, "TP9": 2, "TP10": 2}, "AF8-TP9|AF7-TP10"),
        ({"TP10": 0}, "AF8-TP9|AF7-TP9"),
        ({"AF7": 0}, "AF8-TP9|TP10"),
    ],
    ids=["quiet forehead", "flat ear", "flat forehead"],
)
def test_a_muse_is_staged_from_what_works(gains, staged):
    assert chosen(labelled("TP9|AF7|AF8|TP10", **gains)) == staged


def test_a_flat_eeg_leaves_its_place_to_a_backup():
    recording = labelled("F3|F4|C3|C4|O1|O2|M1|M2", C4=0, O2=0)
    assert chosen(recording) == "F4-M1|C3-M2|F3-M2|O1-M2"
    assert channel_uses(recording, choose_channels(recording))["C4"] == "left out: flat"


def test_a_flat_chin_electrode_is_passed_over():
    assert chosen(labelled("C3|Chin1|Chin2|ChinZ", ChinZ=0)) == "C3|Chin1-Chin2"


def test_every_likely_channel_is_accounted_for():
    recording = labelled("C3|C3-M2|C4|M1|M2|Leg L|X1|Chest|02", M2=0)
    assert channel_uses(recording, choose_channels(recording)) == {
        "C3": "left out: the file also has the derivation",
        "C3-M2": "used",
        "C4": "used in C4-M1",
        "M1": "used in C4-M1",
        "M2": "left out: flat",
        "Leg L": "left out: a leg, not the chin",
        "X1": "left out: label not recognised",
        "02": "left out: label not recognised",
    }
    assert "“02” was left out, but may be O2" in warnings_of(recording)[0]


def test_slow_waves_are_looked_for_frontally_and_spindles_centrally():
    recording = labelled("O2|C4|F4|F3|M1|M2", F4=0)
    assert slow_wave_channel(recording).label == "F3-M2"
    assert spectrogram_channel(recording).label == "C4-M1"


@pytest.mark.parametrize(
    "pair", ["LM|RM", "LPA|RPA", "ML|MR", "EEG LM|EEG RM", "MastL|MastR", "EEG Ear L|EEG Ear R"]
)
def test_mastoids_and_ears_under_other_names_are_subtracted(pair):
    left, right = pair.split("|")
    recording = labelled(f"C3|C4|LOC|{pair}")
    staged = f"C4-{left}|C3-{right}|LOC-{right}"
    assert chosen(recording) == chosen(recording, *staged.split("|")) == staged
    assert warnings_of(recording) == []
    c3, ear = recording.channel("C3"), recording.channel(right)
    assert_allclose(choose_channels(recording)[1].read(), c3.read() - ear.read())


def test_a_lone_lm_may_be_a_leg_and_is_subtracted_only_when_named():
    recording = labelled("C3|C4|LM")
    assert chosen(recording) == "C4|C3"
    (warning,) = warnings_of(recording)
    assert "“LM” was not subtracted" in warning
    assert "C4-LM" in warning
    assert chosen(recording, "C4-LM") == "C4-LM"
    assert warnings_of(recording, "C4-LM") == warnings_of(labelled("C4-M1|LM")) == []


def test_a_device_worn_in_the_ears_is_staged_from_them():
    assert chosen(labelled("EEG Left Ear|EEG Right Ear")) == "EEG Left Ear|EEG Right Ear"

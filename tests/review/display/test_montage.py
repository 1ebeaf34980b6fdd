from dataclasses import replace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.review.display.montage import Montage, Montages, Trace, standard_montage
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import ChannelKind
from scorer_app.workspace.workspace import Workspace
from tests.builders import recording_of


def psg_of(*labels):
    return {Device.PSG: recording_of({n: np.full(6000, i) for i, n in enumerate(labels)}, 200)}


def test_the_standard_montage_runs_down_the_page_as_the_manual_says():
    recordings = psg_of("Thorax", "ECG", "O2", "EMG Chin", "M1", "C4", "Battery", "F4", "EOG L")
    traces = standard_montage(recordings).traces
    shown = [trace.channel_in(recordings[Device.PSG]).label for trace in traces]
    assert shown == ["EOG L", "F4-M1", "C4-M1", "O2-M1", "EMG Chin", "ECG", "Thorax"]
    bands = [(trace.low_hz, trace.high_hz) for trace in traces[3:6]]
    assert bands == [(0.3, 35), (10, 100), (0.3, 70)]


def test_channels_that_are_all_unknown_are_shown_anyway():
    assert [t.label for t in standard_montage(psg_of("ch1", "ch2")).traces] == ["ch1", "ch2"]


def test_a_saved_montage_comes_back_only_for_nights_with_its_channels(tmp_path):
    mine = Montage("Mine", (Trace(Device.PSG, "C4", "F4", 75, 0.5, 20, "#ff0000"),), 50)
    Montages(Workspace(tmp_path).documents).use(mine, psg_of("F4", "C4"), [])
    montages = Montages(Workspace(tmp_path).documents)
    assert montages.preferred(psg_of("O2", "F4", "C4")) == mine
    assert montages.preferred(psg_of("C4")).name == "Standard"


def test_a_montage_of_the_psg_never_hides_a_headband(tmp_path):
    montages = Montages(Workspace(tmp_path).documents)
    montages.use(Montage("Mine", (Trace(Device.PSG, "C4"),)), psg_of("C4"), [])
    recordings = psg_of("C4", "F4") | {Device.HEADBAND: psg_of("AF7")[Device.PSG]}
    assert [trace.label for trace in montages.preferred(recordings).traces] == ["C4", "AF7"]


def test_going_back_to_the_standard_montage_is_remembered(tmp_path):
    montages, recordings = Montages(Workspace(tmp_path).documents), psg_of("C4")
    montages.use(replace(standard_montage(recordings), name="Mine"), recordings, [])
    montages.use(standard_montage(recordings), recordings, montages.fitting(recordings))
    assert montages.preferred(recordings).name == "Standard"


def test_a_derivation_that_is_stored_beside_its_electrodes_is_shown_once():
    recordings = psg_of("C4", "O2", "M1", "C4-M1")
    traces = standard_montage(recordings).traces
    assert [(t.label, t.reference) for t in traces] == [("C4-M1", None), ("O2", "M1")]


@pytest.mark.parametrize("their_channel", ["F4", "O2"], ids=["changed since", "does not fit"])
def test_a_montage_replaces_only_one_that_its_scorer_saw(tmp_path, their_channel):
    montages, recordings = Montages(Workspace(tmp_path).documents), psg_of("C4", "F4")
    theirs = Montage("Lab", (Trace(Device.PSG, their_channel),))
    seen = montages.fitting(recordings)
    montages.use(theirs, psg_of(their_channel), [])
    mine = Montage("Lab", (Trace(Device.PSG, "C4"),))
    with pytest.raises(ScorerError, match="another name"):
        montages.use(mine, recordings, seen)
    both = psg_of("C4", their_channel)
    assert montages.preferred(both) == theirs
    montages.use(mine, both, montages.fitting(both))
    assert montages.preferred(both) == mine


def shown_of(labels):
    random = np.random.default_rng(0)
    recording = recording_of({n: random.normal(0, 20, 6000) for n in labels.split("|")}, 200)
    traces = standard_montage({Device.PSG: recording}).traces
    return recording, [trace.channel_in(recording) for trace in traces]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (
            "Fp2-F4|F4-C4|C4-P4|P4-O2|Fp1-F3|F3-C3|C3-P3|P3-O1|C4-A1|ROC-LOC",
            "ROC-LOC|F4-C4|F3-C3|C3-P3|C4-A1|P4-O2|P3-O1",
        ),
        ("Left Eye-A2|Right Eye-A1|01-A2|C3-A2", "Left Eye-A2|Right Eye-A1|C3-A2|01-A2"),
        ("EMG1|EMG2|EOG1:A2|EOG2:EOG1|EOG2:A1|EMG1:EMG2", "EOG1:A2|EOG2:A1|EMG1:EMG2"),
        ("L Chin|R Chin|LEOG|C3|M2", "LEOG-M2|C3-M2|L Chin-R Chin"),
        ("TP9|AF7|AF8|TP10", "AF7-TP10|AF8-TP9"),
    ],
)
def test_the_standard_montage_shows_derivations_from_all_over_the_head(stored, shown):
    assert "|".join(channel.label for channel in shown_of(stored)[1]) == shown


def test_a_reversed_pair_is_shown_upright_but_stays_as_it_was_in_a_montage_saved_so():
    recording, [shown] = shown_of("M2:C3")
    assert shown.label == "C3-M2"
    assert (shown.read() == -recording.channels[0].read()).all()
    assert Trace(Device.PSG, "M2:C3").channel_in(recording) is recording.channels[0]


def labels_on_the_page(recording):
    return [trace.label for trace in standard_montage({Device.PSG: recording}).traces]


def live(*labels):
    return {label: np.sin(np.arange(6000)) for label in labels}


def test_breathing_is_picked_by_what_it_is_and_a_flat_twin_is_passed_over():
    signals = {"Abdomen Cal": np.zeros(6000)} | live(
        *("Resp Rate", "RIP Flow", "Position", "SpO2", "Abdomen", "Chest", "RIP Sum", "Thermistor"),
        *("Nasal Pressure", "Snore", "Right Leg", "Left Leg", "Chin", "Pulse", "C4-M1"),
    )
    assert labels_on_the_page(recording_of(signals, 200)) == [
        *("C4-M1", "Chin", "Left Leg", "Right Leg", "Snore", "Nasal Pressure", "Thermistor"),
        *("Chest", "Abdomen", "SpO2", "Position"),
    ]


def test_a_channel_that_a_person_called_breathing_is_shown_beside_the_named_ones():
    recording = recording_of(live("Airflow", "Resp Rate", "DC3"), 25)
    reassigned = recording.with_kinds({"DC3": ChannelKind.BREATHING})
    assert labels_on_the_page(reassigned) == ["Airflow", "DC3"]


def test_a_real_export_of_ninety_channels_gives_one_of_each(shared):
    recording = read_recording(shared / "formats" / "edf" / "nox_a1_export.edf")
    labels = labels_on_the_page(recording)
    assert labels[labels.index("ECG") + 1 :] == [
        *("Left Leg", "Right Leg", "Snoring", "Nasal Pressure", "Airflow", "Chest", "Abdomen"),
        *("Saturation", "Heart Rate", "PosAngle"),
    ]


def test_a_montage_stored_by_the_first_release_opens_whole(tmp_path):
    fields = ("device", "label", "reference", "span", "low_hz", "high_hz", "colour")
    rows = [("C4", "F4", 75, 0.5, 20, "#ff0000"), ("Airflow", None, None, None, None, None)]
    traces = [dict(zip(fields, (Device.PSG.value, *row), strict=True)) for row in rows]
    documents = Workspace(tmp_path).documents
    documents.put("montage", "Lab", {"name": "Lab", "traces": traces, "notch_hz": 60})
    expected = Montage("Lab", tuple(Trace(Device.PSG, *row) for row in rows), 60)
    assert Montages(documents).preferred(psg_of("C4", "F4", "Airflow")) == expected

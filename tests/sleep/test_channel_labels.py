import pytest

from scorer_app.sleep.channel_labels import Derivation, derivation_of, is_leg, kind_of
from scorer_app.sleep.recording import ChannelKind

LABELS = {
    "EEG": "F3-M2|F3:A2|EEG F3-A2|F3M2|EEG Fpz-Cz|EEG F1-Ref|PSG_F3|F3|M2|TP9|RAW_AF7|HB_1|EEG L"
    "|EEG F7-O1|FP1-AFz|FF|EXG Channel 0|EEG(sec)|EEG2|C3 (2)|FCz",
    "EOG": "E1-M2|E2|EOG horizontal|EOG1:A2|EOG LOC-A2|ROC-LOC|PSG_EOG|VEOGo|EEG E1-M2|Lefteye",
    "EMG": "EMG submental|EMG Chin|Chin 1|EMG1|1-2|1-F|2-F|Menton|Left Leg|EEG Chin1-Ref|LAT",
    "ECG": "ECG|EKG2|ECG II|ECG1-ECG2|EEG EKG1-Ref",
    "breathing": "Resp oro-nasal|Airflow|RIP Sum|Chest|Abdomen CaL|SpO2 B-B|Saturation|NASAL L",
    "other": "C3-M2 (Imp)|C3 Impédance|Jambe droite Imp|ECG Impédance|1-F (Imp)|Delta_TP9|HSI_AF7"
    "|Right AUX|Status|Event marker|Temp rectal|Heart Rate|Pulse Waveform|dX|BATT|OXY_IR_AC"
    "|HB_IMU_1|HB_PULSE|sine 8 Hz|1|F|Alarm|",
}


@pytest.mark.parametrize("kind", LABELS)
def test_kinds(kind):
    assert [label for label in LABELS[kind].split("|") if kind_of(label) != kind] == []


def test_the_default_is_only_for_labels_that_say_nothing():
    kinds = [kind_of(label, ChannelKind.EEG) for label in ("ch1", "Status", "Chin")]
    assert kinds == ["EEG", "other", "EMG"]


@pytest.mark.parametrize(
    ("labels", "electrode", "reference"),
    [
        ("F3-M2|F3:A2|EEG F3-A2|F3M2|f3_a2|F3 - M2|EEGF3-M2|F3-M2 (2)", "F3", "M2"),
        ("F3|EEG F3-Ref|PSG_F3", "F3", None),
        ("EEG F3-LE", "F3", "LE"),
        ("EEG Fpz-Cz", "FPZ", "CZ"),
        ("RAW_TP10", "TP10", None),
        ("EOG LOC-A2", "LOC", "M2"),
        ("EOG1:A2|EOG L-M2|LEOG-M2|EOGl:M2", None, "M2"),
        ("A1|M1", "M1", None),
        ("SpO2|EEG L|HB_1|CO2|EOG horizontal", None, None),
    ],
)
def test_derivations(labels, electrode, reference):
    assert set(map(derivation_of, labels.split("|"))) == {Derivation(electrode, reference)}


def test_limbs_are_told_from_the_chin():
    assert all(map(is_leg, ["Left Leg", "EMG Tib R", "LAT1", "RLEG", "Jambe droite", "PLM_l"]))
    assert not any(map(is_leg, ["EMG submental", "Chin 1", "1-F", "EMG1", "Alarm"]))

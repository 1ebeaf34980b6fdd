from dataclasses import replace

import numpy as np
import pytest

from scorer_app.sleep.labels.parsing import kind_of, parse_label
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Channel, ChannelKind
from tests.builders import recording_of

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


ROLES = {
    "mastoid": "M1|A2|EEG A1-A2|M1M2|M2:M1|EEG M1-Ref|M2-Cz|Left Mastoid|Mastoid-R",
    "EEG": "M2:C3|01-A2|EEG 01|C3:M1+M2|Fp1:E2",
    "EOG": "Left Eye-A2|A2:EOG1|LEOG|EOGl|Auge links|EOG-A2|EOG LOC-EEG M2|Eye R|LE-A2",
    "chin": "Chin|CHINEMG|LChin|cchin_l|EMG submental|Chin_L-Cz|EMG-Kinn|Menton|1-F|EMG Subm",
    "EMG": "EMG|EMG1|EMG/L|EMG1:EMG3|PSG_EMG|EMG #2",
    "leg": "RLEGEMG|EMG Tib R|LAT1|Jambe droite|PLMl|DX1-DX2|Foot-L|EMG-LAT|Leg 1|TA-L|lleg_r",
    "arm": "Flexor_L-Cz|Extensor_R-Cz|L-Arm1|ARMLeft|Arms-R Ext|EMG FDS R|Forearm|LArm|EMG Hand",
    "other muscle": "Masseter-L|Massater 1|RIC EMG|InterEMG|SCM|Temporalis-R|EMG Diaphragm",
    "airflow": "Airflow|Flow|Flow Patient|NEW AIR|Nasal|DEBIT|Resp Airflow",
    "thermal flow": "Therm|Thermistor|Resp oro-nasal|TFlow|Flow Th|PSG_THER|Nasal/Oral Therm",
    "nasal pressure": "Nasal Pressure|PTAF|Cannula Flow|PFlow|NasalP|N.Press|Pres|nas_pres",
    "PAP flow": "CFlow|C-Flow|CPAP Flow|PAP Flow|Flow CPAP|pap_flow|Mask Flow",
    "PAP pressure": "CPAP|CPAP Pressure|CPress|IPAP|Mask Pressure|pap_pres|xPAP",
    "chest": "Chest|THOR RES|Effort THO|RIP Thora|ribcage|Resp Thoracic",
    "abdomen": "ABD|ABDO EFFORT|Effort ABD|RIP Abdom|p.Abdomen",
    "effort": "Effort|RIP 1",
    "effort sum": "Sum|RIP Sum|Sum.RIPs|XSum",
    "effort flow": "RIP Flow|XFlow",
    "SpO2": "SpO2|SaO2|Sa02|Sp02|Saturation|OSAT|O2 Sat|Pulse Ox|O2-Masimo|SpO2 B-B",
    "CO2": "EtCO2|Capno|TcCO2",
    "snore": "Snore|Nasal Snore|Pressure Snore|Mic|Schnarchen|Ronflement",
    "breathing": "Resp Rate|Flow Limitation|Inductance Abdom|RIP-Phase|Leak|Tidal Vol|Resp",
    "pulse": "Pulse|PulseRate|HR|H.R.|Heart Rate|DHR|PR|SpO2 Pulse",
    "plethysmogram": "Pleth|PlethWV|Pulse Waveform|Finger PPG|OXY_IR_AC",
    "oximeter status": "OX stat|OxStatus|SpO2 Quality",
    "position": "Position|Pos.|Body|BodyPos|PosAngle|Manual Pos|Körperlage",
    "motion": "Activity|X Axis|dX|HB_IMU_1|Accelerometer_X|Move.",
    "light": "Light|LIGHT|Lux",
    "impedance": "C3-M2 (Imp)|C3 Impédance|Jambe droite Imp",
    "contact": "HSI_AF7|HeadBandOn|EEG_Off|Signal Quality|Contact F7",
    "other": "Status|Battery|Delta_TP9|Right AUX|PTT|Blood Pressure",
    None: "Alarm|Machine|Warm|1|01|Input 01|sine 8 Hz|",
}


@pytest.mark.parametrize("role", ROLES)
def test_roles(role):
    found = {label: parse_label(label).role for label in ROLES[role].split("|")}
    assert found == dict.fromkeys(found, role)


@pytest.mark.parametrize(
    ("labels", "site", "reference"),
    [
        ("F3-M2|F3:A2|EEG F3-A2|F3M2|f3_a2|F3 - M2|EEGF3-M2|F3-M2 (2)|EEG F3-EEG M2", "F3", "M2"),
        ("F3|EEG F3-Ref|PSG_F3", "F3", None),
        ("EEG F3-LE|EEG F3-CLE|F3:M1+M2|F3-A1A2|F3:M2:M1|A2:A1:F3", "F3", "LM"),
        ("F3-AVG|F3-Av", "F3", "AVG"),
        ("EEG C3-A22|C3-Right Mastoid|BP C3-A2", "C3", "M2"),
        ("EEG Fpz-Cz", "FPZ", "CZ"),
        ("01-A2|O1-A2|01A2|EEG 01-M2", "O1", "M2"),
        ("RAW_TP10", "TP10", None),
        ("E1 (LEOG)|EOG E1", "E1", None),
        ("EOG LOC-A2|EOG1:A2|EOG L-M2|LEOG-M2|EOGl:M2|Left Eye-A2|EOG(L)-A2|LEOGM2", "LOC", "M2"),
        ("ROC|REOG|R-EOG|EOG(R)|EOG2|EOGr512|Righteye|EOG Right Horiz|EOGDt", "ROC", None),
        ("ROC-LOC|EOG2:EOG1|EOG R-L|REOG-LEOG", "ROC", "LOC"),
        ("EOG-A2|EOG horizontal-M2|X1-A2|EEG Cheek-M2", None, "M2"),
        ("A1|M1|EEG-A1|EEG A1-Ref|M1-G2|M1-0", "M1", None),
        ("LM|EEG LM|LM-Ref|ML|LPA|Mast_L|MastL|LMas|Mastoid 1|Left Ear|EarL|Ohr links", "M1", None),
        ("RM|EEG RM-REF|MR|RPA|RMA|Mast R|Right-Mastoid|R Ear|Ear-R|EarLobe R", "M2", None),
        ("C3-RM|C3_RPA|EEG C3-EEG RM|C3:MR|C3-Ear R|RM-C3", "C3", "M2"),
        ("C4-LM|EEG C4-EEG LM|C4-LPA", "C4", "M1"),
        ("C3-LM|C3-Ears", "C3", "LM"),
        ("LM Left|LM-R|LM 1|MR trigger|Volume ml|Gear|Mass L|Near L", None, None),
        ("L Chin|LChin|Chin-L|ChinL|EMG/L|Chin Left", "L", None),
        ("Chin1-Chin2|EMG Chin 1-2|1-2|EMG1:EMG2", "1", "2"),
        ("Chin_R-Chin_Ctr|RChin-CChin|ChinR-ChinA", "R", "Z"),
        ("SpO2|EEG L|HB_1|CO2|EOG horizontal|EMG Chin|Flexor_L-Cz|EEG 001|EEG Ch 01", None, None),
    ],
)
def test_sites(labels, site, reference):
    found = {n: (parse_label(n).site, parse_label(n).reference) for n in labels.split("|")}
    assert found == dict.fromkeys(found, (site, reference))


@pytest.mark.parametrize(("stored", "upright"), [("M2:C3", "C3-M2"), ("A1:EOG2", "ROC-M1")])
def test_a_pair_that_begins_with_the_mastoid_is_reversed(stored, upright):
    assert parse_label(stored) == replace(parse_label(upright), reversed=True)
    assert not parse_label(upright).reversed


@pytest.mark.parametrize(
    ("side", "labels"),
    [
        ("left", "LLEGEMG|Leg/L|Left Leg|LAT|L-Leg1|PLMl|Jambe gauche|SX1-SX2|LegL|C3|TP9|E1"),
        ("right", "RLEGEMG|LEG(R)|RAT2|EMG Tib R|Jambe droite|DX1-DX2|ARMRight|TP10|ROC"),
        (None, "Leg|Legs|Leg 1|LLeg-RLeg|Cz"),
    ],
)
def test_sides(side, labels):
    assert [label for label in labels.split("|") if parse_label(label).side != side] == []


def test_a_role_gives_way_to_the_kind_that_a_person_assigned():
    recording = recording_of(dict.fromkeys(["Leg 1", "Chest", "Input 3"], np.zeros(10)), 1)
    assert [channel.role for channel in recording.channels] == ["leg", "chest", "other"]
    reassigned = recording.with_kinds({"Chest": ChannelKind.OTHER, "Input 3": ChannelKind.EMG})
    assert [channel.role for channel in reassigned.channels] == ["leg", "other", "EMG"]
    assert [c.label for c in reassigned.of_role(Role.EMG, Role.LEG)] == ["Input 3", "Leg 1"]


@pytest.mark.parametrize(
    ("label", "unit", "role"),
    [("C3", "kOhm", "impedance"), ("Pulse", "bpm", "pulse"), ("Pulse", "uV", "plethysmogram")],
)
def test_the_unit_settles_what_a_label_leaves_open(label, unit, role):
    assert Channel.from_samples(label, ChannelKind.OTHER, 100, np.zeros(1), unit).role == role

import pytest

from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind

LABELS = {
    EventKind.AROUSAL: "Arousal (); ASDA arousal|Arousal (ASDA); AROUSAL-RESP; Apnea Arousal; "
    "Arousal resulting from respiratory effort|Arousal (ARO RES); arousal_plm; MicroArousal; "
    "Arousal (Hypopnea); Micro-éveil; Weckreaktion; Microdespertar; PLM arousal; "
    "Arousal - Dur: 5.0 sec. - Respiratory Event; EEG arousal@@EEG C3-A2; Arousal w/ PLM; "
    "Non-respiratory arousal; Arousal associated with apnea; Arousal related to PLM",
    EventKind.OBSTRUCTIVE_APNOEA: "Obstructive apnea|Obstructive Apnea; APNEA-OBSTRUCTIVE; OA; "
    "ObstructiveApnea; resp_obstructiveapnea; Apnée obstructive; Obstruktive Apnoe; APNEA-O; "
    "Apnea ostruttiva; Apneia obstrutiva; A. Obstructive Apnea; apnea:obstructive; Obst. Apnea; "
    "Respiratory Event - Dur: 12.0 sec. - Obstructive Apnea - Desat 88.0 %; 阻塞性呼吸暂停; "
    "A. Obstructive; OSA",
    EventKind.CENTRAL_APNOEA: "Central Apnea; Zentrale Apnoe; Apnea (central); Centrale apneu; "
    "Post-arousal central apnea; Central apnea with arousal; Центральное апноэ; A. Central",
    EventKind.MIXED_APNOEA: "Mixed apnea|APNEA-MIXED; Gemischte Apnoe; Apnée mixte; Apnea mista; "
    "A. Mixed",
    EventKind.APNOEA: "Apnea; Apné; Apnø; Unclassified apnea",
    EventKind.HYPOPNOEA: "Hypopnea without arousal|Hypopnea; Hypopnea with arousal; HYP-C; "
    "Hypopnea (no arousal); Hypopnea+Arousal; Hypopnea w/o arousal; Central hypopnea; Hipopnea; "
    "Hypopnée sans micro-éveil; Hypopnoe mit Arousal; Ipopnea; Hypopnea (Arousal); "
    "hypopnea_with_arousal; HypopneaWithArousal; Hypopnea/Arousal; Hypopnea ended by arousal; "
    "H. Obstructive; H.Mixed; CH; Arousal-related hypopnea",
    EventKind.RERA: "Respiratory effort related arousal|RERA; (arousal_rera; Arousal (RERA); "
    "Respiratory Effort-Related Arousal; Micro-éveil lié à un effort respiratoire; RERAs",
    EventKind.DESATURATION: "SpO2 desaturation|SpO2 desaturation; DESAT; Désaturation; "
    "RelativeDesaturation; Entsättigung; Dessaturação; SpO2 drop; OXYGENSATURATION-DROP",
    EventKind.LEG_MOVEMENT: "Limb movement - left|Limb Movement (Left); PLM (Right); LM; PLM-LM; "
    "LegMovement; Beinbewegung; Mouvement de jambe; left leg w/ arousal; Periodic leg movement; "
    "LLM; RLM",
    EventKind.SNORE: "SNORE; Snoring; Ronflement; Schnarchen",
    EventKind.ARTEFACT: "SpO2 artifact|SpO2 artifact; Artefakt; SIGNAL-ARTIFACT; Artéfact",
    EventKind.LIGHTS_OFF: "LightsOut; Licht aus; lights_off",
    EventKind.OTHER: "No arousal; Non-arousal; Hypercapnea; Tachypnea; Arousal index; Unsure; "
    "Hypopnea (deleted); Periodic Breathing; Film; Respiratory event without arousal; Camera; "
    "Patient says that his wife has often noticed apneas; Bio-cal: apnea; Hypoventilation; "
    "Pt snoring; Autonomic arousal; Arousal (Pleth); ",
}


@pytest.mark.parametrize("kind", LABELS)
def test_labels_of_vendors_and_cohorts_are_recognised(kind):
    found = {label: Event(0, 1, label).kind for label in LABELS[kind].split("; ")}
    assert found == dict.fromkeys(found, kind)


def test_each_kind_is_recognised_from_its_own_name_and_has_its_own_colour():
    assert [Event(0, 1, kind.label).kind for kind in EventKind] == list(EventKind)
    assert len({kind.colour for kind in EventKind}) == len(EventKind)


def test_a_retyped_event_keeps_only_a_channel_that_suits_it():
    event = Event(5, 12, "Hypopnea", "Flow", (("Desaturation", "4"),))
    assert event.retyped("Hypopnea") == event
    assert event.retyped("Central apnoea") == Event(5, 12, "Central apnoea", "Flow")
    assert event.retyped("Artefact").channel == "Flow"
    assert event.retyped("Arousal").channel == ""

"""NSRR XML, in and out. An event's concept is NSRR's name for it, a bar, and the scorer's own."""

import datetime
import re
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from scorer_app.formats.scorings.event_list import label_as_event, one_line
from scorer_app.formats.scorings.names import source_named, stage_named
from scorer_app.formats.scorings.timeline import Entry, runs_by_source
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.scorings.xml_formats.tree import entry_of, start_of, text_of, values_of
from scorer_app.formats.text import fold
from scorer_app.sleep.clock import Start, time_of_day
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import BREATHING_EVENTS, LIGHTS, EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Source, Stage

NAMING_VALUES = ("EventType", "EventConcept")
"""Kept among an event's values where they are not what its label would be written as."""

_START_CONCEPT = "Recording Start Time"
_FIELDS = ("eventtype", "eventconcept", "start", "duration", "signallocation", "label")
_PLAIN_TAG = re.compile(r"(?!xml)[a-z_]\w*", re.IGNORECASE | re.ASCII)
_STAGE_CONCEPTS = {
    Stage.W: "Wake|0",
    Stage.N1: "Stage 1 sleep|1",
    Stage.N2: "Stage 2 sleep|2",
    Stage.N3: "Stage 3 sleep|3",
    Stage.R: "REM sleep|5",
    Stage.UNSCORED: "Unscored|9",
}
# Luna knows an event by its whole concept, and the lights only with no bar.
_EVENT_CONCEPTS = {
    EventKind.AROUSAL: "Arousal|Arousal ()",
    EventKind.OBSTRUCTIVE_APNOEA: "Obstructive apnea|Obstructive Apnea",
    EventKind.CENTRAL_APNOEA: "Central apnea|Central Apnea",
    EventKind.MIXED_APNOEA: "Mixed apnea|Mixed Apnea",
    EventKind.APNOEA: "Apnea",
    EventKind.HYPOPNOEA: "Hypopnea|Hypopnea",
    EventKind.RERA: "Respiratory effort related arousal|RERA",
    EventKind.DESATURATION: "SpO2 desaturation|SpO2 desaturation",
    EventKind.SNORE: "Snoring",
    EventKind.LIGHTS_OFF: "Lights Off",
    EventKind.LIGHTS_ON: "Lights On",
}
_EVENT_TYPES = {
    **dict.fromkeys([*BREATHING_EVENTS, EventKind.DESATURATION, EventKind.SNORE], "Respiratory"),
    EventKind.AROUSAL: "Arousals",
    EventKind.LEG_MOVEMENT: "Limb Movement",
}
_ANY_TYPE = "Events"


def read_nsrr(root: Element) -> list[Track]:
    stages, events = [], []
    start: Start = None
    for number, element in enumerate(root.iter("scoredevent"), 1):
        concept = text_of(element, "eventconcept")
        if fold(concept) == fold(_START_CONCEPT):
            # NSRR's own dates are dummies. Ours is in an element that other readers skip.
            exact = start_of(element, "startdatetime")
            start = exact or time_of_day(start_of(element, "clocktime"))
            continue
        name, _, code = (part.strip() for part in concept.partition("|"))
        entry = entry_of(element, name, f"ScoredEvent {number}")
        kind = fold(text_of(element, "eventtype"))
        if kind.startswith("stage") or (not kind and code.isdigit()):
            label = name if stage_named(name) is not None or not code else code
            source = source_named(text_of(element, "source"))
            stages.append(replace(entry, label=label, source=source))
        elif name:
            events.append(_event(entry, element, concept))
    return [Track(stages, events, start)]


def _event(entry: Entry, element: Element, concept: str) -> Entry:
    label, event_type = text_of(element, "label") or entry.label, text_of(element, "eventtype")
    if kind_named(label) is EventKind.OTHER and kind_named(concept) is not EventKind.OTHER:
        label = f"{label} ({concept.partition('|')[2]})"
    stated = zip(NAMING_VALUES, (event_type, concept), _naming(label), strict=True)
    naming = tuple((name, text) for name, text, usual in stated if text not in ("", usual))
    # A label that is only repeated, as in our earlier exports, says nothing more.
    is_unnamed = concept == f"{label}|{label}" and event_type == f"{_ANY_TYPE}|{_ANY_TYPE}"
    if is_unnamed or concept == "Arousal|Arousal" or kind_named(label) in LIGHTS:
        naming = ()
    values = naming + values_of(element, _FIELDS)
    return replace(entry, label=label, channel=text_of(element, "signallocation"), values=values)


def _naming(label: str) -> tuple[str, str]:
    """The type and the concept under which NSRR's files have an event with this label."""
    kind, plain = kind_named(label), label.replace("|", "/")
    concept = _EVENT_CONCEPTS.get(kind, f"{plain}|{plain}")
    if kind is EventKind.LEG_MOVEMENT:
        is_periodic = re.search(r"plm|periodi", fold(label))
        name, code = ("Periodic leg movement", "PLM") if is_periodic else ("Limb movement", "")
        code = code or name.title()
        side = re.search(r"left|right", fold(label))
        concept = f"{name} - {side[0]}|{code} ({side[0].title()})" if side else f"{name}|{code}"
    event_type = _EVENT_TYPES.get(kind, _ANY_TYPE)
    return f"{event_type}|{event_type}", concept


def nsrr_bytes(hypnogram: Hypnogram) -> bytes:
    root = Element("PSGAnnotation")
    SubElement(root, "SoftwareVersion").text = "Sleep Scorer"
    SubElement(root, "EpochLength").text = str(EPOCH_S)
    listed = SubElement(root, "ScoredEvents")
    start, clock = hypnogram.start, {}
    if start is not None:
        date = f"{start:%d.%m.%y}" if isinstance(start, datetime.datetime) else "00.00.00"
        clock = {"ClockTime": f"{date} {start:%H.%M.%S}", "StartDateTime": start.isoformat()}
    listed.append(
        _element("", _START_CONCEPT, 0, hypnogram.onset_s + hypnogram.duration_s, **clock)
    )
    listed.extend(map(_event_element, hypnogram.events))
    for first, count, stage, source in runs_by_source(hypnogram):
        more = {} if source in (Source.NONE, Source.IMPORTED) else {"Source": source.label}
        onset_s, concept = hypnogram.onset_s + first * EPOCH_S, _STAGE_CONCEPTS[stage]
        listed.append(_element("Stages|Stages", concept, onset_s, count * EPOCH_S, **more))
    indent(root)
    content: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return content + b"\n"


def _event_element(event: Event) -> Element:
    label = label_as_event(event.label)
    values = {one_line(name): one_line(text) for name, text in event.values}
    kept_type, kept_concept = (values.pop(name, "") for name in NAMING_VALUES)
    event_type, concept = _naming(label)
    if kept_type and not fold(kept_type).startswith("stage"):
        event_type = kept_type
    if kept_concept and event.kind not in LIGHTS and kind_named(kept_concept) is event.kind:
        concept = kept_concept
    element = _element(event_type, concept, event.onset_s, event.duration_s)
    if event.channel:
        SubElement(element, "SignalLocation").text = one_line(event.channel)
    if event.kind not in LIGHTS and label != concept.partition("|")[0].strip():
        SubElement(element, "Label").text = label
    for name, text in values.items():
        if _PLAIN_TAG.fullmatch(name) and name.lower() not in _FIELDS:
            SubElement(element, name).text = text
        else:
            SubElement(element, "Value", name=name).text = text
    return element


def _element(kind: str, concept: str, onset_s: float, duration_s: float, **more: str) -> Element:
    times = {"Start": repr(round(float(onset_s), 6)), "Duration": repr(float(duration_s))}
    element = Element("ScoredEvent")
    for tag, text in {"EventType": kind, "EventConcept": concept, **times, **more}.items():
        SubElement(element, tag).text = text
    return element

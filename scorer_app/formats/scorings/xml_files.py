"""Scorings as XML: NSRR, Compumedics Profusion and OpenXDF, told apart by the root element."""

import datetime
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import parse_moment
from scorer_app.formats.scorings.codes import PRESETS
from scorer_app.formats.scorings.event_list import label_as_event
from scorer_app.formats.scorings.limits import MAX_XML_TAGS, check_count, check_length
from scorer_app.formats.scorings.names import source_named, stage_named
from scorer_app.formats.scorings.timeline import Entry, runs_by_source
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.text import fold, parse_number
from scorer_app.sleep.clock import Start, seconds_between, time_of_day
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Source, Stage
from scorer_app.wording import counted

_START_CONCEPT = "Recording Start Time"
_NSRR_CONCEPTS = {
    Stage.W: "Wake|0",
    Stage.N1: "Stage 1 sleep|1",
    Stage.N2: "Stage 2 sleep|2",
    Stage.N3: "Stage 3 sleep|3",
    Stage.R: "REM sleep|5",
    Stage.UNSCORED: "Unscored|9",
}
_OPENXDF_EVENTS = {"microarousal": "Arousal", "legmovement": "Leg movement"}


def read_xml_scoring(text: str) -> list[Track]:
    root = _parse(text)
    readers = {"psgannotation": _nsrr, "cmpstudyconfig": _profusion, "openxdf": _openxdf}
    if root.tag not in readers:
        raise ScorerError(
            f"This XML (root element “{root.tag[:60]}”) is not a scoring that can be read.",
            "Export the scoring as NSRR or Profusion XML, OpenXDF, EDF+ or a table.",
        )
    return [replace(t, codes=PRESETS["rk"], codes_are_fixed=True) for t in readers[root.tag](root)]


def _parse(text: str) -> Element:
    """The tree, with every tag in lower case and out of its namespace."""
    check_count(text.count("<") + text.count("="), MAX_XML_TAGS, "tags")
    try:
        root: Element = fromstring(text.lstrip())
    except DefusedXmlException as error:
        raise ScorerError(
            "The XML declares entities, which no scoring needs and which are not expanded.",
            "Export the scoring again, or remove its DOCTYPE.",
        ) from error
    except (ParseError, ValueError) as error:
        raise ScorerError(
            f"The XML is damaged or cut off ({error}).", "Export or copy the file again."
        ) from error
    tags: dict[str, str] = {}
    for element in root.iter():
        element.tag = tags.setdefault(element.tag, element.tag.rpartition("}")[2].lower())
    return root


def _nsrr(root: Element) -> list[Track]:
    stages, events = [], []
    start: Start = None
    for number, element in enumerate(root.iter("scoredevent"), 1):
        concept = _text(element, "eventconcept")
        if fold(concept) == fold(_START_CONCEPT):
            start = _nsrr_start(element)
            continue
        name, _, code = (part.strip() for part in concept.partition("|"))
        entry = _entry(element, name, f"ScoredEvent {number}")
        kind = fold(_text(element, "eventtype"))
        if kind.startswith("stage") or (not kind and code.isdigit()):
            label = name if stage_named(name) is not None or not code else code
            source = source_named(_text(element, "source"))
            stages.append(replace(entry, label=label, source=source))
        elif name:
            events.append(entry)
    return [Track(stages, events, start)]


def _nsrr_start(element: Element) -> Start:
    # NSRR's own dates are dummies. Ours is in an element of its own, which other readers skip.
    if exact := parse_moment(_text(element, "startdatetime")):
        return exact.start
    moment = parse_moment(_text(element, "clocktime"))
    return time_of_day(moment.start) if moment else None


def _profusion(root: Element) -> list[Track]:
    epoch_s = _epoch_length(root)
    elements = root.findall("sleepstages/sleepstage")
    check_length(len(elements) * epoch_s)
    stages = [
        Entry(index * epoch_s, epoch_s, (element.text or "").strip(), f"SleepStage {index + 1}")
        for index, element in enumerate(elements)
    ]
    events = [
        _entry(element, _text(element, "name").removesuffix("()").strip(), f"ScoredEvent {number}")
        for number, element in enumerate(root.iter("scoredevent"), 1)
    ]
    return [Track(stages, [event for event in events if event.label])]


def _openxdf(root: Element) -> list[Track]:
    epoch_s = _epoch_length(root)
    moment = parse_moment(_text(root, ".//session/starttime"))
    start = moment.start if moment else None
    tracks: list[Track] = []
    for number, scorer in enumerate(root.iterfind(".//scorers/scorer"), 1):
        stages = []
        for position, element in enumerate(scorer.iterfind("sleepstages/sleepstage"), 1):
            epoch = _number(element, "epochnumber", f"SleepStage {position}")
            label = _text(element, "stage")
            stages.append(Entry((epoch - 1) * epoch_s, epoch_s, label, f"Epoch {epoch:g}"))
        name = f"{_text(scorer, 'firstname')} {_text(scorer, 'lastname')}".strip()
        name = name or _text(scorer, "name") or _text(scorer, "scorerid")
        if not name or any(track.name == name for track in tracks):
            name = f"{name or 'scorer'} {number}"
        events, warnings = _openxdf_events(scorer, start)
        tracks.append(Track(stages, events, start, name, warnings=warnings))
    if len(root.findall(".//sessions/session")) > 1:
        warning = "The file has several sessions: its epochs were taken to follow on with no pause."
        return [replace(track, warnings=(*track.warnings, warning)) for track in tracks]
    return tracks


def _openxdf_events(scorer: Element, start: Start) -> tuple[list[Entry], tuple[str, ...]]:
    """The events that can be placed, and a warning if there are others."""
    elements = [each for each in scorer.iterfind("*/*[time]") if each.tag != "sleepstage"]
    events = []
    for element in elements:
        moment = parse_moment(_text(element, "time"))
        onset_s = seconds_between(start, moment.start) if moment else None
        if onset_s is not None:
            kind = _OPENXDF_EVENTS.get(element.tag, element.tag.capitalize())
            detail = _text(element, "class")
            duration_s = parse_number(_text(element, "duration")) or 0
            events.append(Entry(onset_s, duration_s, f"{kind} ({detail})" if detail else kind, ""))
    lost = len(elements) - len(events)
    warning = f"Left out, as its time or the session's start is unknown: {counted(lost, 'event')}."
    return events, (warning,) if lost else ()


def _epoch_length(root: Element) -> float:
    if root.find("epochlength") is None:
        return EPOCH_S
    if (seconds := _number(root, "epochlength", "The file")) < 1:
        raise ScorerError(f"The EpochLength is {seconds:g} s.", "Correct it, or export again.")
    return seconds


def _entry(element: Element, label: str, where: str) -> Entry:
    duration_s = _number(element, "duration", where) if _text(element, "duration") else 0
    if duration_s < 0:
        raise ScorerError(f"{where} has a negative duration.", "Correct it, or export again.")
    return Entry(_number(element, "start", where), duration_s, label, where)


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _number(element: Element, tag: str, where: str) -> float:
    number = parse_number(text := _text(element, tag))
    if number is None:
        cause = f"{where} has “{text[:60]}” in place of its {tag}."
        raise ScorerError(cause, "Correct it, or export the scoring again.")
    return number


def nsrr_bytes(hypnogram: Hypnogram) -> bytes:
    root = Element("PSGAnnotation")
    SubElement(root, "SoftwareVersion").text = "Sleep Scorer"
    SubElement(root, "EpochLength").text = str(EPOCH_S)
    listed = SubElement(root, "ScoredEvents")

    def add(kind: str, concept: str, onset_s: float, duration_s: float, **more: str) -> None:
        times = {"Start": repr(round(float(onset_s), 6)), "Duration": repr(float(duration_s))}
        element = SubElement(listed, "ScoredEvent")
        for tag, text in {"EventType": kind, "EventConcept": concept, **times, **more}.items():
            SubElement(element, tag).text = text

    start, clock = hypnogram.start, {}
    if start is not None:
        date = f"{start:%d.%m.%y}" if isinstance(start, datetime.datetime) else "00.00.00"
        clock = {"ClockTime": f"{date} {start:%H.%M.%S}", "StartDateTime": start.isoformat()}
    add("", _START_CONCEPT, 0, hypnogram.onset_s + hypnogram.duration_s, **clock)
    for event in hypnogram.events:
        label = label_as_event(event.label).replace("|", "/")
        kind = "Arousals|Arousals" if event.is_arousal else "Events|Events"
        add(kind, f"{label}|{label}", event.onset_s, event.duration_s)
    for first, count, stage, source in runs_by_source(hypnogram):
        more = {} if source in (Source.NONE, Source.IMPORTED) else {"Source": source.label}
        onset_s = hypnogram.onset_s + first * EPOCH_S
        add("Stages|Stages", _NSRR_CONCEPTS[stage], onset_s, count * EPOCH_S, **more)
    indent(root)
    content: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return content + b"\n"

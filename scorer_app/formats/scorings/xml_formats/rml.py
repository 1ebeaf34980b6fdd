"""Philips Sleepware's RML. It marks each change of stage, for a person and for the machine."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track, scored_tracks
from scorer_app.formats.scorings.xml_formats.tree import entry_of, start_of, text_of, values_of
from scorer_app.formats.text import parse_number
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON
from scorer_app.sleep.stage import EPOCH_S, Source

_SOURCES = {"userstaging": Source.IMPORTED, "machinestaging": Source.MODEL}
_SETTINGS = ("Gain", "ChannelFail")
"""Sleepware lists among the events each change of a channel's gain or state."""
_HUMP = re.compile(r"(?<=[a-z])[A-Z](?=[a-z])")


def read_rml(root: Element) -> list[Track]:
    sessions = root.findall("acquisition/sessions/session")
    session = sessions[0] if sessions else Element("session")
    end_s = sum(parse_number(text_of(each, "duration")) or 0 for each in sessions)
    night = Track([], [*_lights(session), *_events(root)], start_of(session, "recordingstart"))
    if len(sessions) > 1:
        night = night.warned("The file has several sessions: times count from the first's start.")
    tracks = [
        replace(night, stages=_stages(staging, source, end_s), name=name)
        for name, staging, source in _stagings(root)
    ]
    tracks = scored_tracks([track for track in tracks if track.stages])
    if not tracks:
        return [night]
    if tracks[0].stages[0].source is Source.MODEL:
        warning = "These are Sleepware's automatic stages, and count as a model's."
        tracks[0] = tracks[0].warned(warning)
    return [replace(tracks[0], is_default=True), *tracks[1:]]


def _stagings(root: Element) -> list[tuple[str, Element, Source]]:
    """Each list of stages: a person's before the machine's, and first the rules that were shown."""
    if (data := root.find("scoringdata/stagingdata")) is None:
        return []
    shown = text_of(data, "@StagingDisplay").lower()
    found = [("user", data, Source.IMPORTED)]
    for tag, source in _SOURCES.items():
        lists = [each for owner in data.iterfind(tag) for each in (owner, *owner)]
        lists = [each for each in lists if each.find("stage") is not None]
        lists.sort(key=lambda each: not each.tag.startswith(shown or "neuroadultaasm"))
        for staging in lists:
            name = tag.removesuffix("staging")
            rules = "" if staging is lists[0] else staging.tag.removesuffix("staging")
            found.append((f"{name} {rules}".strip(), staging, source))
    return found


def _stages(staging: Element, source: Source, end_s: float) -> list[Entry]:
    marks = [
        entry_of(element, text_of(element, "@Type"), f"Stage {number}", "@Start", "@Duration")
        for number, element in enumerate(staging.iterfind("stage"), 1)
    ]
    marks.sort(key=lambda mark: mark.onset_s)
    if not marks:
        return []
    last_s = end_s if end_s >= marks[-1].onset_s and end_s else marks[-1].onset_s + EPOCH_S
    ends_s = [*(mark.onset_s for mark in marks[1:]), last_s]
    return [
        replace(mark, duration_s=until_s - mark.onset_s, source=source)
        for mark, until_s in zip(marks, ends_s, strict=True)
        if until_s > mark.onset_s
    ]


def _lights(session: Element) -> list[Entry]:
    off_s, on_s = (parse_number(text_of(session, tag)) for tag in ("lightsoff", "lightson"))
    marks = [] if off_s is None or off_s < 0 else [Entry(off_s, 0, LIGHTS_OFF, "LightsOff")]
    if on_s is not None and on_s > max(off_s or 0, 0):
        marks.append(Entry(on_s, 0, LIGHTS_ON, "LightsOn"))
    return marks


def _events(root: Element) -> list[Entry]:
    events = []
    for number, element in enumerate(root.iterfind("scoringdata/events/event"), 1):
        kind = text_of(element, "@Type")
        if kind and kind not in _SETTINGS:
            words = _HUMP.sub(lambda hump: f" {hump[0].lower()}", kind)
            label = text_of(element, "comment") or words if kind == "Comment" else words
            entry = entry_of(element, label, f"Event {number}", "@Start", "@Duration")
            values = values_of(element, ("input", "comment") if label != words else ("input",))
            events.append(replace(entry, channel=text_of(element, "input"), values=values))
    return events

"""OpenXDF, the XML header that holds each scorer's stages and events."""

from xml.etree.ElementTree import Element

from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.scorings.xml_formats.tree import (
    epoch_length,
    number_of,
    start_of,
    text_of,
    values_of,
)
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import Start, seconds_between
from scorer_app.wording import counted

_EVENT_NAMES = {"microarousal": "Arousal", "legmovement": "Leg movement"}


def read_openxdf(root: Element) -> list[Track]:
    epoch_s = epoch_length(root)
    start = start_of(root, ".//session/starttime")
    tracks: list[Track] = []
    for number, scorer in enumerate(root.iterfind(".//scorers/scorer"), 1):
        stages = []
        for position, element in enumerate(scorer.iterfind("sleepstages/sleepstage"), 1):
            epoch = number_of(element, "epochnumber", f"SleepStage {position}")
            label = text_of(element, "stage")
            stages.append(Entry((epoch - 1) * epoch_s, epoch_s, label, f"Epoch {epoch:g}"))
        name = f"{text_of(scorer, 'firstname')} {text_of(scorer, 'lastname')}".strip()
        name = name or text_of(scorer, "name") or text_of(scorer, "scorerid")
        if not name or any(track.name == name for track in tracks):
            name = f"{name or 'scorer'} {number}"
        events, warnings = _events(scorer, start)
        tracks.append(Track(stages, events, start, name, warnings=warnings))
    if len(root.findall(".//sessions/session")) > 1:
        warning = "The file has several sessions: its epochs were taken to follow on with no pause."
        return [track.warned(warning) for track in tracks]
    return tracks


def _events(scorer: Element, start: Start) -> tuple[list[Entry], tuple[str, ...]]:
    """The events that can be placed, and a warning if there are others."""
    elements = [each for each in scorer.iterfind("*/*[time]") if each.tag != "sleepstage"]
    events = []
    for number, element in enumerate(elements, 1):
        onset_s = seconds_between(start, start_of(element, "time"))
        if onset_s is not None:
            kind = _EVENT_NAMES.get(element.tag, element.tag.capitalize())
            label = f"{kind} ({detail})" if (detail := text_of(element, "class")) else kind
            duration_s = parse_number(text_of(element, "duration")) or 0
            values = values_of(element, ("time", "duration", "class"))
            events.append(Entry(onset_s, duration_s, label, f"Event {number}", values=values))
    lost = len(elements) - len(events)
    warning = f"Left out, as its time or the session's start is unknown: {counted(lost, 'event')}."
    return events, (warning,) if lost else ()

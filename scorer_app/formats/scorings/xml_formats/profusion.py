"""Compumedics Profusion XML."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from scorer_app.formats.scorings.limits import check_length
from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.scorings.xml_formats.tree import entry_of, epoch_length, text_of, values_of


def read_profusion(root: Element) -> list[Track]:
    epoch_s = epoch_length(root)
    elements = root.findall("sleepstages/sleepstage")
    check_length(len(elements) * epoch_s)
    stages = [
        Entry(index * epoch_s, epoch_s, (element.text or "").strip(), f"SleepStage {index + 1}")
        for index, element in enumerate(elements)
    ]
    events = [_event(element, number) for number, element in enumerate(root.iter("scoredevent"), 1)]
    return [Track(stages, [event for event in events if event.label])]


def _event(element: Element, number: int) -> Entry:
    label = text_of(element, "name").removesuffix("()").strip()
    return replace(
        entry_of(element, label, f"ScoredEvent {number}"),
        channel=text_of(element, "input"),
        values=values_of(element, ("name", "start", "duration", "input")),
    )

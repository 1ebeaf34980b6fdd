"""Wonambi's annotation file, with each rater's epochs, events and bookmarks."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.names import is_models_name
from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track, scored_tracks
from scorer_app.formats.scorings.xml_formats.tree import number_of, start_of, text_of
from scorer_app.sleep.event import ARTEFACT
from scorer_app.sleep.stage import Source


def read_wonambi(root: Element) -> list[Track]:
    start = start_of(root, "dataset/start_time")
    tracks = []
    for number, rater in enumerate(root.iterfind("rater"), 1):
        name = text_of(rater, "@name") or f"rater {number}"
        source = Source.MODEL if is_models_name(name) else Source.IMPORTED
        stages, events = [], _events(rater)
        for position, epoch in enumerate(rater.iterfind("stages/epoch"), 1):
            entry = _entry(epoch, text_of(epoch, "stage"), position)
            stages.append(replace(entry, source=source))
            if text_of(epoch, "quality").lower() == "poor":
                events.append(replace(entry, label=ARTEFACT))
        tracks.append(Track(stages, events, start, name))
    # Wonambi gives every new rater a night of unknown stages.
    return scored_tracks(tracks)


def _events(rater: Element) -> list[Entry]:
    labelled = [
        (element, text_of(kind, "@type"))
        for kind in rater.iterfind("events/event_type")
        for element in kind.iterfind("event")
    ]
    labelled += [(each, text_of(each, "bookmark_name")) for each in rater.iter("bookmark")]
    return [_entry(each, label or "Event", n) for n, (each, label) in enumerate(labelled, 1)]


def _entry(element: Element, label: str, number: int) -> Entry:
    """An epoch, an event or a bookmark, whose fields are named after it."""
    where = f"{element.tag.capitalize()} {number}"
    start_s, end_s = (number_of(element, f"{element.tag}_{e}", where) for e in ("start", "end"))
    if end_s < start_s and element.tag == "epoch":
        raise ScorerError(f"{where} ends before it begins.", "Correct its time.")
    # A channel is named with its group of traces, as in `C3 (eeg)`.
    channels = text_of(element, f"{element.tag}_chan").split(", ")
    channel = ", ".join(each.rpartition(" (")[0] or each for each in channels)
    return Entry(min(start_s, end_s), round(abs(end_s - start_s), 6), label, where, channel=channel)

"""A scoring's events as the edit log holds them, and the changes that commands make to them."""

import math
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scorer_app.errors import ScorerError
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import LIGHTS, EventKind
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.statistics import lights_of
from scorer_app.workspace.history.actions import Changes, Field


@dataclass(frozen=True)
class EventEdit:
    """One action on events, ready to be recorded."""

    description: str
    events: Mapping[str, Event | None]
    """What each key is to hold; `None` removes its event."""
    second: float = 0.0
    """Where undoing it takes the scorer."""

    @property
    def changes(self) -> Changes:
        return {(Field.EVENT, key): e and _stored(e) for key, e in self.events.items()}


class ScoredEvents:
    """The events of a scoring at one moment. Its methods work out edits, and change nothing."""

    def __init__(self, stored: Mapping[str, Any]) -> None:
        self.by_key: Mapping[str, Event] = {key: _loaded(value) for key, value in stored.items()}

    @cached_property
    def in_order(self) -> tuple[Event, ...]:
        return tuple(sorted(self.by_key.values()))

    def adding(self, events: Sequence[Event]) -> EventEdit:
        return _edit("Mark", events, {_new_key(): _checked(event) for event in events})

    def removing(self, keys: Iterable[str]) -> EventEdit:
        held = {key: self.by_key[key] for key in keys if key in self.by_key}
        return _edit("Remove", list(held.values()), dict.fromkeys(held))

    def changing(self, key: str, event: Event, hypnogram: Hypnogram) -> EventEdit:
        old = self.by_key.get(key)
        if old is None:
            raise ScorerError("That event has been removed.", "Mark it again if you still want it.")
        if event.label != old.label:
            if LIGHTS & {old.kind, event.kind}:
                raise ScorerError(
                    "Lights-off and lights-on cannot be exchanged with other events.",
                    "Remove the event, and set the lights from the Scoring menu.",
                )
            description = f"Change {old.label} to {event.label}"
        else:
            resized = not math.isclose(event.duration_s, old.duration_s, abs_tol=1e-6)
            description = f"{'Resize' if resized else 'Move'} {old.label}"
        if event.kind in LIGHTS:
            _check_lights(hypnogram, event)
        return EventEdit(description, {key: _checked(event)}, event.onset_s)

    def setting_lights(self, mark: Event, hypnogram: Hypnogram) -> EventEdit:
        _check_lights(hypnogram, mark)
        old = dict.fromkeys(key for key, event in self.by_key.items() if event.kind is mark.kind)
        # Under a fixed key, so that two windows cannot each add one.
        return EventEdit(f"Set {mark.label}", {**old, mark.label: mark}, mark.onset_s)

    def importing(self, events: Sequence[Event]) -> Changes:
        """Add those not yet held. One held without its channel and values gains them."""
        held, arriving = set(self.by_key.values()), set(events)
        bare: dict[tuple[object, ...], list[str]] = defaultdict(list)
        for key, event in self.by_key.items():
            if not (event.channel or event.values or event in arriving):
                bare[_identity(event)].append(key)
        new: dict[str, Event] = {}
        for event in events:
            if event not in held:
                same = bare[_identity(event)]
                new[same.pop() if same else _new_key()] = event
        return EventEdit("", new).changes


def _edit(verb: str, events: Sequence[Event], by_key: Mapping[str, Event | None]) -> EventEdit:
    what = events[0].label if len(events) == 1 else f"{len(events)} events"
    return EventEdit(f"{verb} {what}", by_key, events[0].onset_s if events else 0.0)


def _checked(event: Event) -> Event:
    if not (math.isfinite(event.end_s) and event.duration_s >= 0):
        raise ValueError(f"{event} is no stretch of time")
    return event


def _check_lights(hypnogram: Hypnogram, mark: Event) -> None:
    off_s, on_s = lights_of(hypnogram)
    if mark.kind is EventKind.LIGHTS_ON:
        on_s = mark.onset_s
    else:
        off_s = mark.onset_s
    if off_s is not None and on_s is not None and on_s <= off_s:
        raise ScorerError(
            "Lights-on must come after lights-off.",
            "Move the other first, or remove it in the Events panel.",
        )


def _identity(event: Event) -> tuple[object, ...]:
    name = event.label.partition("|")[0] if event.kind is EventKind.OTHER else event.kind
    return event.onset_s, event.duration_s, name


def _new_key() -> str:
    return uuid.uuid4().hex[:12]


def _stored(event: Event) -> list[object]:
    stored: list[object] = [float(event.onset_s), float(event.duration_s), event.label]
    if event.channel or event.values:
        stored += [event.channel, [list(pair) for pair in event.values]]
    return stored


def _loaded(stored: Sequence[Any]) -> Event:
    onset_s, duration_s, label, *more = stored
    channel, values = more or ("", ())
    return Event(onset_s, duration_s, label, channel, tuple((name, text) for name, text in values))

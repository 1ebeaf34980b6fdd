"""The events that the window shows, wherever they come from, and the trace that each lies on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from scorer_app.review.display.page import Row
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import BREATHING_EVENTS, LIGHTS, EventKind, EventSignal
from scorer_app.sleep.labels.roles import Role

# Each sort of event goes on the first of its roles that is on the page.
_ROLES = {
    EventSignal.EEG: (Role.EEG, Role.EOG, Role.MASTOID, Role.CHIN, Role.ECG),
    EventSignal.FLOW: (
        *(Role.THERMAL_FLOW, Role.AIRFLOW, Role.NASAL_PRESSURE, Role.PAP_FLOW, Role.EFFORT_FLOW),
        *(Role.CHEST, Role.ABDOMEN, Role.EFFORT, Role.EFFORT_SUM, Role.BREATHING),
        *(Role.CO2, Role.PAP_PRESSURE),
    ),
    EventSignal.SPO2: (Role.SPO2,),
    EventSignal.LEG: (Role.LEG,),
    EventSignal.SNORE: (Role.SNORE, Role.SOUND),
}
_SIGNALS = {role: signal for signal, roles in _ROLES.items() for role in roles}
_KIND_ORDER = {kind: index for index, kind in enumerate(EventKind)}
_INITIALS = {
    EventKind.AROUSAL: "Ar",
    EventKind.OBSTRUCTIVE_APNOEA: "OA",
    EventKind.CENTRAL_APNOEA: "CA",
    EventKind.MIXED_APNOEA: "MA",
    EventKind.APNOEA: "A",
    EventKind.HYPOPNOEA: "H",
    EventKind.LEG_MOVEMENT: "LM",
    EventKind.REJECTED_DESATURATION: "Rejected",
}
_WITHOUT_A_LANE = {*LIGHTS, EventKind.REJECTED_DESATURATION}
_MOST_OWN_LANES = 3


class Origin(StrEnum):
    """Where an event comes from, as the list words it."""

    MARKED = ""
    DETECTED = "auto"
    SUGGESTED = "suggested"
    FILE = "in the file"


@dataclass(frozen=True)
class ListedEvent:
    """An event with its origin. Only one that is marked in the scoring has a key."""

    event: Event
    origin: Origin
    key: str = ""

    @cached_property
    def group(self) -> str:
        """Its kind's name, which for a lab's own kind is its label."""
        kind = self.event.kind
        is_own = kind is EventKind.OTHER and self.origin is not Origin.FILE
        return self.event.label if is_own else kind.label

    @property
    def identity(self) -> object:
        """Stays the same when a marked event is moved or retyped."""
        return self.key or self

    @property
    def description(self) -> str:
        """Its line in the list."""
        name = "Desat." if self.origin is Origin.DETECTED else self.event.label
        text = f"{name} {self._fall}".rstrip()
        return f"{text} ({self.origin})" if self.origin else text

    @cached_property
    def captions(self) -> tuple[str, ...]:
        """What may be written on it, the longest first."""
        event, kind = self.event, self.event.kind
        if self.origin is Origin.FILE:
            return (event.label,)
        if kind is EventKind.DESATURATION and self._fall:
            return (f"{self.group} {self._fall}", self._fall)
        name, short = self.group, _INITIALS.get(kind, self.group)
        if kind in BREATHING_EVENTS:
            length = f"{event.duration_s:.0f} s"
            return (f"{name} {length}", f"{short} {length}", short)
        return (f"{name}?",) if self.origin is Origin.SUGGESTED else (name, short)

    @property
    def _fall(self) -> str:
        """A desaturation's depth, if its values give one."""
        values = dict(self.event.values)
        try:
            return f"−{round(float(values['SpO2Baseline']) - float(values['SpO2Nadir']), 1):g}%"
        except (KeyError, ValueError):
            return ""


@dataclass(frozen=True)
class EventFilter:
    """Which kinds of event are listed: those of `groups`, or all if there are none."""

    name: str = "All events"
    groups: frozenset[str] = frozenset()

    @classmethod
    def of_group(cls, group: str) -> "EventFilter":
        return cls(group, frozenset({group}))

    def passes(self, item: ListedEvent) -> bool:
        return not self.groups or item.group in self.groups


_BREATHING = EventFilter("All breathing events", frozenset(k.label for k in BREATHING_EVENTS))


class EventList:
    """Events in order of onset. It never changes."""

    def __init__(self, items: Iterable[ListedEvent]) -> None:
        once = dict.fromkeys(items)
        self.items = sorted(once, key=lambda item: (item.event.onset_s, item.event.duration_s))
        self._onsets = np.array([item.event.onset_s for item in self.items])
        self._ends = np.array([item.event.end_s for item in self.items])

    def between(self, start_s: float, stop_s: float) -> list[ListedEvent]:
        within = np.flatnonzero((self._ends >= start_s) & (self._onsets <= stop_s))
        return [self.items[index] for index in within.tolist()]

    def filters(self) -> dict[EventFilter, int]:
        """Those that would list something, with how many events each passes."""
        counts = {group: len(items) for group, items in _grouped(self.items).items()}
        breathing = [counts[group] for group in _BREATHING.groups & counts.keys()]
        return {
            EventFilter(): len(self.items),
            **({_BREATHING: sum(breathing)} if len(breathing) > 1 else {}),
            **{EventFilter.of_group(group): count for group, count in counts.items()},
        }

    @cached_property
    def lanes(self) -> dict[str, list[ListedEvent]]:
        """The overview's, by name. Where the lab's own kinds are many, they share one."""
        counted = [item for item in self.items if item.origin in (Origin.MARKED, Origin.DETECTED)]
        lanes = _grouped(item for item in counted if item.event.kind not in _WITHOUT_A_LANE)
        own = [item for item in counted if item.event.kind is EventKind.OTHER]
        if len(names := {item.group for item in own}) > _MOST_OWN_LANES:
            lanes = {name: items for name, items in lanes.items() if name not in names}
            lanes[EventKind.OTHER.label] = own
        return lanes

    def beyond(self, place: ListedEvent | float, direction: int) -> Iterator[ListedEvent]:
        """Those after an event or from a second on, nearest first; or before, if negative."""
        if isinstance(place, ListedEvent):
            before = self.items.index(place)
            after = before + 1
        else:
            before = after = int(np.searchsorted(self._onsets, place))
        return iter(self.items[after:]) if direction > 0 else reversed(self.items[:before])


def _grouped(items: Iterable[ListedEvent]) -> dict[str, list[ListedEvent]]:
    """In the order of the kinds."""
    groups: dict[str, list[ListedEvent]] = {}
    for item in items:
        groups.setdefault(item.group, []).append(item)
    return dict(sorted(groups.items(), key=lambda g: (_KIND_ORDER[g[1][0].event.kind], g[0])))


def signal_of(row: Row) -> EventSignal | None:
    """The sort of event that is scored on this trace."""
    return _SIGNALS.get(row.role)


def channel_name(row: Row) -> str:
    """The channel's name for an event: the file's label, which outlasts a change of reference."""
    return row.channel.stored_labels[0]


def row_of(event: Event, rows: Sequence[Row]) -> Row | None:
    """The event's own channel, or else the trace that its kind is scored on.

    `None` for one that belongs to no single trace, as an arousal with no channel.
    """
    if name := event.channel.casefold():
        for row in rows:
            if name in (row.channel.label.casefold(), channel_name(row).casefold()):
                return row
    signal = event.kind.signal
    if signal is None or signal is EventSignal.EEG:
        return None
    return next((row for role in _ROLES[signal] for row in rows if row.role is role), None)

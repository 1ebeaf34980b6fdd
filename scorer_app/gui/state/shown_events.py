"""The events that the page, the list and the overview show, and which of them are selected."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QObject, Signal

from scorer_app.gui.state.session import Session
from scorer_app.review.display.events import EventFilter, EventList, ListedEvent, Origin
from scorer_app.sleep.breathing.signals import BreathingSignals


class ShownEvents(QObject):
    """The events that are shown, and the selected one.

    Moving about drops the selection, so that no key acts on an event that was left behind.
    """

    changed = Signal()
    """The selection or the filter."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._sources: tuple[object, ...] = ()
        self._selected: set[object] = set()
        self.all = EventList(())
        self.breathing = BreathingSignals()
        """Oxygen and position, as the open scoring has them."""
        self.filter = EventFilter()
        session.changed.connect(self._refresh)
        session.cursor.moved.connect(self.select)
        self._refresh()

    @property
    def selected(self) -> list[ListedEvent]:
        return list(filter(self.is_selected, self.all.items)) if self._selected else []

    def is_selected(self, item: ListedEvent) -> bool:
        return bool(self._selected) and item.identity in self._selected

    def select(self, items: Sequence[ListedEvent] = ()) -> None:
        if (chosen := {item.identity for item in items}) != self._selected:
            self._selected = chosen
            self.changed.emit()

    def go_to(self, item: ListedEvent) -> None:
        self._session.cursor.jump_to_second(item.event.onset_s)
        self.select([item])

    def set_filter(self, chosen: EventFilter) -> None:
        self.filter = chosen
        self.changed.emit()

    def _refresh(self) -> None:
        session, night = self._session, self._session.night
        placed = None if session.scoring.blind else tuple(map(night.on_epochs, night.devices))
        sources = (session.scoring.events, session.suggestions, night.breathing, placed)
        # Each is the same object until it changes, so a stage key costs no more than this.
        if sources != self._sources:
            self._sources = sources
            as_read = night.breathing or BreathingSignals()
            self.breathing = as_read.as_scored(session.scoring.hypnogram)
            self.all = EventList(self._gathered())
            self.select(self.selected)

    def _gathered(self) -> Iterator[ListedEvent]:
        session, oximetry = self._session, self.breathing.oximetry
        yield from (ListedEvent(e, Origin.MARKED, key) for key, e in session.scoring.events.items())
        if oximetry is not None:
            found = map(oximetry.as_event, oximetry.desaturations)
            yield from (ListedEvent(event, Origin.DETECTED) for event in found)
        yield from (ListedEvent(event, Origin.SUGGESTED) for event in session.suggestions)
        # Those of a file that is its own scoring are marked already.
        marked = set(session.scoring.events.values())
        yield from (ListedEvent(e, Origin.FILE) for e in session.annotations if e not in marked)

"""The night's events: the scorer's, a detector's suggestions and the file's own."""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import push_button
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.sleep.clock import clock_text
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import EPOCH_S


class _Origin(StrEnum):
    MARKED = ""
    SUGGESTED = "suggested"
    FILE = "in the file"


@dataclass(frozen=True)
class _Listed:
    event: Event
    origin: _Origin
    key: str = ""


class EventsPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: object = None
        self.table = TextTable({"Time": 8, "s": 5, "Event": 0}, self._cells, numeric=[1])
        self.table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self.table.on_click(lambda item: session.cursor.jump(int(item.event.onset_s // EPOCH_S)))
        self.table.selectionModel().selectionChanged.connect(self._enable)
        button = partial(push_button, takes_keyboard=False)
        self.remove = button("Remove", self._remove)
        self.accept = button("Accept", lambda: self._accept(self._selected(_Origin.SUGGESTED)))
        self.accept_all = button("Accept All", lambda: self._accept(session.suggestions))
        self.column.addWidget(self.table)
        self.add_row(self.remove, self.accept, self.accept_all)

    def refresh(self) -> None:
        session = self._session
        sources = (session.scoring.events, session.suggestions, session.annotations)
        if sources != self._shown:
            self._shown = sources
            listed = [_Listed(event, _Origin.MARKED, key) for key, event in sources[0].items()]
            listed += [_Listed(event, _Origin.SUGGESTED) for event in sources[1]]
            listed += [_Listed(event, _Origin.FILE) for event in sources[2]]
            self.table.set_items(sorted(listed, key=lambda item: item.event.onset_s))
        self._enable()

    def _enable(self) -> None:
        origins = {item.origin for item in self.table.selected_items()}
        self.remove.setEnabled(bool(origins - {_Origin.FILE}))
        self.accept.setEnabled(_Origin.SUGGESTED in origins)
        for button in (self.accept, self.accept_all):
            button.setVisible(bool(self._session.suggestions))

    def _cells(self, item: _Listed) -> list[str]:
        event, start = item.event, self._session.night.stored.entry.start
        label = f"{event.label} ({item.origin})" if item.origin else event.label
        return [clock_text(start, event.onset_s), f"{event.duration_s:.1f}", label]

    def _selected(self, origin: _Origin) -> list[Event]:
        return [item.event for item in self.table.selected_items() if item.origin is origin]

    def _accept(self, events: list[Event]) -> None:
        if self._session.edit(lambda: self._session.scoring.add_events(events)):
            self._drop_suggestions(events)

    def _remove(self) -> None:
        keys = [item.key for item in self.table.selected_items() if item.key]
        self._drop_suggestions(self._selected(_Origin.SUGGESTED))
        self._session.edit(lambda: self._session.scoring.remove_events(keys))

    def _drop_suggestions(self, events: list[Event]) -> None:
        dropped = set(events)
        self._session.suggest([e for e in self._session.suggestions if e not in dropped])

"""The night's events: the scorer's, those that were detected or suggested, and the file's own."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.event_kinds import swatch
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.shown_events import ShownEvents
from scorer_app.gui.widgets.controls import push_button
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.display.events import EventFilter, ListedEvent, Origin
from scorer_app.sleep.clock import clock_text
from scorer_app.sleep.event import Event


class EventsPanel(Panel):
    """Lists the night's events. Its selection is the page's."""

    def __init__(self, session: Session, actions: Actions, events: ShownEvents) -> None:
        super().__init__(session)
        self._events = events
        self._shown: object = None
        self._filters: list[EventFilter] = []
        self._is_following = False
        self.filter_box = QComboBox(maxVisibleItems=20, minimumContentsLength=12)
        self.filter_box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.filter_box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.filter_box.setToolTip("The events to list, and to visit with Next Event")
        self.filter_box.currentIndexChanged.connect(self._on_filter_chosen)
        self.table = TextTable({"Time": 8, "s": 4, "Event": 0}, self._cells, numeric=[1])
        self.table.setSelectionMode(TextTable.SelectionMode.ExtendedSelection)
        self.table.on_click(self._go_to)
        self.table.selectionModel().selectionChanged.connect(self._on_rows_selected)
        button = partial(push_button, takes_keyboard=False)
        self.remove = actions.button(Command.REMOVE_EVENT, "Remove")
        self.accept = button("Accept", lambda: self._accept(self._selected_suggestions()))
        self.accept_all = button("Accept All", lambda: self._accept(session.suggestions))
        self.column.addWidget(self.filter_box)
        self.column.addWidget(self.table)
        self.add_row(actions.button(Command.NEXT_EVENT, "Next"), self.remove)
        self.add_row(self.accept, self.accept_all)
        events.changed.connect(self._follow_the_page)

    def refresh(self) -> None:
        events = self._events
        self._is_following = True
        if (events.all, events.filter) != self._shown:
            self._shown = (events.all, events.filter)
            self._list_filters()
            self.table.set_items(list(filter(events.filter.passes, events.all.items)))
        selected = events.selected
        if set(self.table.selected_items()) != set(selected):
            self.table.select_where(events.is_selected)
            if rows := self.table.selectionModel().selectedRows():
                self.table.scrollTo(rows[0])
        self._is_following = False
        only_detected = {item.origin for item in selected} == {Origin.DETECTED}
        self.remove.setText("Reject" if only_detected else "Remove")
        self.accept.setEnabled(bool(self._selected_suggestions()))
        for button in (self.accept, self.accept_all):
            button.setVisible(bool(self._session.suggestions))

    def _follow_the_page(self) -> None:
        if self.isVisible() and not self._is_following:
            self.refresh()

    def _list_filters(self) -> None:
        counts, chosen = self._events.all.filters(), self._events.filter
        counts.setdefault(chosen, 0)
        self._filters = list(counts)
        with QSignalBlocker(self.filter_box):
            self.filter_box.clear()
            for index, (each, count) in enumerate(counts.items()):
                self.filter_box.addItem(f"{each.name} ({count})")
                if each.groups == {each.name}:
                    self.filter_box.setItemIcon(index, swatch(each.name))
            self.filter_box.setCurrentIndex(self._filters.index(chosen))

    def _on_filter_chosen(self, index: int) -> None:
        self._events.set_filter(self._filters[index])

    def _on_rows_selected(self) -> None:
        if not self._is_following:
            self._events.select(self.table.selected_items())

    def _go_to(self, item: ListedEvent) -> None:
        selected, self._is_following = self.table.selected_items(), True
        self._events.go_to(item)
        self._is_following = False
        self._events.select(selected)

    def _cells(self, item: ListedEvent) -> list[str]:
        event, start = item.event, self._session.night.stored.entry.start
        return [clock_text(start, event.onset_s), f"{event.duration_s:.1f}", item.description]

    def _selected_suggestions(self) -> list[Event]:
        return [item.event for item in self._events.selected if item.origin is Origin.SUGGESTED]

    def _accept(self, events: list[Event]) -> None:
        session, accepted = self._session, set(events)
        if session.edit(lambda: session.scoring.add_events(events)):
            session.suggest([event for event in session.suggestions if event not in accepted])

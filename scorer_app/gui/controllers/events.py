"""Marking, changing, removing and finding events."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.event_kinds import EventKindBox, swatch
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.shown_events import ShownEvents
from scorer_app.gui.widgets.controls import without_mnemonics
from scorer_app.review.display.events import EventFilter, ListedEvent, Origin
from scorer_app.review.display.reshaping import moved, with_end, with_onset
from scorer_app.sleep.breathing.oximetry import rejection_of
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import BREATHING_EVENTS, LIGHTS, EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.stage import EPOCH_S

_SHORTEST_AROUSAL_S = 3
_SHORTEST_ADULT_BREATHING_S = 10
_NUDGE_S = 0.5
_NUDGES = {
    Command.EVENT_EARLIER: (moved, -_NUDGE_S),
    Command.EVENT_LATER: (moved, _NUDGE_S),
    Command.ONSET_EARLIER: (with_onset, -_NUDGE_S),
    Command.ONSET_LATER: (with_onset, _NUDGE_S),
    Command.END_EARLIER: (with_end, -_NUDGE_S),
    Command.END_LATER: (with_end, _NUDGE_S),
}
_FIXED_KINDS = {*LIGHTS, EventKind.REJECTED_DESATURATION}


class EventCommands(Controller):
    """The commands that mark, change and delete events.

    `clear_stage` is what the delete key does while no event is selected.
    """

    def __init__(
        self,
        session: Session,
        actions: Actions,
        host: QWidget,
        events: ShownEvents,
        kinds: EventKindBox,
        clear_stage: Callable[[], object],
    ) -> None:
        super().__init__(session, actions, host)
        self._events, self._kinds, self._clear_stage = events, kinds, clear_stage
        events.changed.connect(self.update_actions)
        # Held a moment too long, it would remove the event and then clear the stage.
        actions[Command.CLEAR].setAutoRepeat(False)

    def handlers(self) -> Handlers:
        return {
            **{command: partial(self._nudge, *how) for command, how in _NUDGES.items()},
            Command.MARK_EVENT: self._mark_here,
            Command.RETYPE_EVENT: self._ask_for_kind,
            Command.REMOVE_EVENT: self._remove,
            Command.CLEAR: lambda: self._remove() if self._events.selected else self._clear_stage(),
            Command.NEXT_EVENT: partial(self._step, 1, same_kind=False),
            Command.PREVIOUS_EVENT: partial(self._step, -1, same_kind=False),
            Command.NEXT_OF_KIND: partial(self._step, 1, same_kind=True),
            Command.PREVIOUS_OF_KIND: partial(self._step, -1, same_kind=True),
        }

    def update_actions(self) -> None:
        selected, marked = self._events.selected, self._marked()
        for command in _NUDGES:
            self.actions.allow(command, marked is not None)
        retypes = marked is not None and marked.event.kind not in _FIXED_KINDS
        self.actions.allow(Command.RETYPE_EVENT, retypes)
        self.actions.allow(Command.REMOVE_EVENT, any(i.origin is not Origin.FILE for i in selected))
        removal, _ = _removal_words(selected)
        self.actions[Command.REMOVE_EVENT].setText(removal)
        self.actions[Command.CLEAR].setText(removal if selected else Command.CLEAR.text)

    def keep(self, item: ListedEvent) -> None:
        """Save a new event, or a marked one as it has been changed, and select it."""
        event, scoring, key = item.event, self.session.scoring, item.key
        if event == scoring.events.get(key) or not (key or event.duration_s):
            return
        if self._is_too_short(item):
            return

        def save() -> None:
            nonlocal key
            if key:
                scoring.change_event(key, event)
            else:
                (key,) = scoring.add_events([event])
                self._kinds.follow(event.label)

        if self.session.edit(save):
            self._events.select([ListedEvent(event, Origin.MARKED, key)])
            self._describe(event)

    def add_to_menu(self, menu: QMenu) -> None:
        """Put what can be done with the selected event first in a trace's menu."""
        first, marked = menu.actions()[0], self._marked()
        if marked and self.actions[Command.RETYPE_EVENT].isEnabled():
            menu.insertMenu(first, self._kind_menu(marked, menu))
        if self.actions[Command.REMOVE_EVENT].isEnabled():
            menu.insertAction(first, self.actions[Command.REMOVE_EVENT])
            menu.insertSeparator(first)

    def _marked(self) -> ListedEvent | None:
        """The selected event, if it is alone and in the scoring."""
        selected = self._events.selected
        return selected[0] if len(selected) == 1 and selected[0].key else None

    def _is_too_short(self, item: ListedEvent) -> bool:
        """An imported arousal that was short already can still be moved or lengthened."""
        event, old = item.event, self.session.scoring.events.get(item.key)
        shortest_s: float = _SHORTEST_AROUSAL_S
        if old and old.is_arousal:
            shortest_s = min(shortest_s, old.duration_s)
        if not event.is_arousal or event.duration_s >= shortest_s:
            return False
        self.session.said.emit(
            f"Not {'changed' if old else 'marked'}: an arousal lasts {_SHORTEST_AROUSAL_S} s "
            f"or more, and this is {event.duration_s:.1f} s."
        )
        return True

    def _describe(self, event: Event) -> None:
        text = f"{event.label}, {event.duration_s:.1f} s."
        if event.kind in BREATHING_EVENTS and event.duration_s < _SHORTEST_ADULT_BREATHING_S:
            text += f" In adults, it must last at least {_SHORTEST_ADULT_BREATHING_S} s."
        self.session.said.emit(text)

    def _mark_here(self) -> None:
        label = self._kinds.currentText()
        is_breathing = kind_named(label) in BREATHING_EVENTS
        duration_s = _SHORTEST_ADULT_BREATHING_S if is_breathing else _SHORTEST_AROUSAL_S
        page_s = min(self.cursor.page_s, EPOCH_S)
        onset_s = self.cursor.second + max(page_s - duration_s, 0) / 2
        self.keep(ListedEvent(Event(onset_s, duration_s, label), Origin.MARKED))

    def _nudge(self, reshape: Callable[[Event, float, float], Event], shift_s: float) -> None:
        item = self._marked()
        # Lights mark a moment, which has no ends to move.
        if item and (reshape is moved or item.event.kind not in LIGHTS):
            event = reshape(item.event, shift_s, self.session.night.primary.duration_s)
            self.keep(ListedEvent(event, item.origin, item.key))
            if self._is_on_page(item.event) and not self._is_on_page(event):
                self._events.go_to(ListedEvent(event, item.origin, item.key))

    def _is_on_page(self, event: Event) -> bool:
        start_s = self.cursor.page_start_s
        return event.end_s >= start_s and event.onset_s < start_s + self.cursor.page_s

    def _ask_for_kind(self) -> None:
        if item := self._marked():
            menu = self._kind_menu(item, self.host)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.popup(self._kinds.mapToGlobal(self._kinds.rect().bottomLeft()))

    def _kind_menu(self, item: ListedEvent, parent: QWidget) -> QMenu:
        """Kinds of the same trace come first, and each of the first nine has its digit."""
        menu, signal = QMenu("Change To", parent), item.event.kind.signal
        self.actions.translator.watch(menu)
        labels = sorted(self._kinds.labels, key=lambda name: kind_named(name).signal is not signal)
        for number, label in enumerate(labels, 1):
            text = f"{f'&{number}' if number < 10 else '  '}  {without_mnemonics(label)}"
            action = menu.addAction(swatch(label), text, partial(self._retype, item, label))
            action.setEnabled(label != item.group)
        return menu

    def _retype(self, item: ListedEvent, label: str) -> None:
        self.keep(ListedEvent(item.event.retyped(label), item.origin, item.key))
        self._kinds.follow(label)

    def _remove(self) -> None:
        session, selected = self.session, self._events.selected
        keys = [item.key for item in selected if item.key]
        rejections = [rejection_of(i.event) for i in selected if i.origin is Origin.DETECTED]
        declined = {item.event for item in selected if item.origin is Origin.SUGGESTED}
        if declined:
            session.suggest([event for event in session.suggestions if event not in declined])

        def save() -> None:
            session.scoring.add_events(rejections)
            session.scoring.remove_events(keys)

        if not (keys or rejections or declined):
            session.said.emit("This annotation is part of the recording, which is never changed.")
        elif (keys or rejections) and session.edit(save):
            session.said.emit(_removal_words(selected)[1])

    def _step(self, direction: int, *, same_kind: bool) -> None:
        """From the selected event, or else from the start of the epoch."""
        selected, wanted = self._events.selected, self._events.filter
        if same_kind and selected:
            wanted = EventFilter.of_group(selected[0].group)
        elif same_kind and not wanted.groups:
            sample = ListedEvent(Event(0, 0, self._kinds.currentText()), Origin.MARKED)
            wanted = EventFilter.of_group(sample.group)
        place = selected[-1 if direction > 0 else 0] if selected else self.cursor.second
        if found := next(filter(wanted.passes, self._events.all.beyond(place, direction)), None):
            self._events.go_to(found)
            self._describe(found.event)
        else:
            when = "later" if direction > 0 else "earlier"
            self.session.say_here(f"There is no {when} event of this type ({wanted.name}).")


def _removal_words(selected: Sequence[ListedEvent]) -> tuple[str, str]:
    """What the command is called for these events, and what is said once it is done."""
    if not selected:
        return Command.REMOVE_EVENT.text, ""
    if len(selected) > 1:
        return f"Remove the {len(selected)} Events", "The events were removed."
    if selected[0].origin is Origin.DETECTED:
        return "Reject the Desaturation", "The desaturation no longer counts."
    if selected[0].event.kind is EventKind.REJECTED_DESATURATION:
        return "Restore the Desaturation", "The desaturation counts again."
    return Command.REMOVE_EVENT.text, f"Removed: {selected[0].event.label}."

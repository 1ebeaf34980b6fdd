"""The middle of the window: the epoch's header, the traces, and the whole night beneath."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.event_kinds import EventKindBox
from scorer_app.gui.state.session import Session
from scorer_app.gui.views.banner import Banner
from scorer_app.gui.views.epoch_header import EpochHeader
from scorer_app.gui.views.hypnogram_strip import HypnogramStrip
from scorer_app.gui.views.night_strips import (
    ClockStrip,
    FlagStrip,
    ProbabilityStrip,
    SpectrogramStrip,
)
from scorer_app.gui.views.trace_view import TraceView
from scorer_app.sleep.stage import EPOCH_S


class ScoringView(QWidget):
    def __init__(self, session: Session, actions: Actions, wrist_track: QWidget) -> None:
        super().__init__()
        self._cursor, self._actions = session.cursor, actions
        self.banner = Banner(session)
        self.header = EpochHeader(session)
        self.event_kind = EventKindBox(session.night.workspace.documents)
        self.traces = TraceView(session)
        self.hypnogram = HypnogramStrip(session)
        self.spectrogram = SpectrogramStrip(session)
        self.optional_strips = {
            Command.SHOW_PROBABILITIES: ProbabilityStrip(session),
            Command.SHOW_SPECTROGRAM: self.spectrogram,
            Command.SHOW_FLAGS: FlagStrip(session),
        }

        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(self._top_row())
        column.addWidget(self.banner)
        column.addWidget(self.traces, 1)
        column.addSpacing(3)
        strips = (self.hypnogram, *self.optional_strips.values(), wrist_track, ClockStrip(session))
        for strip in strips:
            column.addWidget(strip)
        actions[Command.MARK_EVENTS].setChecked(False)
        self._apply_switches()

    def handlers(self) -> Handlers:
        switches = (*self.optional_strips, Command.GUIDES, Command.MARK_EVENTS)
        handlers: dict[Command, Callable[[], None]] = dict.fromkeys(switches, self._apply_switches)
        return handlers | {
            Command.SHORTER_PAGE: partial(self._cursor.zoom, -1),
            Command.LONGER_PAGE: partial(self._cursor.zoom, 1),
            Command.EPOCH_PAGE: partial(self._cursor.set_page, EPOCH_S),
        }

    def _top_row(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setSpacing(4)
        row.addWidget(self.header, 1)
        row.addWidget(self._switch(Command.FOLLOW_QUEUE, "Queue"))
        row.addWidget(self._switch(Command.MARK_EVENTS, "Mark"))
        row.addWidget(self.event_kind)
        row.addSpacing(8)
        row.addWidget(self._actions.button(Command.AUTO_STAGE))
        row.addSpacing(8)
        return row

    def _switch(self, command: Command, text: str) -> QCheckBox:
        """Shows a mode that a stray key may have turned on."""
        action, box = self._actions[command], QCheckBox(text)
        box.setToolTip(command.text)
        box.setChecked(action.isChecked())
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        box.clicked.connect(action.trigger)
        action.toggled.connect(box.setChecked)
        return box

    def _apply_switches(self) -> None:
        for command, strip in self.optional_strips.items():
            strip.setVisible(self._actions.is_on(command))
        self.traces.guides = self._actions.is_on(Command.GUIDES)
        self.traces.marks_events = self._actions.is_on(Command.MARK_EVENTS)
        self.traces.update()

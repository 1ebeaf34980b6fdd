"""The middle of the window: the epoch's header, the traces, and the whole night beneath."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.event_kinds import EventKindBox
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.shown_events import ShownEvents
from scorer_app.gui.views.banner import Banner
from scorer_app.gui.views.breathing_strips import EventLanes, OxygenStrip, PositionStrip
from scorer_app.gui.views.epoch_header import EpochHeader
from scorer_app.gui.views.first_steps import FirstSteps
from scorer_app.gui.views.hypnogram_strip import HypnogramStrip, OtherHypnogramStrip
from scorer_app.gui.views.lead_in import LeadIn
from scorer_app.gui.views.night_strips import (
    ClockStrip,
    FlagStrip,
    ProbabilityStrip,
    SpectrogramStrip,
)
from scorer_app.gui.views.overview import Overview
from scorer_app.gui.views.page_and_overview import PageAndOverview
from scorer_app.gui.views.split_page import BREATHING_LENGTHS_S, USUAL_BREATHING_S, SplitPage
from scorer_app.sleep.stage import EPOCH_S

_BREATHING_LENGTH = "layout/breathing_s"
_LEAST_STATUS_PX = 140
"""Beside the header's stages. With less, the switches go under the header."""
_LOW_PX = 520
"""In a view lower than this, each bar takes one line and the epochs before take none."""
_LEAST_HEIGHT_PX = 330


class ScoringView(QWidget):
    """Lays the views out, and handles the commands that only change how they look."""

    def __init__(
        self, session: Session, actions: Actions, settings: QSettings, wrist_track: QWidget
    ) -> None:
        super().__init__()
        self._cursor, self._actions, self._settings = session.cursor, actions, settings
        self.events = ShownEvents(session)
        self.banner = Banner(session)
        self.first_steps = FirstSteps(actions)
        self.header = EpochHeader(session)
        self.event_kind = EventKindBox(session.night.workspace.documents)
        self.page = SplitPage(session, self.events, self.event_kind)
        self.traces, self.breathing = self.page.panes
        self.lead_in = LeadIn(session, lambda: self.traces.rows)
        self._was_led = False
        session.cursor.led_by_queue.connect(self._show_lead_in)
        self.hypnogram = HypnogramStrip(session)
        self.other_hypnogram = OtherHypnogramStrip(session)
        self.spectrogram = SpectrogramStrip(session)
        self.optional_strips = {
            Command.SHOW_PROBABILITIES: ProbabilityStrip(session),
            Command.SHOW_OXYGEN: OxygenStrip(session, self.events),
            Command.SHOW_POSITION: PositionStrip(session, self.events),
            Command.SHOW_EVENTS: EventLanes(session, self.events),
            Command.SHOW_SPECTROGRAM: self.spectrogram,
            Command.SHOW_FLAGS: FlagStrip(session),
        }
        compared, strips = (self.other_hypnogram, wrist_track), (*self.optional_strips.values(),)
        self.overview = Overview(self.hypnogram, compared, strips, ClockStrip(session))
        self.divided = PageAndOverview(self.page, self.overview, settings)
        self._switches = self._switch_row()
        self._top = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._top.addWidget(self.header, 1)
        self._top.addLayout(self._switches)

        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(self._top)
        column.addWidget(self.first_steps)
        column.addWidget(self.banner)
        column.addWidget(self.lead_in)
        column.addWidget(self.divided, 1)
        # Not the layout's, which knows nothing of what gives way in a small window.
        self.setMinimumSize(self.header.minimumWidth() + _LEAST_STATUS_PX // 2, _LEAST_HEIGHT_PX)
        actions[Command.MARK_EVENTS].setChecked(False)
        self._apply_switches()
        self._step_breathing_length(0)
        session.changed.connect(self.divided.share_height)

    def handlers(self) -> Handlers:
        switches = (
            *self.optional_strips,
            Command.FIRST_STEPS,
            Command.GUIDES,
            Command.MARK_EVENTS,
            Command.SPLIT_PAGE,
            Command.SHOW_STRIPS,
        )
        handlers: dict[Command, Callable[[], None]] = dict.fromkeys(switches, self._apply_switches)
        return handlers | {
            Command.SHOW_LEAD_IN: self._show_lead_in,
            Command.SHORTER_PAGE: partial(self._cursor.zoom, -1),
            Command.LONGER_PAGE: partial(self._cursor.zoom, 1),
            Command.EPOCH_PAGE: partial(self._cursor.set_page, EPOCH_S),
            Command.SHORTER_BREATHING: partial(self._step_breathing_length, -1),
            Command.LONGER_BREATHING: partial(self._step_breathing_length, 1),
        }

    def resizeEvent(self, event: QResizeEvent) -> None:
        beside = self.width() - self.header.minimumWidth() - self._switches.sizeHint().width()
        way = QBoxLayout.Direction
        self._top.setDirection(way.LeftToRight if beside >= _LEAST_STATUS_PX else way.TopToBottom)
        self._top.setStretch(0, beside >= _LEAST_STATUS_PX)
        for bar in (self.first_steps, self.banner):
            bar.set_brief(self.height() < _LOW_PX)
        self._place_lead_in()

    def _switch_row(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setSpacing(4)
        row.addStretch()
        row.addWidget(self._switch(Command.FOLLOW_QUEUE, "Follow queue"))
        row.addWidget(self._switch(Command.MARK_EVENTS, "Mark events"))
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

    def _show_lead_in(self) -> None:
        """It takes room from the traces, so it waits until the queue has led somewhere."""
        self._was_led = True
        self._place_lead_in()

    def _place_lead_in(self) -> None:
        is_wanted = self._was_led and self._actions.is_on(Command.SHOW_LEAD_IN)
        self.lead_in.setVisible(is_wanted and self.height() >= _LOW_PX)

    def _apply_switches(self) -> None:
        for command, strip in self.optional_strips.items():
            strip.setVisible(all(map(self._actions.is_on, (command, Command.SHOW_STRIPS))))
        self._place_lead_in()
        self.first_steps.setVisible(self._actions.is_on(Command.FIRST_STEPS))
        self.page.set_split(self._actions.is_on(Command.SPLIT_PAGE))
        for pane in self.page.panes:
            pane.guides = self._actions.is_on(Command.GUIDES)
            pane.marks_events = self._actions.is_on(Command.MARK_EVENTS)
            pane.update()
        self.divided.share_height()

    def _step_breathing_length(self, steps: int) -> None:
        lengths, saved = BREATHING_LENGTHS_S, str(self._settings.value(_BREATHING_LENGTH))
        seconds = next((each for each in lengths if str(each) == saved), USUAL_BREATHING_S)
        seconds = lengths[min(max(lengths.index(seconds) + steps, 0), len(lengths) - 1)]
        self._settings.setValue(_BREATHING_LENGTH, seconds)
        self.page.set_breathing_length(seconds)

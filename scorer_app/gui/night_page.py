"""One open night in the window: builds its views, panels and controllers, and connects them."""

from contextlib import suppress

from PySide6.QtCore import QPoint, QSettings, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.actigraphy import ActigraphyCommands
from scorer_app.gui.controllers.auto_staging import AutoStagingCommands
from scorer_app.gui.controllers.editing import EditingCommands
from scorer_app.gui.controllers.events import EventCommands
from scorer_app.gui.controllers.files import FileCommands
from scorer_app.gui.controllers.learning import LearningCommands
from scorer_app.gui.controllers.navigation import NavigationCommands
from scorer_app.gui.controllers.reporting import ReportCommands
from scorer_app.gui.controllers.second_scorings import SecondScoringCommands
from scorer_app.gui.controllers.signals import SignalCommands
from scorer_app.gui.docks import Docks
from scorer_app.gui.panels.events import EventsPanel
from scorer_app.gui.panels.history import HistoryPanel
from scorer_app.gui.panels.on_demand import OnDemand
from scorer_app.gui.panels.review import ReviewPanel
from scorer_app.gui.panels.ruler import RulerPanel
from scorer_app.gui.panels.scorings import ScoringsPanel
from scorer_app.gui.panels.signals import SignalsPanel
from scorer_app.gui.panels.statistics import StatisticsPanel
from scorer_app.gui.scoring_view import ScoringView
from scorer_app.gui.state.background import Background
from scorer_app.gui.state.night_work import NightWork
from scorer_app.gui.state.session import Session
from scorer_app.gui.views.night_caption import NightCaption
from scorer_app.review.display.page import Row
from scorer_app.review.open_night import OpenNight
from scorer_app.review.training_signals import store_steps


class NightPage(QMainWindow):
    """The page of an open night: its views, panels and commands.

    A `QMainWindow` inside the real one, for its docks.
    """

    def __init__(
        self, night: OpenNight, actions: Actions, settings: QSettings, background: Background
    ) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self._actions, self._background = actions, background
        session = self.session = Session(night, self)
        self.actigraphy = ActigraphyCommands(session, actions, self, background)
        self.view = ScoringView(session, actions, settings, self.actigraphy.track)
        self.setCentralWidget(self.view)
        self.caption = NightCaption(session)
        self.setMenuWidget(self.caption)
        self.work = NightWork(session, self.view.spectrogram.needs)
        self.panels = self._make_panels()
        self.docks = Docks(self, self.panels, settings)

        self.files = FileCommands(session, actions, self, background)
        self._scoring = EditingCommands(session, actions, self)
        self._learning = LearningCommands(session, actions, self, self.work)
        self.signals = SignalCommands(session, actions, self)
        self.events = EventCommands(
            session,
            actions,
            self,
            self.view.events,
            self.view.event_kind,
            self._scoring.clear_stage,
        )
        parts = (
            self.view,
            self.docks,
            self.files,
            self.actigraphy,
            self.signals,
            self._scoring,
            self.events,
            ReportCommands(session, actions, self, background),
            NavigationCommands(session, actions, self),
            SecondScoringCommands(session, actions, self),
            AutoStagingCommands(session, actions, self, self.work),
            self._learning,
        )
        self._handlers = {c: handler for part in parts for c, handler in part.handlers().items()}
        self.view.header.stage_clicked.connect(self._scoring.set_stage)
        for pane in self.view.page.panes:
            pane.reshaped.connect(self.events.keep)
            pane.magnified.connect(self.signals.magnify)
            pane.menu_requested.connect(self._show_trace_menu)

    def begin(self) -> None:
        """Take the keyboard and start the background work, once on screen."""
        self._actions.bind(self._handlers)
        self.docks.restore()
        self.view.traces.setFocus()
        self._learning.offer_other_nights(is_new=self.session.arrive())
        self.session.catch_up()

    def end(self) -> None:
        self._actions.unbind(self._handlers)
        self.docks.remember()
        self.work.stop()
        self.session.closed.emit()
        self.session.remember_place()
        # The recording may be archived next, so the training store must not wait for another visit.
        with suppress(ScorerError):
            for step in store_steps(self.session.night):
                self._background.run(step)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # A number box passes these on. Left in it, the next stage key would be typed there.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            self.view.traces.setFocus()
        else:
            super().keyPressEvent(event)

    def _make_panels(self) -> dict[Command, QWidget]:
        session, actions = self.session, self._actions
        ruler = RulerPanel(session)
        for pane in self.view.page.panes:
            pane.measured.connect(ruler.show_measurements)
        panels: dict[Command, QWidget] = {
            Command.PANEL_REVIEW: ReviewPanel(session, actions),
            Command.PANEL_STATISTICS: StatisticsPanel(session, actions),
            Command.PANEL_SIGNALS: SignalsPanel(session, actions),
            Command.PANEL_EVENTS: EventsPanel(session, actions, self.view.events),
            Command.PANEL_SCORINGS: ScoringsPanel(session, actions),
            Command.PANEL_HISTORY: HistoryPanel(session, actions),
            Command.PANEL_RULER: ruler,
            Command.PANEL_MEASURES: OnDemand(self._measures_panel),
        }
        if len(session.night.devices) == 2:
            panels[Command.PANEL_ALIGNMENT] = OnDemand(self._alignment_panel)
        return panels

    def _measures_panel(self) -> QWidget:
        from scorer_app.gui.panels.measures import MeasuresPanel

        return MeasuresPanel(self.session, self.work)

    def _alignment_panel(self) -> QWidget:
        from scorer_app.gui.controllers.alignment import AlignmentLink
        from scorer_app.gui.panels.alignment import AlignmentPanel

        AlignmentLink(self.session, self.work, panel := AlignmentPanel())
        return panel

    def _show_trace_menu(self, row: Row, second: float, where: QPoint) -> None:
        menu = self.signals.trace_menu(row, second)
        self.events.add_to_menu(menu)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(where)

"""The window: the night list or one open night, under the menus."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.gui.actigraphy.actogram_opening import ActogramOpener
from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.library import LibraryCommands
from scorer_app.gui.controllers.models import ModelCommands
from scorer_app.gui.controllers.opening import OpeningCommands
from scorer_app.gui.controllers.preferences import Preferences
from scorer_app.gui.controllers.scorer_name import ScorerName
from scorer_app.gui.guide.opening import GuideOpener
from scorer_app.gui.home_study.commands import HomeStudyCommands
from scorer_app.gui.night_list.start_screen import StartScreen
from scorer_app.gui.night_page import NightPage
from scorer_app.gui.state.background import Background
from scorer_app.gui.status_bar import StatusBar
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.controls import stacked
from scorer_app.gui.widgets.messages import show_error
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.device import Device
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.workspace import Workspace


class MainWindow(QMainWindow):
    """One workspace's window, which owns the commands and work that outlive an open night."""

    workspace_chosen = Signal(object)
    """The folder of another workspace, for which the application opens a window."""

    def __init__(self, workspace: Workspace, settings: QSettings) -> None:
        super().__init__()
        self.workspace, self._settings = workspace, settings
        self.page: NightPage | None = None
        self.commands = Actions(settings, self)
        self._preferences = Preferences(settings, self.commands, self)
        self.scorer = ScorerName(settings, self.commands, workspace, self)
        self.status = StatusBar()
        self.start_screen = StartScreen(self.commands)
        self.opening = OpeningCommands(workspace, self)
        self.background = Background(self)
        self.library = LibraryCommands(workspace, self._selected_nights, self.background, self)
        self.study = HomeStudyCommands(
            workspace, self.start_screen, self._selected_nights, self.background, self
        )
        self.models = ModelCommands(workspace, self)
        self.actograms = ActogramOpener(workspace.documents, self)
        self.guide = GuideOpener(self)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.start_screen)
        self.setCentralWidget(stacked(self.scorer.bar, self._stack))
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.commands.fill(self.menuBar())
        self._connect()
        self.status.show_scorer(workspace)
        self._refresh()
        geometry = settings.value("layout/window")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(self.screen().availableSize() * 0.85)
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _connect(self) -> None:
        for source in (
            self._preferences,
            self.scorer,
            self.library,
            self.study,
            self.models,
            self.guide,
        ):
            self.commands.bind(source.handlers())
        self.commands.bind(
            {
                Command.OPEN: self.opening.ask,
                Command.OPEN_DEMO: self.opening.open_demo,
                Command.OPEN_ACTIGRAPHY: self._open_actigraphy,
                Command.ADD_HEADBAND: partial(self._with_night, self.opening.add_headband),
                Command.DETACH_HEADBAND: partial(self._with_night, self.opening.detach_headband),
                Command.NIGHT_LIST: self.close_night,
                Command.QUIT: self.close,
            }
        )
        self.commands.failed.connect(self._note_failed_command)
        for failed in (self.commands.failed, self.opening.failed, self.background.failed):
            failed.connect(self._show_failure)
        for started in (self.opening.started, self.background.started):
            started.connect(self.status.watch)
        for said in (self.background.said, self.models.said):
            said.connect(self.status.say)
        self.opening.opened.connect(self._show_night)
        self.opening.scoring_given.connect(self._take_scoring)
        self.opening.activity_given.connect(self._take_activity)
        self.opening.folders_given.connect(self.study.intake.look_at)
        self.study.night_chosen.connect(self.opening.open_night)
        self.library.changed.connect(self._refresh)
        self.background.ended.connect(self._refresh_quietly)
        self.library.workspace_chosen.connect(self.workspace_chosen)
        self.start_screen.night_chosen.connect(self.opening.open_night)
        self.start_screen.selection_changed.connect(self._allow_commands)
        self.start_screen.selection_changed.connect(self._follow_selection)
        self.scorer.changed.connect(self._change_scorer)

    def close_night(self) -> None:
        self._drop_page()
        self._refresh()
        self.start_screen.table.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, because a dialog opened during a drop freezes the program dragged from.
        QTimer.singleShot(0, self, lambda: self.opening.open_paths(paths))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._refresh_quietly()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.models.may_stop():
            event.ignore()
            return
        self._settings.setValue("layout/window", self.saveGeometry())
        self._drop_page()
        self.opening.stop()
        if self.background.finish():
            self.models.stop()
        else:
            # Or someone would leave believing in a backup or a report that is not there.
            event.ignore()
        self._settings.sync()

    def _show_night(self, night: OpenNight) -> None:
        if not self.scorer.insist_if_blind():
            self.status.say("Someone is scoring blind. Enter your name to open a night.")
            return
        self._drop_page()
        # The name may have been changed while the night was opening.
        if night.stored.log.author != self.workspace.author:
            night.stored.log.author = self.workspace.author
            with suppress(ScorerError):
                night.refresh()
        page = self.page = NightPage(night, self.commands, self._settings, self.background)
        # Queued, because a failure may be found while painting.
        page.session.failed.connect(self._show_failure, Qt.ConnectionType.QueuedConnection)
        self.status.follow(page.session)
        self.scorer.note_opened(night)
        page.session.changed.connect(self._show_title)
        page.work.started.connect(self.status.watch)
        page.resize(self._stack.size())
        self._stack.addWidget(page)
        self._stack.setCurrentWidget(page)
        page.begin()
        self._allow_commands()
        if night.stored.entry.synthetic:
            self.study.intake.add_demo_week()

    def _drop_page(self) -> None:
        if (page := self.page) is not None:
            self.page = None
            page.end()
            self._stack.removeWidget(page)
            page.deleteLater()

    def _refresh(self) -> None:
        self._show_title()
        self._allow_commands()
        if self.page is None:
            self.study.list_nights()
        else:
            self.page.session.catch_up()

    def _refresh_quietly(self) -> None:
        """Unasked. A workspace that has gone says so when it is next needed."""
        with suppress(ScorerError):
            self._refresh()

    def _show_title(self) -> None:
        parts = ["Sleep Scorer"]
        if self.page is not None:
            night = self.page.session.night
            parts[:0] = [night.stored.entry.name, night.scoring.name]
        self.setWindowTitle(" – ".join(parts).replace("[*]", "[*][*]"))

    def _selected_nights(self) -> list[NightEntry]:
        if self.page is None:
            return self.start_screen.selected()
        return [self.page.session.night.stored.entry]

    def _allow_commands(self) -> None:
        count, allow = len(self._selected_nights()), self.commands.allow
        allow(Command.NIGHT_DETAILS, count == 1)
        allow(Command.SUBJECT_NIGHTS, count > 0)
        allow(Command.LEAVE_OUT, count > 0)
        for command in (Command.STAGE_NIGHTS, Command.EXPORT_STATISTICS, Command.REMOVE_NIGHTS):
            allow(command, count > 0 and self.page is None)
        allow(Command.NIGHT_LIST, self.page is not None)
        night = self.page.session.night if self.page else None
        allow(Command.ADD_HEADBAND, bool(night and Device.PSG in night.devices))
        allow(Command.DETACH_HEADBAND, bool(night and night.stored.is_pair))

    def _follow_selection(self) -> None:
        selected = self._selected_nights()
        self.status.turn_to(selected[0].id if len(selected) == 1 else None)

    def _change_scorer(self, same_person: bool) -> None:
        self.status.show_scorer(self.workspace)
        if self.page is not None and self.page.session.scoring.blind and not same_person:
            self.close_night()
        elif self.page is not None:
            self.page.session.night.stored.log.author = self.workspace.author
            self.page.session.catch_up()

    def _note_failed_command(self, error: Exception) -> None:
        if self.page is not None:
            self.status.note_failure(self.page.session.night.stored.id, error)

    def _show_failure(self, error: Exception) -> None:
        show_error(self, error)

    def _with_night(self, command: Callable[[OpenNight], None]) -> None:
        if self.page is not None:
            command(self.page.session.night)

    def _open_actigraphy(self) -> None:
        if path := file_dialogs.ask_open(self, "Open Actigraphy"):
            self.actograms.open(path)

    def _take_activity(self, path: Path) -> None:
        (self.page.actigraphy.attach if self.page else self.actograms.open)(path)

    def _take_scoring(self, path: Path) -> None:
        if self.page is not None:
            self.page.files.import_file(path)
            return
        try:
            read_recording(path)  # Raises, with what the file is instead.
        except ScorerError as error:
            self._show_failure(error)

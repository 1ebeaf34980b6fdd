"""Opening nights in the background. The night on screen stays until another has opened."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import is_recording
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.gui.dialogs.night_files import NightFilesDialog
from scorer_app.gui.dialogs.scoring_choice import Answers, ask_reading
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.messages import confirm
from scorer_app.progress import Progress
from scorer_app.review.intake.demo import open_demo
from scorer_app.review.intake.removal import detach_headband
from scorer_app.review.intake.sorting import UnsurePairError, guess_devices, known_pair, sort_files
from scorer_app.review.loading import open_files, open_stored
from scorer_app.review.open_night import OpenNight
from scorer_app.review.relocating import RecordingLost, adopt, is_same, relocate
from scorer_app.review.scorers.opinions import start_blind
from scorer_app.sleep.device import Device
from scorer_app.workspace.workspace import Workspace

_DIALOG_POLL_MS = 100
_Paths = Callable[[Progress], dict[Device, Path]]


class OpeningCommands(QObject):
    """Turns files, or a row of the night list, into an open night."""

    started = Signal(object, str)
    opened = Signal(object)
    failed = Signal(object)
    scoring_given = Signal(object)
    """The path of a hypnogram that came without a recording."""
    activity_given = Signal(object)
    folders_given = Signal(object)
    """The paths of folders that are not themselves a recording."""

    def __init__(self, workspace: Workspace, host: QWidget) -> None:
        super().__init__(host)
        self._workspace, self._host = workspace, host
        self._task: Task | None = None

    def ask(self) -> None:
        self._ask(NightFilesDialog(self._host))

    def add_headband(self, night: OpenNight) -> None:
        psg, worn = night.primary.path, night.stored.recordings.get(Device.HEADBAND)
        if not (
            psg and (headband := file_dialogs.ask_open(self._host, "Add a Headband Recording"))
        ):
            return
        if worn and not is_same(headband, worn):
            question = f"Replace the night's headband, {worn.path.name}, with {headband.name}?"
            if not confirm(self._host, question, "Replace"):
                return
        self._open_files(lambda _: {Device.PSG: psg, Device.HEADBAND: headband}, None)

    def detach_headband(self, night: OpenNight) -> None:
        question = (
            f"Detach {night.stored.recordings[Device.HEADBAND].path.name} from this night? "
            "The scorings stay. Adding it again brings back its alignment and flags."
        )
        if confirm(self._host, question, "Detach"):
            detach_headband(self._workspace, night.stored.id)
            self.open_night(night.stored.id)

    def open_demo(self) -> None:
        self._start(
            partial(open_demo, self._workspace), "Creating the demo night", self.failed.emit
        )

    def open_paths(self, paths: Sequence[Path], *, in_order: bool = False) -> None:
        """Open files of any kind. With `in_order`, the first of two recordings is the PSG."""
        try:
            if paths and all(map(Path.is_dir, paths)) and (paths[1:] or not is_recording(paths[0])):
                self.folders_given.emit(paths)
                return
            files = sort_files(paths)
            scoring, activity = next(iter(files.others), None), next(iter(files.activity), None)
            if len(files.recordings) == 2 and in_order:
                given = dict(zip(Device, files.recordings, strict=True))
                self._open_files(lambda _: given, scoring, activity)
            elif files.recordings:
                self._open_files(
                    partial(self._sort_recordings, files.recordings), scoring, activity
                )
            else:
                if scoring:
                    self.scoring_given.emit(scoring)
                if activity:
                    self.activity_given.emit(activity)
        except ScorerError as error:
            self.failed.emit(error)

    def open_night(self, night_id: int, blind: bool = False) -> None:
        def work(progress: Progress) -> OpenNight:
            night = open_stored(self._workspace, night_id, progress)
            if blind:
                start_blind(night.stored)
            return night

        def fail(error: Exception) -> None:
            if isinstance(error, RecordingLost):
                self._locate(night_id, blind, error)
            else:
                self.failed.emit(error)

        self._start(work, "Opening", fail)

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
            self._task.wait()

    def _ask(self, dialog: NightFilesDialog, actigraphy: Path | None = None) -> None:
        if dialog.ask():
            paths = dialog.recordings()
            self._open_files(lambda _: paths, dialog.hypnogram_path(), actigraphy)

    def _sort_recordings(self, paths: Sequence[Path], progress: Progress) -> dict[Device, Path]:
        return known_pair(self._workspace, paths) or guess_devices(paths, progress)

    def _open_files(
        self, paths: _Paths, scoring: Path | None, actigraphy: Path | None = None
    ) -> None:
        def work(answers: Answers, progress: Progress) -> OpenNight:
            hypnogram = read_scoring(scoring, **answers) if scoring else None
            return open_files(self._workspace, paths(progress), hypnogram, progress)

        def fail(answers: Answers, error: Exception) -> None:
            if isinstance(error, AmbiguousScoringError):
                ask_reading(self._host, error, answers, attempt)
            elif isinstance(error, UnsurePairError):
                dialog = NightFilesDialog(
                    self._host,
                    f"{error.cause} Open them together only if they are a PSG and a headband of "
                    "one night. Clear one field to open the other recording alone.",
                )
                dialog.suggest(error.guess, scoring)
                self._ask(dialog, actigraphy)
            else:
                self.failed.emit(error)

        def attempt(answers: Answers) -> None:
            self._start(partial(work, answers), "Opening", partial(fail, answers), actigraphy)

        attempt({})

    def _start(
        self,
        work: Callable[[Progress], OpenNight],
        activity: str,
        fail: Callable[[Exception], None],
        actigraphy: Path | None = None,
    ) -> None:
        if self._task is not None:
            self._task.cancel()
        task = self._task = Task(work, self)
        task.succeeded.connect(partial(self._hand_over, task, actigraphy))
        task.failed.connect(fail)
        self.started.emit(task, activity)
        task.start()

    def _hand_over(self, task: Task, actigraphy: Path | None, night: OpenNight) -> None:
        if task.is_cancelled:
            return
        # A dialog of the night on screen would be destroyed with it.
        if QApplication.activeModalWidget() is not None:
            later = partial(self._hand_over, task, actigraphy, night)
            QTimer.singleShot(_DIALOG_POLL_MS, self, later)
            return
        self.opened.emit(night)
        if actigraphy:
            self.activity_given.emit(actigraphy)

    def _locate(self, night_id: int, blind: bool, lost: RecordingLost) -> None:
        if not confirm(self._host, f"{lost.path}\n\n{lost.cause}\n\n{lost.way_out}", "Locate…"):
            return
        if (path := file_dialogs.ask_open(self._host, "Locate the Recording")) is None:
            return
        question = (
            f"{path.name} is not the file that was scored. Use it with this night's scoring "
            "anyway, for example because it is an anonymised copy? This is recorded in the "
            "history."
        )
        try:
            entry = self._workspace.nights.recordings(night_id)[0]
            if is_same(path, entry):
                relocate(self._workspace, entry, path)
            elif confirm(self._host, question, "Use This File"):
                adopt(self._workspace, night_id, path)
            else:
                return
        except ScorerError as error:
            self.failed.emit(error)
        else:
            self.open_night(night_id, blind)

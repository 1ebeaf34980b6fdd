"""Scoring wrist counts by another method, off the GUI thread."""

from PySide6.QtCore import QCoreApplication, QObject, Signal

from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.gui.state.tasks import Task
from scorer_app.sleep.activity import Activity, ScoredActivity


class Rescoring(QObject):
    """Scores in the background. Only the answer to the latest request is ever emitted."""

    scored = Signal(object)
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.awaited: Method | None = None
        self._task: Task | None = None

    def start(self, activity: Activity, method: Method) -> None:
        if self._task is not None:
            self._task.cancel()
        # The application's, so that a window can close without waiting for it.
        application = QCoreApplication.instance()
        task = self._task = Task(lambda _: score_activity(activity, method), application)
        self.awaited = method
        task.succeeded.connect(self._succeed)
        task.failed.connect(self._fail)
        task.ended.connect(task.deleteLater)
        if application is not None:
            application.aboutToQuit.connect(task.wait)
        task.start()

    def _succeed(self, scored: ScoredActivity) -> None:
        self.awaited = self._task = None
        self.scored.emit(scored)

    def _fail(self, error: Exception) -> None:
        self.awaited = self._task = None
        self.failed.emit(error)

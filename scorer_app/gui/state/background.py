"""Work that belongs to the window and outlives the night on screen."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from scorer_app.gui.state.tasks import Task
from scorer_app.review.step import Step


class Background(QObject):
    """Runs the window's steps as tasks, and sees them finished or cancelled before quitting."""

    started = Signal(object, str)
    """The `Task`, and what it does."""
    failed = Signal(object)
    said = Signal(str)
    ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._cancels_on_quit: dict[Task, bool] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._cancels_on_quit)

    def run(
        self,
        step: Step[Any],
        *,
        cancel_on_quit: bool = False,
        on_failure: Callable[[Exception], None] | None = None,
    ) -> Task:
        """Start a step in the background.

        Quitting waits for a step, unless told otherwise: someone expects its file.
        """
        task = Task(step.work, self)
        self._cancels_on_quit[task] = cancel_on_quit
        task.succeeded.connect(step.keep)
        task.failed.connect(on_failure or self.failed)
        task.ended.connect(lambda: self._cancels_on_quit.pop(task))
        task.ended.connect(self.ended)
        task.ended.connect(task.deleteLater)
        self.started.emit(task, step.activity)
        task.start()
        return task

    def saying(self, remark: str) -> Callable[[object], None]:
        """A step's `keep` that only tells the user."""
        return lambda _: self.said.emit(remark)

    def finish(self) -> bool:
        """Wind up the work before quitting. False if a step failed, and its message is to come."""
        tasks = self._cancels_on_quit
        for task, cancels in tasks.items():
            if cancels:
                task.cancel()
        for task in tasks:
            task.wait()
        return all(task.error is None or task.is_cancelled for task in tasks)

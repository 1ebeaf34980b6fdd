"""Work that belongs to the window and outlives the night on screen."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from scorer_app.gui.tasks import Task
from scorer_app.review.step import Step


class Background(QObject):
    started = Signal(object, str)
    """The `Task`, and what it does."""
    failed = Signal(object)
    said = Signal(str)
    ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._resumable: dict[Task, bool] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._resumable)

    def run(self, step: Step[Any], *, resumable: bool = False) -> None:
        """Quitting cancels what is resumable, and waits for the rest: someone expects its file."""
        task = Task(step.work, self)
        self._resumable[task] = resumable
        task.succeeded.connect(step.keep)
        task.failed.connect(self.failed)
        task.ended.connect(lambda: self._resumable.pop(task))
        task.ended.connect(self.ended)
        task.ended.connect(task.deleteLater)
        self.started.emit(task, step.activity)
        task.start()

    def saying(self, remark: str) -> Callable[[object], None]:
        """A step's `keep` that only tells the user."""
        return lambda _: self.said.emit(remark)

    def stop(self) -> None:
        for task, resumable in self._resumable.items():
            if resumable:
                task.cancel()
            task.wait()

"""The open night's slow steps, one at a time and off the GUI thread."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from scorer_app.errors import ScorerError
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.tasks import Task
from scorer_app.review.integrity import integrity_steps
from scorer_app.review.measures.measuring import power_steps
from scorer_app.review.preparation import pending_steps
from scorer_app.review.step import Step
from scorer_app.review.training_signals import import_check_steps, store_steps

_AFTER_A_CHANGE_MS = 80
_PAUSE_MS = 4000


class NightWork(QObject):
    """Runs the open night's background steps in turn.

    Alignment and flags come first, then what the scorer asked for, then housekeeping.
    """

    started = Signal(object, str)
    """The `Task`, and what it does."""

    def __init__(self, session: Session, views_need: Callable[[], Iterable[Step[Any]]]) -> None:
        super().__init__(session)
        self._session = session
        self._views_need = views_need
        self._requests: list[Callable[[], Step[Any]]] = []
        self._checks = list(integrity_steps(session.night))
        self._given_up: set[tuple[str, object]] = set()
        self._task: Task | None = None
        self._stopped = False
        # Not on the way from a key to its page.
        self._soon = QTimer(self, singleShot=True, interval=_AFTER_A_CHANGE_MS)
        self._soon.timeout.connect(self.advance)
        session.changed.connect(self._soon.start)
        # Writing HDF5 holds Python's lock, so the training store waits until the scorer pauses.
        self._scoring = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._scoring.timeout.connect(self.advance)
        session.saved.connect(self._scoring.start)
        session.cursor.moved.connect(self._scoring.start)

    @property
    def is_idle(self) -> bool:
        return self._task is None and not self._soon.isActive()

    def request(self, make_step: Callable[[], Step[Any]]) -> None:
        """Queue a step, which is made when its turn comes, from the night as it is by then."""
        self._given_up.clear()
        self._requests.append(make_step)
        self.advance()

    def advance(self) -> None:
        if self._task is not None or self._stopped:
            return
        try:
            step = next(self._waiting(), None)
        except ScorerError as error:
            self._requests.clear()
            self._session.failed.emit(error)
            return
        if step is not None:
            self._start(step)

    def stop(self) -> None:
        self._stopped = True
        if self._task is not None:
            self._task.cancel()
            self._task.wait()

    def _waiting(self) -> Iterator[Step[Any]]:
        night = self._session.night
        yield from self._not_given_up(pending_steps(night))
        while self._requests:
            yield self._requests.pop(0)()
        yield from self._not_given_up(self._views_need())
        with suppress(ScorerError):  # A workspace that has gone says so at the next edit.
            yield from self._not_given_up(power_steps(night))
        yield from self._not_given_up(import_check_steps(night))
        if not self._scoring.isActive():
            yield from self._not_given_up(store_steps(night))
        while self._checks:
            yield self._checks.pop(0)

    def _not_given_up(self, steps: Iterable[Step[Any]]) -> Iterator[Step[Any]]:
        return (step for step in steps if (step.activity, step.subject) not in self._given_up)

    def _start(self, step: Step[Any]) -> None:
        def give_up() -> None:
            self._given_up.add((step.activity, step.subject))

        def keep(result: object) -> None:
            if not self._session.edit(lambda: step.keep(result), by_scorer=False):
                give_up()

        task = self._task = Task(step.work, self)
        task.succeeded.connect(keep)
        task.cancelled.connect(give_up)
        # After a failure they still run, and say for themselves if they needed this step.
        task.cancelled.connect(self._requests.clear)
        task.failed.connect(give_up)
        task.failed.connect(self._session.failed)
        task.ended.connect(self._on_ended)
        task.ended.connect(task.deleteLater)
        self.started.emit(task, step.activity)
        task.start()

    def _on_ended(self) -> None:
        self._task = None
        self.advance()

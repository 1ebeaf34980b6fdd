"""Moving about the night, and selecting."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.form import ask_text
from scorer_app.gui.state.session import Session
from scorer_app.review.display.navigation import (
    epoch_named,
    flag_onsets,
    next_marked,
    stage_changes,
)
from scorer_app.review.scorers.opinions import unsettled
from scorer_app.sleep.stage import Stage

_FORESIGHT_MS = 20
_ANSWERS_FORESEEN = 3


class NavigationCommands(Controller):
    """The commands that move the cursor and extend the selection."""

    def __init__(self, session: Session, actions: Actions, host: QWidget) -> None:
        super().__init__(session, actions, host)
        self._passed_over: set[int] = set()
        self._last_stop: int | None = None
        self._foresight = QTimer(self, singleShot=True, interval=_FORESIGHT_MS)
        self._foresight.timeout.connect(self._foresee)

    def handlers(self) -> Handlers:
        cursor, night = self.cursor, self.session.night
        changes = partial(self._seek, partial(stage_changes, night), "change of stage")
        flags = partial(self._seek, lambda: flag_onsets(night, self.session.montage), "flag")
        disagreements = partial(self._seek, self._disagreements, "unresolved disagreement")
        return {
            Command.NEXT: partial(cursor.step, 1),
            Command.PREVIOUS: partial(cursor.step, -1),
            Command.NEXT_PAGE: partial(cursor.turn, 1),
            Command.PREVIOUS_PAGE: partial(cursor.turn, -1),
            Command.FIRST: partial(cursor.jump, 0),
            Command.LAST: partial(cursor.jump, cursor.epoch_count - 1),
            Command.GO_TO: self._go_to,
            Command.NEXT_IN_QUEUE: self._next_in_queue,
            Command.BACK: cursor.back,
            Command.FOLLOW_QUEUE: self._explain_following,
            Command.NEXT_CHANGE: partial(changes, 1),
            Command.PREVIOUS_CHANGE: partial(changes, -1),
            Command.NEXT_FLAG: partial(flags, 1),
            Command.PREVIOUS_FLAG: partial(flags, -1),
            Command.NEXT_DISAGREEMENT: partial(disagreements, 1),
            Command.PREVIOUS_DISAGREEMENT: partial(disagreements, -1),
            Command.EXTEND_RIGHT: lambda: cursor.extend_to(cursor.epoch + 1),
            Command.EXTEND_LEFT: lambda: cursor.extend_to(cursor.epoch - 1),
            Command.SELECT_RUN: self._select_run,
            Command.SELECT_ALL: self._select_all,
            Command.DESELECT: lambda: cursor.step(0),
        }

    def update_actions(self) -> None:
        for command in (Command.NEXT_DISAGREEMENT, Command.PREVIOUS_DISAGREEMENT):
            self.actions.allow(command, self.session.compared is not None)

    def _next_in_queue(self) -> None:
        """Epochs that were looked at and left come round again after all the others."""
        queue, here = self.session.queue, self.cursor.epoch
        if here == self._last_stop and queue.is_waiting(here):
            self._passed_over.add(here)
        epoch = next(queue.route(here, self._passed_over), None)
        if epoch is None:
            self._passed_over.clear()
            epoch = next(queue.route(here), None)
        if epoch is None:
            self.session.said.emit("Nothing is left to review.")
            return
        self._last_stop = epoch
        self.cursor.jump(epoch)
        self.cursor.led_by_queue.emit()
        self._foresight.start()

    def _foresee(self) -> None:
        """Where the queue would lead after each of the likeliest answers."""
        here, scoring = self.cursor.epoch, self.session.scoring
        likeliest = np.argsort(-scoring.hypnogram.probabilities[here])[:_ANSWERS_FORESEEN]
        nights = (scoring.if_labelled(here, Stage(stage)) for stage in likeliest)
        queues = (replace(self.session.queue, hypnogram=night) for night in nights)
        stops = (next(queue.route(here, self._passed_over), here) for queue in queues)
        self.cursor.likely_next = list(dict.fromkeys(stops))

    def _explain_following(self) -> None:
        following = self.actions.is_on(Command.FOLLOW_QUEUE)
        where = "the next epoch to review" if following else "the next epoch"
        self.session.said.emit(f"After you score an epoch, the page now moves to {where}.")

    def _disagreements(self) -> NDArray[np.bool_]:
        compared = self.session.compared
        return unsettled(self.session.scoring, compared) if compared else np.zeros(0, bool)

    def _seek(self, marks: Callable[[], NDArray[np.bool_]], what: str, direction: int) -> None:
        epoch = next_marked(marks(), self.cursor.epoch, direction)
        if epoch is None:
            self.session.say_here(f"There is no {'later' if direction > 0 else 'earlier'} {what}.")
        else:
            self.cursor.jump(epoch)

    def _go_to(self) -> None:
        if text := ask_text(self.host, "Go To", "Epoch, or time (hh:mm)"):
            start, cursor = self.session.night.primary.start, self.cursor
            cursor.jump(epoch_named(text, start, cursor.epoch_count, cursor.epoch))

    def _select_run(self) -> None:
        change = next_marked(stage_changes(self.session.night), self.cursor.epoch, 1)
        self.cursor.extend_to((change or self.cursor.epoch_count) - 1)

    def _select_all(self) -> None:
        self.cursor.jump(0)
        self.cursor.extend_to(self.cursor.epoch_count - 1)

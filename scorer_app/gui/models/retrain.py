"""Model ▸ Retrain: what there is to learn from, the training, and its verdict."""

import math
import os
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QProgressBar,
    QStackedWidget,
    QWidget,
)

from scorer_app.errors import ScorerError
from scorer_app.gui.models.retrain_curves import LossCurves
from scorer_app.gui.models.retrain_material import MaterialView
from scorer_app.gui.models.retrain_results import OutcomeView
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.gui.widgets.messages import show_error
from scorer_app.progress import Progress
from scorer_app.review.training_signals import Holdings, training_holdings
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.training.retraining.material import Material
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import LossPoint, Outcome
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace

_BAR_STEPS = 1000
_ESTIMATE_FROM = 0.1
_STOPPED = "Retraining stopped. The active model and your scoring are unchanged."
_RESUMES = " Its finished rounds are kept for next time, unless these nights' stages change."


class RetrainDialog(FittedDialog):
    """Starts a retraining, and shows its progress and outcome.

    Hiding it leaves the training running; `shut_down` ends it.
    """

    concluded = Signal(str)
    """The verdict in a line, promoted or not, for someone who has hidden the dialog."""
    _loss_reported = Signal(LossPoint)

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Retrain")
        self.resize(840, 580)
        self._workspace = workspace
        self._task: Task | None = None
        self._is_enough = self._is_unread = self._is_shut = False
        self.is_training = False
        self._began = 0.0
        self.outcome: Outcome | None = None

        self.material, self.curves, self.results = MaterialView(), LossCurves(), OutcomeView()
        self.material.included.connect(self._include)
        self._loss_reported.connect(self.curves.add)
        self.pages = QStackedWidget()
        for page in (self.material, self.curves, self.results):
            self.pages.addWidget(page)
        self.status = plain_label(wrap=True)
        self.bar = QProgressBar(maximum=_BAR_STEPS, textVisible=False)
        self.back = push_button("&Back to the nights", self._gather)
        self.start = push_button("&Retrain", self._retrain)
        self.cancel = push_button("&Cancel", self._cancel)
        self.hide_button = push_button("Close", self.reject)

        buttons = QHBoxLayout()
        buttons.addWidget(self.status, 1)
        for button in (self.back, self.start, self.cancel, self.hide_button):
            buttons.addWidget(button)
        self.lay_out(self.pages, self.bar, buttons)
        self._update_controls()

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def shut_down(self) -> None:
        self._is_shut = True
        if self._task is not None:
            self._task.cancel()
            self._task.wait()
        self.close()

    def showEvent(self, event: QShowEvent) -> None:
        if not (event.spontaneous() or self.is_busy or self._is_unread):
            self._gather()
        self._is_unread = False
        super().showEvent(event)

    def _gather(self) -> None:
        def work(progress: Progress) -> tuple[Holdings, ModelFile]:
            parent = ModelLibrary(self._workspace).version().read()
            return training_holdings(self._workspace, progress), parent

        self._is_enough = False
        self.pages.setCurrentWidget(self.material)
        task = self._run(work)
        task.succeeded.connect(self._show_holdings)
        task.start()

    def _show_holdings(self, gathered: tuple[Holdings, ModelFile]) -> None:
        holdings, parent = gathered
        self.material.show_holdings(holdings, parent)
        self._is_enough = Material(holdings.recordings).is_enough

    def _include(self, night_id: int, included: bool) -> None:
        try:
            self._workspace.nights.set_in_training(night_id, included)
        except ScorerError as error:
            show_error(self, error)
        self._gather()

    def _retrain(self) -> None:
        method = self.material.method

        def work(progress: Progress) -> None:
            from scorer_app.training.retraining.retrain import retrain

            # Not the task's result: a Cancel that comes too late must not hide a promotion.
            on_loss = self._loss_reported.emit
            # Half the cores leave room for scoring. At a low priority, a study would starve it.
            threads = max((os.cpu_count() or 1) // 2, 1)
            self.outcome = retrain(
                self._workspace, progress, on_loss, method=method, threads=threads
            )

        self.outcome, self.is_training = None, True
        self.curves.start_again()
        self.pages.addWidget(self.curves)
        self.pages.setCurrentWidget(self.curves)
        self._run(work).start()

    def _cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def _run(self, work: Callable[[Progress], Any]) -> Task:
        self._task, self._began = Task(work, self), time.monotonic()
        self._task.progressed.connect(self._show_progress)
        self._task.failed.connect(self._show_failure)
        self._task.ended.connect(self._end)
        self.bar.setValue(0)
        self._update_controls()
        return self._task

    def _show_progress(self, fraction: float, activity: str) -> None:
        self.bar.setValue(round(fraction * _BAR_STEPS))
        if self.is_training and fraction > _ESTIMATE_FROM:
            activity += f". {time_left(time.monotonic() - self._began, fraction)}"
        self.status.setText(activity)

    def _show_failure(self, error: Exception) -> None:
        if not self._is_shut:
            show_error(self if self.isVisible() else self.parentWidget(), error)

    def _end(self) -> None:
        was_training, self.is_training = self.is_training, False
        if self._task is not None:
            self._task.deleteLater()
        self._task = None
        self.status.clear()
        if was_training and self.outcome is None:
            self.pages.setCurrentWidget(self.material)
            self.status.setText(_STOPPED + (_RESUMES if self.curves.has(Method.NETWORK) else ""))
        elif was_training and self.outcome is not None:
            self._show_outcome(self.outcome)
        self._update_controls()

    def _show_outcome(self, outcome: Outcome) -> None:
        self.pages.setCurrentWidget(self.results)
        self.pages.removeWidget(self.curves)
        self.results.show_outcome(outcome, self.curves)
        # It never comes up by itself: that would take the keys from someone who is scoring.
        self._is_unread = not self.isVisible()
        self.concluded.emit(f"Retraining is done. {outcome.headline}")

    def _update_controls(self) -> None:
        busy, on_results = self.is_busy, self.pages.currentWidget() is self.results
        self.bar.setVisible(busy)
        self.cancel.setVisible(self.is_training)
        self.back.setVisible(on_results)
        self.start.setVisible(not on_results and not self.is_training)
        self.start.setEnabled(self._is_enough and not busy)
        self.material.nights.setEnabled(not busy)
        self.hide_button.setText("Score meanwhile" if self.is_training else "Close")


def time_left(elapsed_s: float, fraction: float) -> str:
    seconds = elapsed_s * (1 - fraction) / fraction
    if seconds > 90:
        return f"About {round(seconds / 60)} min left"
    return f"About {5 * max(math.ceil(seconds / 5), 1)} s left"

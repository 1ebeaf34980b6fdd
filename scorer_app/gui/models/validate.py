"""Model ▸ Validate: run a study on a folder or the workspace, and show its results."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from scorer_app.errors import ScorerError
from scorer_app.gui.models.validate_form import StudyForm
from scorer_app.gui.models.validate_results import ResultsView
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.fitting import FittedDialog, Scrolling
from scorer_app.studies.in_child import run_study_in_child
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace

_STEPS = 1000
_INTRODUCTION = (
    "Measure automatic staging against your own scoring.\n\n"
    "The tables and figures appear here, and are saved in the results folder.\n"
    "Testing a model is quick. A study that trains new ones can take hours.\n"
    "If you cancel one, run it again with the same folder to resume it."
)


class ValidateDialog(FittedDialog):
    """Sets up and runs a study, and shows its results.

    A study goes on while the dialog is closed, until it is cancelled or `shut_down`.
    """

    _warned = Signal(list)

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Validate")
        self.resize(1180, 640)
        self._task: Task | None = None
        self._library = ModelLibrary(workspace)
        self.form = StudyForm(workspace.root)
        self.results = ResultsView()
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setAccessibleName("Warnings and errors")
        self.bar = QProgressBar(maximum=_STEPS)
        self.status = plain_label(wrap=True, muted=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.run_button = buttons.addButton("&Run", QDialogButtonBox.ButtonRole.ActionRole)
        self.run_button.setDefault(True)
        self.cancel_button = buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.ActionRole)
        self._pages = QStackedWidget()
        self._lay_out(buttons)

        self.run_button.clicked.connect(self._run)
        self.cancel_button.clicked.connect(self._cancel)
        buttons.rejected.connect(self.reject)
        self._warned.connect(self._note, Qt.ConnectionType.QueuedConnection)
        self._set_running(False)

    @property
    def is_running(self) -> bool:
        return self._task is not None

    def shut_down(self) -> None:
        if self._task:
            self._task.cancel()
            self._task.wait()

    def showEvent(self, event: QShowEvent) -> None:
        if not (self.is_running or event.spontaneous()):
            self.form.offer_models(self._library.versions(), self._library.active_name)
        super().showEvent(event)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        introduction = plain_label(_INTRODUCTION, wrap=True, muted=True)
        introduction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages.addWidget(introduction)
        self._pages.addWidget(self.results)
        self.notes.hide()
        fields = QVBoxLayout()
        fields.addWidget(self.form)
        fields.addStretch()
        form = Scrolling(fields)
        # Outside what scrolls, since they say why a study did not start.
        self.notes.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        for part in (form, self.notes, self.bar):
            part.setFixedWidth(48 * self.fontMetrics().horizontalAdvance("0"))
        settings = QVBoxLayout()
        settings.addWidget(form)
        settings.addWidget(self.notes)
        middle = QHBoxLayout()
        middle.addLayout(settings)
        middle.addSpacing(12)
        middle.addWidget(self._pages, 1)
        bottom = QHBoxLayout()
        bottom.addWidget(self.bar)
        bottom.addWidget(self.status, 1)
        bottom.addWidget(buttons)
        self.lay_out(middle, bottom)

    def _run(self) -> None:
        self.status.clear()
        self.notes.clear()
        self.notes.hide()
        try:
            request = self.form.request()
        except ScorerError as error:
            self._fail(error)
            return
        self._pages.setCurrentIndex(0)
        self._task = Task(partial(run_study_in_child, request, warn=self._warned.emit), self)
        self._task.progressed.connect(self._show_progress)
        self._task.succeeded.connect(partial(self._succeed, request.output))
        self._task.failed.connect(self._fail)
        self._task.cancelled.connect(self._say_cancelled)
        self._task.ended.connect(self._end)
        self._set_running(True)
        self._task.start()

    def _cancel(self) -> None:
        if self._task:
            self._task.cancel()

    def _show_progress(self, fraction: float, activity: str) -> None:
        self.bar.setValue(round(fraction * _STEPS))
        self.status.setText(activity)

    def _note(self, lines: Sequence[str]) -> None:
        for line in lines:
            self.notes.appendPlainText(f"{line}\n")
            self.notes.show()

    def _succeed(self, folder: Path, results: Mapping[str, object]) -> None:
        self.status.setText(f"Saved in {folder}")
        self.results.show_results(results, folder)
        self._pages.setCurrentWidget(self.results)

    def _fail(self, error: Exception) -> None:
        self.status.setText("The study did not finish.")
        if not isinstance(error, ScorerError):
            raise error
        self._note([str(error)])

    def _say_cancelled(self) -> None:
        self.status.setText("Cancelled. Run it again with the same settings to resume.")

    def _end(self) -> None:
        self._task = None
        self._set_running(False)

    def _set_running(self, running: bool) -> None:
        self.form.setEnabled(not running)
        self.run_button.setEnabled(not running)
        self.cancel_button.setVisible(running)
        self.bar.setVisible(running)
        self.bar.setValue(0)

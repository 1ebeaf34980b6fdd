"""The status bar: remarks, the progress of long work, and whether the last edit was saved."""

import datetime
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontMetrics, QPalette
from PySide6.QtWidgets import QProgressBar, QStatusBar

from scorer_app.gui.state.session import Session
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets.controls import flat_button, plain_label, plain_tool_tip
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.history.rules import NotAllowed
from scorer_app.workspace.workspace import Workspace

_NOT_SAVED = "Last edit NOT saved"
_REMARK_MS = 10_000


class StatusBar(QStatusBar):
    """Shows remarks, the latest task with its Cancel button, the state of saving and the scorer."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self._tasks: list[tuple[Task, str]] = []
        self._night_id: int | None = None
        self._unsaved: dict[int | None, str] = {}
        """Why the last edit was not saved, by night."""
        self._saved_text = self._night_remark = ""
        self.activity = plain_label(muted=True)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedSize(140, 10)
        self.cancel = flat_button("Cancel", lambda: self._tasks[-1][0].cancel())
        self.saved = plain_label(muted=True)
        # Or each new time would have the whole window laid out again.
        widest = QFontMetrics(scaled_font(self, 1, bold=True)).size(0, _NOT_SAVED)
        self.saved.setFixedSize(widest + QSize(4, 2))
        self.saved.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.scorer = plain_label(muted=True)
        for widget in (self.activity, self.progress, self.cancel, self.saved, self.scorer):
            self.addPermanentWidget(widget)
        # The same height with and without Cancel, so that the traces never jump.
        self.setFixedHeight(self.cancel.sizeHint().height() + 4)
        self._show_latest()

    def say(self, remark: str) -> None:
        # Or Qt would repaint the window at once, with the page that the key is about to leave.
        self.setUpdatesEnabled(False)
        self.showMessage(remark, _REMARK_MS)
        self.setUpdatesEnabled(True)

    def unsay(self, remark: str) -> None:
        if self.currentMessage() == remark:
            self.clearMessage()

    def follow(self, session: Session) -> None:
        """Show an open night's remarks and saves, until it is closed."""
        night_id = session.night.stored.id
        session.said.connect(self._say_of_night)
        session.unsaid.connect(self.unsay)
        session.saved.connect(self._note_saved)
        session.edited.connect(partial(self._note_edited, night_id))
        session.failed.connect(partial(self.note_failure, night_id))
        session.closed.connect(self._forget_night)
        self.turn_to(night_id)

    def turn_to(self, night_id: int | None) -> None:
        """Show the state of saving of the night that is open, or selected in the list."""
        self._night_id = night_id
        self._show_saving()

    def note_failure(self, night_id: int, error: Exception) -> None:
        """An edit that was lost is shown with its night, until the scorer makes another."""
        if isinstance(error, NotSaved) and not isinstance(error, NotAllowed):
            self._unsaved[night_id] = f"{error.cause}\n{error.way_out}"
            self._show_saving()

    def show_scorer(self, workspace: Workspace) -> None:
        note = "" if workspace.is_author_named else " (login name)"
        self.scorer.setText(f"  Scoring as {workspace.author}{note} ")

    def watch(self, task: Task, activity: str) -> None:
        """Show the task until it ends. Of several, the latest is shown."""

        def show_progress(fraction: float, _detail: str) -> None:
            if self._tasks and self._tasks[-1][0] is task:
                self.progress.setValue(round(fraction * 100))

        def forget() -> None:
            self._tasks = [pair for pair in self._tasks if pair[0] is not task]
            self._show_latest()

        self._tasks.append((task, activity))
        task.progressed.connect(show_progress)
        task.ended.connect(forget)
        self._show_latest()

    def _say_of_night(self, remark: str) -> None:
        self._night_remark = remark
        self.say(remark)

    def _note_saved(self) -> None:
        self._saved_text = f"Saved {datetime.datetime.now():%H:%M:%S}"
        self._show_saving()

    def _note_edited(self, night_id: int) -> None:
        if self._unsaved.pop(night_id, None):
            self._show_saving()

    def _forget_night(self) -> None:
        self.unsay(self._night_remark)
        self._saved_text = self._night_remark = ""
        self.turn_to(None)

    def _show_saving(self) -> None:
        why = self._unsaved.get(self._night_id, "")
        self.saved.setText(_NOT_SAVED if why else self._saved_text)
        # Restyling is slow, and every key comes this way.
        if why or self.saved.toolTip():
            role = QPalette.ColorRole
            self.saved.setForegroundRole(role.BrightText if why else role.PlaceholderText)
            self.saved.setFont(scaled_font(self, 1, bold=bool(why)))
            self.saved.setToolTip(plain_tool_tip(why))

    def _show_latest(self) -> None:
        self.activity.setText(f"{self._tasks[-1][1]}…" if self._tasks else "")
        self.progress.setValue(0)
        for widget in (self.activity, self.progress, self.cancel):
            widget.setVisible(bool(self._tasks))

"""The status bar: remarks, the progress of long work, and whether the last edit was saved."""

import datetime

from PySide6.QtWidgets import QProgressBar, QStatusBar

from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets.controls import flat_button, plain_label
from scorer_app.gui.widgets.theme import current_theme

_REMARK_MS = 10_000


class StatusBar(QStatusBar):
    """Shows remarks, the latest task with its Cancel button, the state of saving and the scorer."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self._tasks: list[tuple[Task, str]] = []
        self.activity = plain_label(muted=True)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedSize(140, 10)
        self.cancel = flat_button("Cancel", lambda: self._tasks[-1][0].cancel())
        self.saved = plain_label(muted=True)
        self.scorer = plain_label(muted=True)
        for widget in (self.activity, self.progress, self.cancel, self.saved, self.scorer):
            self.addPermanentWidget(widget)
        # The same height with and without Cancel, so that the traces never jump.
        self.setFixedHeight(self.cancel.sizeHint().height() + 4)
        self._show_latest()

    def say(self, remark: str) -> None:
        self.showMessage(remark, _REMARK_MS)

    def show_saved(self) -> None:
        if self.saved.styleSheet():
            self.saved.setStyleSheet("")
        self.saved.setText(f"Saved {datetime.datetime.now():%H:%M:%S}")

    def show_not_saved(self) -> None:
        self.saved.setStyleSheet(f"color: {current_theme().flag}; font-weight: bold")
        self.saved.setText("Last edit NOT saved")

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

    def _show_latest(self) -> None:
        self.activity.setText(f"{self._tasks[-1][1]}…" if self._tasks else "")
        self.progress.setValue(0)
        for widget in (self.activity, self.progress, self.cancel):
            widget.setVisible(bool(self._tasks))

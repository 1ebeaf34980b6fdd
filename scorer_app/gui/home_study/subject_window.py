"""The window of one person's nights."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.home_study.leaving_out import ask_to_leave_out
from scorer_app.gui.home_study.subject_view import SubjectView
from scorer_app.gui.state.background import Background
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.controls import colour_label, plain_label, push_button
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.gui.widgets.messages import show_error
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.progress import Progress
from scorer_app.review.export import check_destination
from scorer_app.review.home_study.subject import Subject, SubjectReader
from scorer_app.review.home_study.subject_pdf import write_subject_report
from scorer_app.review.step import Step
from scorer_app.workspace.workspace import Workspace


class SubjectWindow(FittedDialog):
    """The window of one subject's nights. Catches up whenever it is activated."""

    night_chosen = Signal(int)
    changed = Signal()

    def __init__(
        self, workspace: Workspace, code: str, background: Background, parent: QWidget
    ) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self._workspace, self._code, self._background = workspace, code, background
        self._reader = SubjectReader(workspace, code)
        self._reading: Task | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Nights of {code}".replace("[*]", "[*][*]"))
        self.view = SubjectView()
        self.overview, self.cautions = plain_label(wrap=True, muted=True), plain_label(wrap=True)
        self.overview.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.open_button = push_button("Open Night", self._open)
        self.leave_button = push_button("Leave Out…", self._leave_out)
        self.pdf_button = push_button("Save PDF…", self._save_pdf)
        self.view.selected.connect(self._show_selection)
        self.view.activated.connect(self._open)
        self._arrange()
        self._show_selection()
        self.resize(parent.size() * 0.94)
        self.refresh()

    def refresh(self) -> None:
        """Read the subject's nights again, and show them.

        The wrist files, which are slow the first time, follow the rest.
        """
        self._read(self._reader.read)

    def changeEvent(self, event: QEvent) -> None:
        is_activated = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if is_activated and self._reading is None:
            self.refresh()
        super().changeEvent(event)

    def _arrange(self) -> None:
        title = plain_label(f"Nights of {self._code}")
        title.setFont(scaled_font(self, 1.5, bold=True))
        top, buttons = QHBoxLayout(), QHBoxLayout()
        top.addWidget(title)
        top.addWidget(self.overview, 1)
        buttons.addWidget(self.open_button)
        buttons.addWidget(self.leave_button)
        buttons.addStretch()
        buttons.addWidget(self.pdf_button)
        buttons.addWidget(push_button("Close", self.close))
        column = QVBoxLayout()
        column.addLayout(top)
        column.addWidget(self.cautions)
        column.addWidget(self.view, 1)
        self.lay_out(column, buttons)
        self.view.setFocus()

    def _read(self, work: Callable[[Progress], Subject]) -> None:
        if self._reading is not None:
            self._reading.cancel()
        step = Step("Reading the subject's nights", work, self._show)
        task = self._reading = self._background.run(step, cancel_on_quit=True)
        self.finished.connect(task.cancel)
        task.ended.connect(partial(self._forget, task))

    def _forget(self, task: Task) -> None:
        if self._reading is task:
            self._reading = None

    def _show(self, subject: Subject) -> None:
        self.view.show_subject(subject)
        self.overview.setText(subject.overview)
        colour_label(self.cautions, current_theme().warning)
        self.cautions.setText("\n".join(subject.cautions))
        self.cautions.setVisible(bool(subject.cautions))
        if self._reader.lacks_wrists(subject):
            self._reading = None
            self._read(partial(self._reader.with_wrists, subject))

    def _show_selection(self) -> None:
        night = self.view.night
        for button in (self.open_button, self.leave_button):
            button.setEnabled(night is not None)
        is_out = night is not None and night.left_out is not None
        self.leave_button.setText("Include Again…" if is_out else "Leave Out…")
        self.pdf_button.setEnabled(bool(self.view.subject.nights))

    def _open(self) -> None:
        if night := self.view.night:
            self.night_chosen.emit(night.entry.id)
            self.close()

    def _leave_out(self) -> None:
        try:
            if (night := self.view.night) and ask_to_leave_out(
                self, self._workspace, [night.entry]
            ):
                self.refresh()
                self.changed.emit()
        except ScorerError as error:
            show_error(self, error)

    def _save_pdf(self) -> None:
        if (path := file_dialogs.ask_save(self, "Save PDF", f"{self._code}-nights.pdf")) is None:
            return
        workspace, reader = self._workspace, self._reader

        def write(progress: Progress) -> None:
            check_destination(workspace, path)
            write_subject_report(reader.with_wrists(reader.read()), path, progress)

        saved = self._background.saying(f"Saved {path}")
        self._background.run(Step("Writing the subject's report", write, saved))

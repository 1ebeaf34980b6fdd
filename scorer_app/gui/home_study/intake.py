"""Taking a folder in from the window: look, let a person correct, then work in the background."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.dialogs.scoring_choice import Answers, ScoringChoiceDialog
from scorer_app.gui.state.background import Background
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.choice_bar import ChoiceBar
from scorer_app.progress import Progress, part_of
from scorer_app.review.demo_week import add_demo_week, has_demo_week
from scorer_app.review.folders.found import Found, FoundNight, Skipped
from scorer_app.review.folders.taking_in import Outcome, take_in
from scorer_app.review.folders.unfinished import Unfinished
from scorer_app.review.step import Step
from scorer_app.wording import counted
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace

if TYPE_CHECKING:
    from scorer_app.review.folders.plan import Plan

_LIST_EVERY_MS = 1500
_DIALOG_POLL_MS = 100


class FolderIntake(QObject):
    """Takes folders of nights into the workspace, one at a time."""

    changed = Signal()
    """More nights have come in."""

    def __init__(
        self, workspace: Workspace, background: Background, bar: ChoiceBar, host: QWidget
    ) -> None:
        super().__init__(host)
        self._workspace, self._background, self._bar, self._host = workspace, background, bar, host
        self._unfinished = Unfinished(workspace.documents)
        self._taking: Task | None = None
        self._demo: Task | None = None
        self._ticker = QTimer(self, interval=_LIST_EVERY_MS)
        self._ticker.timeout.connect(self.changed)
        self._offer_to_resume()

    def ask(self) -> None:
        if folder := file_dialogs.ask_folder(self._host, "Choose a Study's Folder"):
            self.look_at([folder])

    def look_at(self, folders: Sequence[Path]) -> None:
        from scorer_app.review.folders.discovery import find_in_folders
        from scorer_app.review.folders.plan import plan_intake

        def work(progress: Progress) -> tuple[Found, "Plan"]:
            found = find_in_folders(folders, part_of(progress, 0, 0.7))
            return found, plan_intake(self._workspace, found, {}, part_of(progress, 0.7, 1))

        if self._taking is not None:
            busy = ScorerError(
                "A folder is already being imported.", "Wait for it to finish, or cancel it."
            )
            self._background.failed.emit(busy)
        else:
            self._look(work, {})

    def add_demo_week(self) -> None:
        """Add the demo week.

        Once in a workspace, and after the demo night has opened, which it must not delay.
        """
        if self._demo is None and not has_demo_week(self._workspace):
            work = partial(add_demo_week, self._workspace, ModelLibrary(self._workspace).load)
            said = self._background.saying("The night list now has a synthetic week of nights.")
            self._demo = self._background.run(
                Step("Creating the demo week", work, said), cancel_on_quit=True
            )
            self._demo.ended.connect(lambda: setattr(self, "_demo", None))

    def _look(self, work: Callable[[Progress], tuple[Found, "Plan"]], answers: Answers) -> None:
        step = Step("Searching the folder", work, lambda result: self._show(*result, answers))
        self._background.run(step, cancel_on_quit=True)

    def _show(self, found: Found, plan: "Plan", answers: Answers) -> None:
        # From the event loop, so that the task has ended, and never over another dialog.
        def later() -> None:
            if QApplication.activeModalWidget() is not None:
                self._show(found, plan, answers)
            elif not self._ask_how_to_read(found, plan, answers):
                from scorer_app.gui.home_study.folder_dialog import FolderDialog

                dialog = FolderDialog(self._host, plan)
                if dialog.ask():
                    self._take(plan.folder, dialog.table.chosen(), plan.skipped)

        QTimer.singleShot(_DIALOG_POLL_MS, self, later)

    def _ask_how_to_read(self, found: Found, plan: "Plan", answers: Answers) -> bool:
        """One answer serves all scorings that need it. True if the folder is looked at again."""
        if plan.ambiguity is None or plan.ambiguity.option in answers:
            return False
        dialog = ScoringChoiceDialog(plan.ambiguity, self._host)
        accepted = bool(dialog.exec())
        dialog.deleteLater()
        if accepted:
            from scorer_app.review.folders.plan import plan_intake

            more = {**answers, plan.ambiguity.option: dialog.choice.value}
            self._look(
                lambda watch: (found, plan_intake(self._workspace, found, more, watch)), more
            )
        return accepted

    def _take(self, folder: Path, nights: Sequence[FoundNight], skipped: Sequence[Skipped]) -> None:
        outcome, load = Outcome(skipped=list(skipped)), ModelLibrary(self._workspace).load
        work = partial(take_in, self._workspace, folder, nights, load, outcome=outcome)
        step = Step(f"Importing {counted(len(nights), 'night')}", work, lambda _: None)
        task = self._taking = self._background.run(step, cancel_on_quit=True)

        def show_progress(fraction: float, _activity: str) -> None:
            at = min(int(fraction * len(nights) + 1e-9), len(nights) - 1)
            self._bar.label.setText(
                f"Importing night {at + 1:,} of {len(nights):,}: {nights[at].name}"
            )

        self._bar.say(f"Importing {folder}", {"Cancel": task.cancel})
        task.progressed.connect(show_progress)
        task.ended.connect(partial(self._report, task, folder, outcome))
        self._ticker.start()

    def _report(self, task: Task, folder: Path, outcome: Outcome) -> None:
        self._taking = None
        self._ticker.stop()
        text, choices = outcome.summary, dict[str, Callable[[], object]]()
        if outcome.skipped:
            from scorer_app.gui.home_study.folder_dialog import show_skipped

            text += f" {counted(len(outcome.skipped), 'file')} could not be used."
            choices["Show Files…"] = partial(show_skipped, self._host, folder, outcome.skipped)
        if task.is_cancelled or task.error:
            text = f"Stopped. {text}"
            choices["Resume"] = partial(self._resume, folder)
        self._background.said.emit(text)
        self._bar.say(text, choices | {"Dismiss": partial(self._dismiss, folder)})

    def _offer_to_resume(self) -> None:
        if folder := next(iter(self._unfinished.folders()), None):
            choices = {
                "Resume": partial(self._resume, folder),
                "Dismiss": partial(self._dismiss, folder),
            }
            self._bar.say(f"Not all nights of {folder} have been imported.", choices)
        else:
            self._bar.say("", {})

    def _resume(self, folder: Path) -> None:
        if nights := self._unfinished.nights_of(folder):
            self._take(folder, nights, ())
        else:
            self.look_at([folder])

    def _dismiss(self, folder: Path) -> None:
        try:
            self._unfinished.forget(folder)
            self._offer_to_resume()
        except ScorerError as error:
            self._background.failed.emit(error)

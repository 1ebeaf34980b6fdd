"""Commands on the workspace and on the nights selected in its list."""

import datetime
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.dialogs.night_details import NightDetailsDialog
from scorer_app.gui.state.background import Background
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.messages import at_most, confirm, show_message
from scorer_app.progress import Progress
from scorer_app.review.auto_staging import Failure, stage_nights
from scorer_app.review.export import export_statistics
from scorer_app.review.intake.removal import remove_night
from scorer_app.review.step import Step
from scorer_app.wording import counted
from scorer_app.workspace.backup import back_up, restore
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.workspace import Workspace


class LibraryCommands(QObject):
    """Edits, stages and removes listed nights; backs up, restores and switches the workspace."""

    changed = Signal()
    workspace_chosen = Signal(object)

    def __init__(
        self,
        workspace: Workspace,
        selected: Callable[[], list[NightEntry]],
        background: Background,
        host: QWidget,
    ) -> None:
        super().__init__(host)
        self._workspace, self._selected, self._host = workspace, selected, host
        self._background = background

    def handlers(self) -> Handlers:
        return {
            Command.NIGHT_DETAILS: self._edit_details,
            Command.STAGE_NIGHTS: self._stage,
            Command.EXPORT_STATISTICS: self._export_statistics,
            Command.REMOVE_NIGHTS: self._remove,
            Command.BACK_UP: self._back_up,
            Command.RESTORE: self._restore,
            Command.SWITCH_WORKSPACE: self._switch,
        }

    def _edit_details(self) -> None:
        (selected,), nights = self._selected(), self._workspace.nights
        entry = nights.get(selected.id)
        dialog = NightDetailsDialog(self._host, entry)
        if dialog.ask():
            name, subject = dialog.name.text().strip(), dialog.subject.text().strip()
            nights.change_details(entry, name, subject, dialog.in_training.isChecked())
            self.changed.emit()

    def _stage(self) -> None:
        ids = [entry.id for entry in self._selected()]

        def report(failures: list[Failure]) -> None:
            summary = f"Auto-staged {len(ids) - len(failures)} of {counted(len(ids), 'night')}."
            self._background.said.emit(summary)
            if failures:
                lines = at_most([f"{failure.night}: {failure.error}" for failure in failures])
                show_message(self._host, "\n\n".join([summary, *lines]))

        work = partial(stage_nights, self._workspace, ids, ModelLibrary(self._workspace).load)
        activity = f"Auto-staging {counted(len(ids), 'night')}"
        self._background.run(Step(activity, work, report), cancel_on_quit=True)

    def _export_statistics(self) -> None:
        ids = [entry.id for entry in self._selected()]
        if path := file_dialogs.ask_save(self._host, "Export Statistics", "statistics.csv"):
            work = partial(export_statistics, self._workspace, ids, path)
            self._run("Exporting", work, f"Exported to {path}")

    def _remove(self) -> None:
        entries = self._selected()
        count = counted(len(entries), "night")
        signed_first = sorted(entries, key=lambda entry: not entry.signed_off)
        names = "\n".join(
            at_most([each.name + " (SIGNED OFF)" * each.signed_off for each in signed_first])
        )
        question = (
            f"Remove {count}, with all scorings, history and signals stored for retraining? "
            f"This cannot be undone. The recordings stay where they are.\n\n{names}"
        )

        def work(progress: Progress) -> None:
            for done, entry in enumerate(entries):
                progress(done / len(entries), "Removing")
                remove_night(self._workspace, entry.id)

        if confirm(self._host, question, "Remove"):
            self._run("Removing", work, f"Removed {count}.")

    def _back_up(self) -> None:
        name = f"sleep-scorer-{datetime.date.today()}.zip"
        if path := file_dialogs.ask_save(self._host, "Back Up Workspace", name):
            work = partial(back_up, self._workspace, path)
            self._run("Backing up", work, f"Backed up to {path}")

    def _restore(self) -> None:
        path = file_dialogs.ask_open(self._host, "Choose the Backup")
        if path and (root := file_dialogs.ask_folder(self._host, "Choose an Empty Folder")):
            work = partial(restore, path, root)
            self._background.run(
                Step("Restoring", work, lambda _: self.workspace_chosen.emit(root))
            )

    def _switch(self) -> None:
        if root := file_dialogs.ask_folder(self._host, "Choose a Workspace, or an Empty Folder"):
            self.workspace_chosen.emit(root)

    def _run(self, activity: str, work: Callable[[Progress], Any], remark: str) -> None:
        self._background.run(Step(activity, work, self._background.saying(remark)))

"""The commands of a home study, and keeping the night list up to date."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.home_study.intake import FolderIntake
from scorer_app.gui.home_study.leaving_out import ask_to_leave_out
from scorer_app.gui.night_list.start_screen import StartScreen
from scorer_app.gui.state.background import Background
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.messages import at_most, show_message
from scorer_app.review.home_study.triage import Triage, next_to_review
from scorer_app.review.step import Step
from scorer_app.wording import counted
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.workspace import Workspace

if TYPE_CHECKING:
    from scorer_app.gui.home_study.subject_window import SubjectWindow

_SUMMED_AT_ONCE = 5
"""As many changed nights as can be read without the list being felt to wait."""


class HomeStudyCommands(QObject):
    """The commands on a study's folders, subjects and exports.

    `selected` gives the nights selected in the list, or the one that is open.
    """

    night_chosen = Signal(int)

    def __init__(
        self,
        workspace: Workspace,
        screen: StartScreen,
        selected: Callable[[], list[NightEntry]],
        background: Background,
        host: QWidget,
    ) -> None:
        super().__init__(host)
        self._workspace, self._screen, self._selected = workspace, screen, selected
        self._background, self._host = background, host
        self._triage = Triage(workspace)
        self._may_catch_up = True
        self.intake = FolderIntake(workspace, background, screen.intake_bar, host)
        self.intake.changed.connect(self._list_if_shown)
        screen.errors_allowed.connect(self._allow_errors)
        screen.subject_chosen.connect(self.show_subject)

    def handlers(self) -> Handlers:
        return {
            Command.IMPORT_FOLDER: self.intake.ask,
            Command.NEXT_NIGHT: self._open_next,
            Command.SUBJECT_NIGHTS: self._show_selected_subject,
            Command.LEAVE_OUT: self._leave_out,
            Command.EXPORT_NIGHTS: self._export,
        }

    def list_nights(self) -> None:
        """Fill the night list at once. If many nights have changed, their summaries follow."""
        nights = self._triage.nights()
        if 0 < (old := sum(night.summary is None for night in nights)) <= _SUMMED_AT_ONCE:
            self._triage.catch_up()
            nights = self._triage.nights()
        elif old and self._may_catch_up:
            # Until it succeeds: one that was cancelled must not start again by itself.
            self._may_catch_up = False
            step = Step("Updating the night list", self._triage.catch_up, self._caught_up)
            self._background.run(step, cancel_on_quit=True)
        self._screen.show_nights(nights, f"Workspace: {self._workspace.root}")

    def show_subject(self, code: str) -> "SubjectWindow":
        from scorer_app.gui.home_study.subject_window import SubjectWindow

        window = SubjectWindow(self._workspace, code, self._background, self._host)
        window.night_chosen.connect(self.night_chosen)
        window.changed.connect(self._list_if_shown)
        window.show()
        return window

    def _allow_errors(self, percent: int) -> None:
        try:
            self._triage.allow_errors(percent)
        except ScorerError as error:
            self._background.failed.emit(error)
        self._list_if_shown()

    def _caught_up(self, _: None) -> None:
        self._may_catch_up = True

    def _list_if_shown(self) -> None:
        with suppress(ScorerError):  # A workspace that has gone says so when it is next needed.
            if self._screen.isVisible():
                self.list_nights()

    def _open_next(self) -> None:
        """In the list's order and filter. From the list, the selected night may be the one."""
        table, selected = self._screen.table, self._selected()
        before = [night.entry.id for night in table.nights]
        self.list_nights()
        # The night just reviewed may have left the filter, and still marks the place.
        rank = {night_id: place for place, night_id in enumerate(before)}
        nights = sorted(table.nights, key=lambda night: rank.get(night.entry.id, len(rank)))
        at = rank.get(selected[0].id, -1) if selected else -1
        first = sum(rank.get(night.entry.id, len(rank)) < at for night in nights)
        is_open = self._screen.isHidden()
        passed = selected[0].id if is_open and selected else None
        if night := next_to_review([*nights[first:], *nights[:first]], passed):
            table.go_to(night.entry.id)
            self.night_chosen.emit(night.entry.id)
        else:
            self._background.said.emit(f"No {'other ' * is_open}night in the list needs review.")

    def _show_selected_subject(self) -> None:
        if not (code := self._selected()[0].subject.strip()):
            raise ScorerError("The night has no subject.", "Enter one in File ▸ Night Details.")
        self.show_subject(code)

    def _leave_out(self) -> None:
        if ask_to_leave_out(self._host, self._workspace, self._selected()):
            self._list_if_shown()

    def _export(self) -> None:
        from scorer_app.gui.home_study.export_dialog import ExportNightsDialog
        from scorer_app.review.home_study.export import Exported, export_nights

        nights, selected = self._workspace.nights.all(), self._selected()
        if not nights:
            raise ScorerError("The workspace has no nights.", "Import a folder, or open a night.")
        dialog = ExportNightsDialog(self._host, len(nights), len(selected))
        if not dialog.ask():
            return
        chosen, options = selected if dialog.selected.isChecked() else nights, dialog.options()
        if (folder := file_dialogs.ask_folder(self._host, "Export to This Folder")) is None:
            return

        def report(exported: Exported) -> None:
            said = f"Exported {counted(exported.rows, 'night')} to {folder}"
            self._background.said.emit(said)
            if exported.warnings:
                show_message(self._host, "\n\n".join([said, *at_most(exported.warnings)]))

        work = partial(export_nights, self._workspace, chosen, folder, options)
        self._background.run(Step(f"Exporting {counted(len(chosen), 'night')}", work, report))

"""Scorings in, and hypnograms and histories out."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.export import ExportDialog
from scorer_app.gui.dialogs.scoring_choice import Answers, ask_reading
from scorer_app.gui.state.background import Background
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets import file_dialogs
from scorer_app.gui.widgets.messages import show_message
from scorer_app.progress import Progress
from scorer_app.review.export import check_destination, export_history, export_scoring
from scorer_app.review.importing import import_events, import_scoring, read_for_import
from scorer_app.review.intake.carrying_over import carry_over, headband_scored_alone
from scorer_app.review.notices import progress_text
from scorer_app.review.scorers.opinions import visible_history
from scorer_app.review.step import Step
from scorer_app.sleep.hypnogram import Hypnogram


class FileCommands(Controller):
    """The commands that import and carry over stages, and export hypnograms and histories."""

    def __init__(
        self, session: Session, actions: Actions, host: QWidget, background: Background
    ) -> None:
        super().__init__(session, actions, host)
        self._background = background
        self._night = session.night
        self._own_night = headband_scored_alone(self._night)
        if self._own_night and not self._night.scoring.hypnogram.by_person.any():
            self._night.notify(
                f"The headband recording was scored separately, as “{self._own_night.name}”. "
                f"File ▸ {Command.CARRY_OVER.text} copies those stages to this night.",
                lambda: not self._night.scoring.hypnogram.by_person.any(),
            )

    def handlers(self) -> Handlers:
        return {
            Command.IMPORT_SCORING: self._choose_import,
            Command.CARRY_OVER: self._carry_over,
            Command.EXPORT: self._export,
            Command.EXPORT_HISTORY: self._export_history,
        }

    def update_actions(self) -> None:
        self.actions.allow(Command.CARRY_OVER, self._own_night is not None)

    def import_file(self, path: Path) -> None:
        self._import(path, {})

    def _import(self, path: Path, answers: Answers) -> None:
        recording = self._night.primary

        def read(_: Progress) -> Hypnogram:
            return read_for_import(path, recording, **answers)

        def keep(placed: Hypnogram) -> None:
            is_events = placed.events and not placed.sources.any()
            take = import_events if is_events else import_scoring
            self.session.edit(lambda: take(self._night, placed))

        def fail(error: Exception) -> None:
            if isinstance(error, AmbiguousScoringError):
                ask_reading(self.host, error, answers, partial(self._import, path))
            else:
                self.session.failed.emit(error)

        step = Step("Reading the hypnogram", read, keep)
        task = self._background.run(step, cancel_on_quit=True, on_failure=fail)
        task.cancelled.connect(
            partial(self._background.said.emit, f"{path.name} was not imported.")
        )
        self.session.closed.connect(task.cancel)

    def _choose_import(self) -> None:
        if path := file_dialogs.ask_open(self.host, "Import a Hypnogram"):
            self.import_file(path)

    def _carry_over(self) -> None:
        if own := self._own_night:
            self.session.edit(lambda: carry_over(self._night, own))

    def _export(self) -> None:
        night = self._night
        clocks = list(filter(night.is_trusted, night.devices))
        dialog = ExportDialog(self.host, clocks, progress_text(night))
        if not dialog.ask():
            return
        chosen, clock = dialog.output_format(), dialog.clock()
        tag = "" if clock is night.stored.primary else f"-{clock.value}"
        if path := self._destination("Export Hypnogram", f"{tag}-hypnogram{chosen.suffix}"):
            self.session.catch_up()
            if losses := export_scoring(night, path, clock, chosen.name):
                show_message(self.host, "\n\n".join([f"Exported to {path}.", *losses]))
            self.session.said.emit(f"Exported to {path}")

    def _export_history(self) -> None:
        if path := self._destination("Export History", "-history.csv"):
            export_history(self._night.stored, visible_history(self._night), path)
            self.session.said.emit(f"Exported to {path}")

    def _destination(self, title: str, ending: str) -> Path | None:
        path = file_dialogs.ask_save(self.host, title, self._night.stored.entry.name + ending)
        if path:
            check_destination(self._night.workspace, path)
        return path

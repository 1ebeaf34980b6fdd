"""The night's report, and what a person must tell it: words, and the codes of body position."""

from functools import partial

from PySide6.QtWidgets import QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.position_codes import PositionCodesDialog
from scorer_app.gui.dialogs.report import ReportTextDialog
from scorer_app.gui.state.background import Background
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets import file_dialogs
from scorer_app.review.export import check_destination
from scorer_app.review.notices import progress_text
from scorer_app.review.position_codes import recorder_of, save_codes
from scorer_app.review.report.heading import save_heading, saved_heading
from scorer_app.review.step import Step
from scorer_app.signals.breathing.body_position import known_codes


class ReportCommands(Controller):
    """The commands that write the night's report and its summary.

    The PDF is written in the background, and outlives the night on screen.
    """

    def __init__(
        self, session: Session, actions: Actions, host: QWidget, background: Background
    ) -> None:
        super().__init__(session, actions, host)
        self._background = background
        self._night = session.night

    def handlers(self) -> Handlers:
        return {
            Command.REPORT: self._report,
            Command.SUMMARY: lambda: self._text_dialog("Summary", "Save").ask(),
            Command.POSITION_CODES: self._name_positions,
        }

    def update_actions(self) -> None:
        signals = self._night.breathing
        self.actions.allow(Command.POSITION_CODES, bool(signals and signals.seconds_by_code))

    def _report(self) -> None:
        scoring, author = self.session.scoring, self._night.workspace.author
        if author in (*scoring.scorers, scoring.signed_off_by) and not self.insist_on_name():
            self.session.said.emit("No report was written: it needs the scorer's name.")
            return
        from scorer_app.review.report.data import report_of_night
        from scorer_app.review.report.pdf import write_report

        night = self._night
        dialog = self._text_dialog("PDF Report", "Save…", progress_text(night))
        coded = dialog.add_subject_choice(night.stored.entry.subject)
        named = dialog.add_choice("&Name the patient in the report", False)
        if not dialog.ask():
            return
        choices = named.isChecked(), coded.isChecked()
        name = f"{night.stored.entry.name}-report.pdf"
        if path := file_dialogs.ask_save(self.host, "PDF Report", name):
            check_destination(night.workspace, path)
            write = partial(write_report, report_of_night(night, *choices), path)
            saved = self._background.saying(f"Saved {path}")
            self._background.run(Step("Writing the report", write, saved))

    def _text_dialog(self, title: str, verb: str, intro: str = "") -> ReportTextDialog:
        scoring, documents = self.session.scoring, self._night.workspace.documents

        # Only what was typed in is saved: a signed or read-only night can still be reported.
        def save() -> None:
            if dialog.heading.document().isModified():
                save_heading(documents, dialog.heading.toPlainText())
            if dialog.summary.document().isModified():
                scoring.set_summary(dialog.summary.toPlainText())

        heading, saving = saved_heading(documents), partial(self.session.edit, save)
        dialog = ReportTextDialog(self.host, title, verb, intro, scoring, heading, saving)
        return dialog

    def _name_positions(self) -> None:
        night = self._night
        if (signals := night.breathing) is None:
            return
        codes = night.position_codes or known_codes(night.primary) or {}
        dialog = PositionCodesDialog(self.host, signals.seconds_by_code, codes)

        def save() -> None:
            save_codes(night.workspace.documents, recorder_of(night.primary), dialog.codes())
            night.refresh()

        if dialog.ask():
            self.session.edit(save)

"""Second scorings, settling their disagreements, and signing off."""

from functools import partial

from PySide6.QtWidgets import QCheckBox

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.form import FormDialog, ask_text
from scorer_app.gui.widgets.messages import confirm
from scorer_app.review.notices import progress_text
from scorer_app.review.scorers.consensus import settle
from scorer_app.review.scorers.opinions import unsettled
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.history.actions import WHOLE_NIGHT, Field


class SecondScoringCommands(Controller):
    """The commands for scoring a night more than once.

    What each of these may do, and when, is for the workspace's rules to say.
    """

    def handlers(self) -> Handlers:
        session = self.session
        return {
            Command.NEW_SCORING: self._new_scoring,
            Command.REVEAL: self._reveal,
            Command.MAKE_MAIN: lambda: session.edit(
                lambda: session.night.stored.make_main(session.scoring)
            ),
            Command.REMOVE_SCORING: self._remove,
            Command.KEEP_MINE: partial(self._settle, theirs=False),
            Command.TAKE_THEIRS: partial(self._settle, theirs=True),
            Command.SIGN_OFF: self._sign_off,
            Command.REOPEN: self._reopen,
        }

    def update_actions(self) -> None:
        night, scoring, allow = self.session.night.stored, self.session.scoring, self.actions.allow
        allow(Command.MAKE_MAIN, scoring is not night.main_scoring and not scoring.blind)
        allow(Command.NEW_SCORING, night.blind_scoring is None)
        allow(
            Command.REMOVE_SCORING,
            night.log.allows(WHOLE_NIGHT, Field.REMOVED, key=str(scoring.id)),
        )
        allow(Command.REVEAL, scoring.blind)
        allow(Command.SIGN_OFF, scoring.allows(Field.SIGNED_OFF))
        allow(
            Command.REOPEN, bool(scoring.signed_off_by) and scoring.allows(Field.SIGNED_OFF, None)
        )
        for command in (Command.KEEP_MINE, Command.TAKE_THEIRS):
            allow(command, self.session.compared is not None)

    def _new_scoring(self) -> None:
        night = self.session.night
        dialog = FormDialog(
            self.host,
            "New Scoring",
            "Start",
            "The new scoring starts empty. The night's other scorings are kept.",
        )
        name = dialog.add_text("&Name", night.workspace.author)
        blind = QCheckBox("Score &blind: hide the other scorings and the automatic stages")
        blind.setChecked(True)
        dialog.form.addRow("", blind)

        def start() -> None:
            chosen = name.text().strip() or night.workspace.author
            scoring = night.stored.add_scoring(chosen, blind=blind.isChecked())
            self.session.open_scoring(scoring)
            self.cursor.go(0)

        if dialog.ask():
            self.session.edit(start)

    def _remove(self) -> None:
        night, scoring = self.session.night.stored, self.session.scoring

        def remove() -> None:
            night.remove_scoring(scoring)
            self.session.open_scoring(night.main_scoring)

        if self.session.edit(remove):
            self.session.said.emit(f"“{scoring.name}” was removed. Undo restores it.")

    def _reveal(self) -> None:
        question = (
            "Show the other scorings and the automatic stages? This is recorded in the history."
        )
        if confirm(self.host, question, "Reveal"):
            self.session.edit(lambda: self.session.scoring.set_blind(False))

    def _settle(self, *, theirs: bool) -> None:
        scoring, other, epoch = self.session.scoring, self.session.compared, self.cursor.epoch
        if other is None or not unsettled(scoring, other)[epoch]:
            self.session.say_here("There is no disagreement to resolve in this epoch.")
            return
        stage = Stage((other if theirs else scoring).hypnogram.stages[epoch])

        def decide() -> None:
            stored = self.session.night.stored
            taker, key = settle(stored, scoring, other, epoch, stage)
            if taker is not scoring:
                self.session.open_scoring(taker)
                self.session.compare_with(key)
                self.session.night.notify(
                    f"Disagreements are resolved in “{taker.name}”, which is open now. The two "
                    "original scorings are unchanged. Make it the main scoring when it is "
                    "finished.",
                    lambda: self.session.scoring is taker and taker is not stored.main_scoring,
                )

        if self.session.edit(decide):
            self.actions[Command.NEXT_DISAGREEMENT].trigger()

    def _sign_off(self) -> None:
        if not self.insist_on_name():
            self.session.said.emit("Not signed off: a sign-off needs your name.")
            return
        scoring, author = self.session.scoring, self.session.night.stored.log.author
        state = progress_text(self.session.night)
        question = f"Sign off “{scoring.name}” as {author}, and lock it?\n\n{state}"
        if confirm(self.host, question, "Sign Off"):
            self.session.edit(scoring.sign_off)

    def _reopen(self) -> None:
        intro = "Reopening is recorded in the history, with your name and this reason."
        reason = ask_text(self.host, "Reopen the Scoring", "Reason", intro=intro)
        if reason is not None:
            self.session.edit(lambda: self.session.scoring.reopen(reason))

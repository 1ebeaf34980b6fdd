"""Showing what the model learns from each key, and the commands that govern it."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.state.night_work import NightWork
from scorer_app.gui.state.reading import Reading
from scorer_app.gui.state.session import Session
from scorer_app.review.learning.changes import changes_text, epochs_learnt_by
from scorer_app.review.learning.other_nights import head_start_step, nights_used, unused_nights
from scorer_app.review.learning.setting import learns_by_default, set_learns_by_default
from scorer_app.wording import counted

_INTRO = (
    "With learning on, each stage that you confirm or correct helps the model to restage the "
    "epochs that you have not seen yet. With learning off, every unreviewed epoch keeps its "
    "original automatic stage. The report states whether learning was on."
)


class LearningCommands(Controller):
    """The commands for learning from the scorer's labels.

    Also gives a night its head start when it is opened for the first time.
    """

    def __init__(self, session: Session, actions: Actions, host: QWidget, work: NightWork) -> None:
        super().__init__(session, actions, host)
        self._work = work
        self._was_enough = session.queue.is_enough
        self._has_remark = False
        Reading(session)
        session.changed.connect(self._report)

    def handlers(self) -> Handlers:
        return {
            Command.NEXT_LEARNT: partial(self._step_through_changes, 1),
            Command.PREVIOUS_LEARNT: partial(self._step_through_changes, -1),
            Command.LEARNING: self._choose,
            Command.LEARN_FROM_SUBJECT: self._learn_from_subject,
        }

    def update_actions(self) -> None:
        self.actions.allow(Command.LEARN_FROM_SUBJECT, self._may_learn())

    def _may_learn(self) -> bool:
        return self.session.scoring.learns and not self.session.scoring.signed_off_by

    def _report(self) -> None:
        session, new = self.session, self.session.new_actions
        if not new or new[-1].scope != session.scoring.id:
            return
        remarks = []
        if epochs := epochs_learnt_by(new[-1]):
            keys = self.actions.keys(Command.NEXT_LEARNT)
            hint = f" Press {keys[0]} to see {'them' if epochs[1:] else 'it'}." if keys else ""
            remarks.append(f"{changes_text(session.scoring.hypnogram, epochs)}.{hint}")
        if epochs or new[-1].target_id is not None:
            session.just_learnt = epochs
        if session.queue.is_enough and not self._was_enough and not session.queue.is_finished:
            remarks.append(
                "Few staging errors are expected to remain. You can stop reviewing and sign off."
            )
        self._was_enough = session.queue.is_enough
        # The last key's remark must not pass for this one's. An undo makes its own.
        if new[-1].target_id is None and (remarks or self._has_remark):
            session.said.emit(" ".join(remarks))
        self._has_remark = bool(remarks)

    def _step_through_changes(self, direction: int) -> None:
        """Those of the last key that changed any; else all that were learnt."""
        session = self.session
        epochs = session.just_learnt or session.scoring.learnt_epochs.nonzero()[0].tolist()
        if not epochs:
            session.said.emit("Learning has not restaged any epoch.")
            return
        count = self.cursor.epoch_count
        epoch = min(epochs, key=lambda each: (direction * (each - self.cursor.epoch) - 1) % count)
        self.cursor.jump(epoch)
        session.say_here(f"Restaged by learning: {epochs.index(epoch) + 1} of {len(epochs)}.")

    def _choose(self) -> None:
        scoring, workspace = self.session.scoring, self.session.night.workspace
        dialog = FormDialog(self.host, "Learning from Corrections", intro=_INTRO)
        here = QCheckBox("Learn in &this scoring")
        here.setChecked(scoring.learns)
        here.setEnabled(scoring.staging is not None and not scoring.signed_off_by)
        later = QCheckBox("Learn in every night that is &staged from now on, in this workspace")
        later.setChecked(learns_by_default(workspace))
        dialog.form.addRow(here)
        dialog.form.addRow(later)

        def apply() -> None:
            if later.isChecked() != learns_by_default(workspace):
                set_learns_by_default(workspace, later.isChecked())
            if here.isChecked() != scoring.learns:
                scoring.set_learning(here.isChecked())

        if dialog.ask():
            self.session.edit(apply)

    def _learn_from_subject(self) -> None:
        self._work.request(partial(head_start_step, self.session.night))

    def offer_other_nights(self, *, is_new: bool) -> None:
        """Offer to learn from the subject's other nights.

        Stages that someone may have seen change only on request.
        """
        night = self.session.night
        if not (others := unused_nights(night)):
            return
        if is_new and not night.scoring.hypnogram.by_person.any():
            self._learn_from_subject()
        elif not self.session.queue.is_enough:
            used = nights_used(night.scoring)
            night.notify(
                f"This subject has {counted(len(others), 'other scored night')}. To improve the "
                f"automatic stages, choose Model ▸ {Command.LEARN_FROM_SUBJECT.text}.",
                lambda: nights_used(night.scoring) == used and self._may_learn(),
            )

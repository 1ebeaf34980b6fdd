"""The review queue, and how much is left to find."""

from collections.abc import Iterator
from itertools import islice

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.learning.other_nights import head_start_text
from scorer_app.review.queue import ReviewQueue
from scorer_app.sleep.stage import Stage
from scorer_app.wording import counted

_MOST_LISTED = 60


class ReviewPanel(Panel):
    """Lists where the queue will lead, and says when to stop."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self._queue = session.queue
        self.headline = plain_label(wrap=True)
        self.headline.setFont(scaled_font(self, 1.1, bold=True))
        self.advice = plain_label(wrap=True)
        self.detail = plain_label(wrap=True, muted=True)
        self.table = TextTable({"Epoch": 6, "Stage": 6, "Reason": 0}, self._cells, numeric=[0])
        self.table.on_click(session.cursor.jump)
        for widget in (self.headline, self.advice, self.detail, self.table):
            self.column.addWidget(widget)
        self.add_row(
            actions.button(Command.NEXT_IN_QUEUE), actions.button(Command.CONFIRM, "Confirm")
        )

    def refresh(self) -> None:
        queue = self._queue = self._session.queue
        total, reviewed = len(queue.hypnogram), int(queue.hypnogram.by_person.sum())
        errors, unscored = queue.expected_errors, queue.unscored_count
        details = [f"{reviewed} of {total} epochs reviewed."]
        advice = ""
        if queue.is_finished:
            headline = "Every epoch is reviewed"
        elif not queue.has_a_model:
            headline = f"{counted(unscored, 'epoch')} to score"
        elif errors is None:
            headline = "Expected errors are unknown"
        else:
            headline = f"About {counted(round(errors), 'staging error')} likely left"
            advice = _advice(queue)
            details += [f"{unscored} unscored."] if unscored else []
        self.headline.setText(headline)
        self.advice.setText(advice)
        self.advice.setVisible(bool(advice))
        self.detail.setText("\n".join([*details, *self._on_learning()]))
        here = self._session.cursor.epoch
        self.table.set_items(list(islice(queue.route(here, {here}), _MOST_LISTED)))

    def _on_learning(self) -> Iterator[str]:
        scoring, subject = self._session.scoring, self._session.night.stored.entry.subject
        if scoring.staging and not scoring.learns:
            yield "Learning is off: the automatic stages stay as they are."
        if start := scoring.head_start:
            yield head_start_text(subject, len(start.night_ids), start.label_count)
        if changed := int(scoring.learnt_epochs.sum()):
            yield f"Learning has restaged {counted(changed, 'unreviewed epoch')}."

    def _cells(self, epoch: int) -> list[str]:
        hypnogram = self._queue.hypnogram
        why = " · ".join(self._queue.reasons(epoch))
        if not why and (confidence := hypnogram.confidence[epoch]) > 0:
            why = f"{confidence:.0%} confidence"
        return [str(epoch + 1), Stage(hypnogram.stages[epoch]).label, why]


def _advice(queue: ReviewQueue) -> str:
    if queue.is_enough:
        return "You can stop reviewing and sign off."
    if (queue.expected_errors or 0) <= queue.tolerated_errors:
        return "Go on: review a few more epochs to check this estimate."
    return f"Go on reviewing until {int(queue.tolerated_errors)} or fewer are left."

"""The review queue, and how much is left to find."""

from PySide6.QtWidgets import QProgressBar

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.views.painting import scaled_font
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.sleep.stage import Stage
from scorer_app.wording import counted

_MOST_LISTED = 200


class ReviewPanel(Panel):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self._queue = session.queue
        self.headline = plain_label(wrap=True)
        self.headline.setFont(scaled_font(self, 1.1, bold=True))
        self.detail = plain_label(wrap=True, muted=True)
        self._bar = QProgressBar(maximum=session.night.epoch_count, textVisible=False)
        self._bar.setFixedHeight(6)
        self.table = TextTable({"Epoch": 6, "": 4, "Why": 0}, self._cells, numeric=[0])
        self.table.on_click(session.cursor.jump)
        for widget in (self.headline, self._bar, self.detail, self.table):
            self.column.addWidget(widget)
        self.add_row(
            actions.button(Command.NEXT_IN_QUEUE), actions.button(Command.CONFIRM, "Confirm")
        )

    def refresh(self) -> None:
        queue = self._queue = self._session.queue
        total, reviewed = len(queue.hypnogram), int(queue.hypnogram.by_person.sum())
        errors, unscored = queue.expected_errors, queue.unscored_count
        details = [f"{reviewed} of {total} epochs reviewed."]
        if reviewed == total:
            headline = "Every epoch is reviewed"
        elif self._session.scoring.staging is None:
            headline = f"{counted(unscored, 'epoch')} to score"
        elif errors is None:
            headline = "The model gave no probabilities"
        else:
            headline = f"About {counted(round(errors), 'error')} likely left"
            details.insert(0, f"{errors / total:.1%} of the night.")
            details += [f"{unscored} have no stage."] if unscored else []
        self.headline.setText(headline)
        self.detail.setText("\n".join(details))
        self._bar.setValue(reviewed)
        self.table.set_items(queue.epochs[:_MOST_LISTED])

    def _cells(self, epoch: int) -> list[str]:
        hypnogram = self._queue.hypnogram
        why = " · ".join(self._queue.reasons(epoch))
        if not why and (confidence := hypnogram.confidence[epoch]) > 0:
            why = f"{confidence:.0%} sure"
        return [str(epoch + 1), Stage(hypnogram.stages[epoch]).label, why]

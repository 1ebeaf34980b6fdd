"""Every edit of the night, newest first."""

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.scorers.opinions import visible_history
from scorer_app.workspace.history.actions import Action


class HistoryPanel(Panel):
    """Lists the night's edits with who made them and when. A click goes to the edit's epoch."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.table = TextTable({"Edit": 22, "Who": 9, "When": 11}, self._cells)
        # In a narrow panel the time scrolls out of view, so that the edit can be read.
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.on_click(self._go)
        self.column.addWidget(self.table)
        self.add_row(actions.button(Command.EXPORT_HISTORY))

    def refresh(self) -> None:
        self.table.set_items(visible_history(self._session.night)[::-1])

    def _cells(self, action: Action) -> list[str]:
        night, what = self._session.night.stored, action.description
        if action.scope and action.scope != self._session.scoring.id:
            what += "".join(
                f" (in {s.name})" for s in night.scorings(removed_too=True) if s.id == action.scope
            )
        return [what, night.log.credit_for(action), action.made_at[5:16].replace("T", " ")]

    def _go(self, action: Action) -> None:
        if action.epoch is not None:
            self._session.cursor.jump(action.epoch)

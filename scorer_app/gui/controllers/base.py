"""What the controllers of an open night have in common."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.state.session import Session


class Controller(QObject):
    """The base of each group of commands on the open night.

    Lives as long as the night is open. `host` is only the parent of its dialogs.
    """

    def __init__(self, session: Session, actions: Actions, host: QWidget) -> None:
        super().__init__(host)
        self.session = session
        self.cursor = session.cursor
        self.actions = actions
        self.host = host
        session.changed.connect(self.update_actions)

    def handlers(self) -> Handlers:
        raise NotImplementedError

    def update_actions(self) -> None:
        """Hold back the commands that make no sense as the night now is."""

    def insist_on_name(self) -> bool:
        """Ask for the scorer's name unless it is known. False if the command must not go on."""
        night = self.session.night
        if not night.workspace.is_author_named:
            self.actions[Command.SCORER_NAME].trigger()
        # A blind scorer's night is closed, and stays theirs, when someone else answers.
        return night.workspace.is_author_named and night.stored.log.author == night.workspace.author

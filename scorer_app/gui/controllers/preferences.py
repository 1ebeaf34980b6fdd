"""The user's theme, keys and name, and the About box."""

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from scorer_app import __version__
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.dialogs.form import ask_text
from scorer_app.gui.dialogs.keys import KeysDialog
from scorer_app.gui.widgets.messages import at_most, choose, show_message
from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme
from scorer_app.review.scorers.name import change_scorer, nights_scored_blind
from scorer_app.workspace.workspace import Workspace, login_name

_ABOUT = (
    f"Sleep Scorer {__version__}\n\nFree software under the MIT licence. It is not a medical "
    "device: a qualified person must review its stages.\n\nThe bundled models were trained on "
    "Sleep-EDF Expanded (Kemp et al. 2000) and sleep-accel (Walch et al. 2019), both from "
    "PhysioNet under ODC-By 1.0. The window uses Qt under the LGPL 3."
)


_SAME_PERSON, _ANOTHER_PERSON = "The Same Person", "Someone Else"


class Preferences(QObject):
    """What belongs to the user and not to a workspace."""

    scorer_changed = Signal(bool)
    """With whether it is the same person under another name."""

    def __init__(
        self, settings: QSettings, actions: Actions, workspace: Workspace, host: QWidget
    ) -> None:
        super().__init__(host)
        self._settings, self._actions, self._host = settings, actions, host
        self._workspace = workspace
        self._apply_theme()

    @property
    def scorer(self) -> str:
        return str(self._settings.value("scorer", "") or login_name())

    def handlers(self) -> Handlers:
        return {
            Command.LIGHT_THEME: self._apply_theme,
            Command.KEYS: self._edit_keys,
            Command.SCORER_NAME: self._edit_scorer,
            Command.ABOUT: lambda: show_message(self._host, _ABOUT),
        }

    def _apply_theme(self) -> None:
        apply_theme(LIGHT if self._actions.is_on(Command.LIGHT_THEME) else DARK)

    def _edit_keys(self) -> None:
        dialog = KeysDialog(self._host, {c: list(self._actions.keys(c)) for c in Command})
        if dialog.ask():
            self._actions.set_keys(dialog.keys)

    def _edit_scorer(self) -> None:
        intro = "Each edit is saved with this name."
        author = self._workspace.author
        name = ask_text(self._host, "Scorer's Name", "Name", author, intro)
        if not name or name == author:
            return
        answer: str | None = _ANOTHER_PERSON
        if blind := [night.entry.name for night in nights_scored_blind(self._workspace)]:
            nights = "\n".join(at_most(blind))
            question = (
                f"{author} is scoring blind:\n\n{nights}\n\nIs {name} the same person, who stays "
                "blind, or someone else, who can see every scoring? Either is logged."
            )
            answer = choose(self._host, question, _SAME_PERSON, _ANOTHER_PERSON)
        if answer:
            change_scorer(self._workspace, name, same_person=answer == _SAME_PERSON)
            self._settings.setValue("scorer", name)
            self.scorer_changed.emit(answer == _SAME_PERSON)

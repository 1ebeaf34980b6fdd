"""Who is scoring: the question at first use, and changing the answer."""

from contextlib import suppress

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.dialogs.scorer_name import ScorerNameDialog
from scorer_app.gui.widgets.choice_bar import ChoiceBar
from scorer_app.gui.widgets.messages import at_most, choose
from scorer_app.review.open_night import OpenNight
from scorer_app.review.scorers.name import blind_scorers, change_scorer, nights_scored_blind
from scorer_app.workspace.history.claims import Claims, Unclaimed
from scorer_app.workspace.workspace import Workspace, login_name

_NAME, _ASKED, _SHARED = "scorer", "scorer_asked", "scorer_login_shared"
_SAME_PERSON, _ANOTHER_PERSON = "The Same Person", "Someone Else"


class ScorerName(QObject):
    """Gives the workspace its author, and asks for a name in a bar that holds nothing up.

    Until there is one, edits are saved under the login name. The scorer can claim them when
    they answer: those made in this window by default, and earlier ones by choice.
    """

    changed = Signal(bool)
    """With whether it is the same person under another name."""

    def __init__(
        self, settings: QSettings, actions: Actions, workspace: Workspace, host: QWidget
    ) -> None:
        super().__init__(host)
        self._settings, self._workspace, self._host = settings, workspace, host
        self._command = actions[Command.SCORER_NAME]
        self._claims = Claims(workspace.database)
        self._began_after = self._claims.latest_action_id()
        self._opened_unnamed: set[int] = set()
        if not self._is_set(_SHARED) and (name := str(settings.value(_NAME, ""))):
            workspace.author, workspace.is_author_named = name, True
        self.bar = ChoiceBar(takes_keyboard=False)
        if not workspace.is_author_named and (self._is_set(_SHARED) or not self._is_set(_ASKED)):
            self.bar.say(
                "Who is scoring? Until you enter your name, edits are saved under the login name "
                f"“{workspace.author}”.",
                {"Enter Name…": self._command.trigger, "Not Now": self._put_off},
            )

    def handlers(self) -> Handlers:
        return {Command.SCORER_NAME: self._ask}

    def insist_if_blind(self) -> bool:
        """On a shared login, ask who this is while anyone scores blind. False if they do not say.

        Under the login name, a blind scorer would be shown the other scorings.
        """
        workspace = self._workspace
        if workspace.is_author_named or not self._is_set(_SHARED):
            return True
        with suppress(ScorerError):  # Whatever reads the workspace next says so.
            if not blind_scorers(workspace) - {workspace.author}:
                return True
        self._command.trigger()
        return workspace.is_author_named

    def note_opened(self, night: OpenNight) -> None:
        if not self._workspace.is_author_named:
            self._opened_unnamed.add(night.stored.id)

    def _is_set(self, key: str) -> bool:
        return bool(self._settings.value(key, False, bool))

    def _put_off(self) -> None:
        self._settings.setValue(_ASKED, True)
        self.bar.hide()

    def _ask(self) -> None:
        workspace, login = self._workspace, login_name()
        unclaimed = self._claims.unclaimed(login)
        made_here = self._made_here()
        dialog = ScorerNameDialog(
            self._host,
            workspace.author if workspace.is_author_named else "",
            login,
            is_shared=self._is_set(_SHARED),
            has_recent=bool(made_here),
            earlier_nights=len(set(unclaimed) - set(made_here)),
        )
        if not dialog.ask():
            return
        name, is_shared = dialog.name, dialog.shared.isChecked()
        claims_all = dialog.claims_earlier.isChecked()
        made_here = made_here if dialog.claims_recent.isChecked() else []
        same_person = name == workspace.author or (claims_all and workspace.author == login)
        if not same_person and (blind := nights_scored_blind(workspace)):
            nights = "\n".join(at_most([night.entry.name for night in blind]))
            question = (
                f"{workspace.author} is scoring blind:\n\n{nights}\n\nIs {name} the same person, "
                "who stays blind, or someone else, who can see every scoring? Your answer is "
                "recorded in the history."
            )
            if (answer := choose(self._host, question, _SAME_PERSON, _ANOTHER_PERSON)) is None:
                return
            same_person = answer == _SAME_PERSON
            made_here = made_here if same_person else []
        claimed = [] if name == login else unclaimed if claims_all else made_here
        change_scorer(workspace, name, same_person=same_person, claimed=claimed)
        self._opened_unnamed.clear()
        self._settings.setValue(_NAME, name)
        self._settings.setValue(_SHARED, is_shared)
        self.bar.hide()
        self.changed.emit(same_person)

    def _made_here(self) -> list[Unclaimed]:
        recent = self._claims.unclaimed(login_name(), self._began_after)
        return [edits for edits in recent if edits.night_id in self._opened_unnamed]

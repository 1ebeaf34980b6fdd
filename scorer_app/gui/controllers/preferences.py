"""The user's theme, keys and name, and the About box."""

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from scorer_app import __version__
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.dialogs.form import ask_text
from scorer_app.gui.dialogs.keys import KeysDialog
from scorer_app.gui.widgets.messages import show_message
from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme
from scorer_app.workspace.workspace import login_name

_ABOUT = (
    f"Sleep Scorer {__version__}\n\nFree software under the MIT licence. It is not a medical "
    "device: a qualified person must review its stages.\n\nThe bundled models were trained on "
    "Sleep-EDF Expanded (Kemp et al. 2000) and sleep-accel (Walch et al. 2019), both from "
    "PhysioNet under ODC-By 1.0. The window uses Qt under the LGPL 3."
)


class Preferences(QObject):
    scorer_changed = Signal()

    def __init__(self, settings: QSettings, actions: Actions, host: QWidget) -> None:
        super().__init__(host)
        self._settings, self._actions, self._host = settings, actions, host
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
        if name := ask_text(self._host, "Scorer's Name", "Name", self.scorer, intro):
            self._settings.setValue("scorer", name)
            self.scorer_changed.emit()

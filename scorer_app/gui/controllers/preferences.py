"""The user's theme and keys, and the About box."""

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QWidget

from scorer_app import __version__
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.dialogs.keys import KeysDialog
from scorer_app.gui.widgets.messages import show_message
from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme

_ABOUT = (
    f"Sleep Scorer {__version__}\n\nFree software under the MIT licence. It is not a medical "
    "device: a qualified person must review its stages.\n\nThe bundled models were trained on "
    "Sleep-EDF Expanded (Kemp et al. 2000) and sleep-accel (Walch et al. 2019), both from "
    "PhysioNet under ODC-By 1.0. The window uses Qt under the LGPL 3."
)


class Preferences(QObject):
    """What belongs to the user and not to a workspace."""

    def __init__(self, settings: QSettings, actions: Actions, host: QWidget) -> None:
        super().__init__(host)
        self._settings, self._actions, self._host = settings, actions, host
        self._apply_theme()

    def handlers(self) -> Handlers:
        return {
            Command.LIGHT_THEME: self._apply_theme,
            Command.KEYS: self._edit_keys,
            Command.ABOUT: lambda: show_message(self._host, _ABOUT),
        }

    def _apply_theme(self) -> None:
        apply_theme(LIGHT if self._actions.is_on(Command.LIGHT_THEME) else DARK)

    def _edit_keys(self) -> None:
        dialog = KeysDialog(self._host, {c: list(self._actions.keys(c)) for c in Command})
        if dialog.ask():
            self._actions.set_keys(dialog.keys)

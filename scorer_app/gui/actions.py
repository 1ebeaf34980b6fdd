"""The commands as Qt actions: their keys, their handlers and the menu bar."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QLineEdit,
    QMenuBar,
    QPushButton,
    QWidget,
)

from scorer_app.errors import ScorerError
from scorer_app.gui.commands import MENUS, ON_AT_FIRST, Command
from scorer_app.gui.keyboard.translator import KeyTranslator
from scorer_app.gui.widgets.controls import push_button

Handlers = Mapping[Command, Callable[[], object]]


class Actions(QObject):
    """The window's `QAction` for each command.

    A command is enabled while it has a handler and is not held back.
    """

    failed = Signal(object)
    keys_changed = Signal()

    def __init__(self, settings: QSettings, parent: QWidget) -> None:
        super().__init__(parent)
        self._settings = settings
        self._handlers: dict[Command, Callable[[], object]] = {}
        self._held_back: set[Command] = set()
        self._typing = False
        self._actions = {command: self._make(command) for command in Command}
        self.translator = KeyTranslator(parent)
        self._keys = self._first_keys()
        self._tell_translator()
        self._apply_keys()
        application = QApplication.instance()
        if isinstance(application, QApplication):
            application.focusChanged.connect(self._on_focus_changed)

    def __getitem__(self, command: Command) -> QAction:
        return self._actions[command]

    def fill(self, bar: QMenuBar) -> None:
        for title, groups in MENUS.items():
            menu = bar.addMenu(title)
            for group in groups:
                menu.addSeparator()
                menu.addActions([self[command] for command in group])

    def bind(self, handlers: Handlers) -> None:
        self._handlers.update(handlers)
        for command in handlers:
            self.allow(command, command not in self._held_back)

    def unbind(self, handlers: Handlers) -> None:
        for command in handlers:
            self._handlers.pop(command, None)
            self.allow(command, True)

    def allow(self, command: Command, allowed: bool) -> None:
        (self._held_back.discard if allowed else self._held_back.add)(command)
        self[command].setEnabled(allowed and command in self._handlers)

    def is_on(self, command: Command) -> bool:
        return self[command].isChecked()

    def button(self, command: Command, text: str = "") -> QPushButton:
        """A button for the command, which leaves the keyboard with the traces."""
        action = self[command]
        button = push_button(text or command.text, action.trigger, takes_keyboard=False)
        button.setToolTip(" or ".join(self.keys(command)))
        button.setEnabled(action.isEnabled())
        action.enabledChanged.connect(button.setEnabled)
        return button

    def keys(self, command: Command) -> list[str]:
        return self._keys[command]

    def key_name(self, command: Command) -> str:
        """Its first key, as this system writes it. Empty if it has none."""
        first = QKeySequence(next(iter(self.keys(command)), ""))
        return first.toString(QKeySequence.SequenceFormat.NativeText)

    def set_keys(self, keys: Mapping[Command, Sequence[str]]) -> None:
        for command, chosen in keys.items():
            self._keys[command] = list(chosen)
            if list(chosen) == command.default_keys:
                self._settings.remove(f"keys/{command.name}")
            else:
                self._settings.setValue(f"keys/{command.name}", json.dumps(list(chosen)))
        self._tell_translator()
        self._apply_keys()
        self.keys_changed.emit()

    def _make(self, command: Command) -> QAction:
        action = QAction(command.text, self)
        action.setCheckable(command.checkable)
        action.setChecked(
            bool(self._settings.value(f"on/{command.name}", command in ON_AT_FIRST, bool))
        )
        action.setEnabled(False)
        action.triggered.connect(partial(self._run, command))
        return action

    def _run(self, command: Command, _checked: bool = False) -> None:
        if command.checkable and command is not Command.MARK_EVENTS:
            self._settings.setValue(f"on/{command.name}", self.is_on(command))
        try:
            self._handlers[command]()
        except ScorerError as error:
            self.failed.emit(error)

    def _first_keys(self) -> dict[Command, list[str]]:
        """A key that the user chose beats a newer command's default, or neither would work."""
        saved = {c: keys for c in Command if (keys := self._saved_keys(c)) is not None}
        taken = {QKeySequence(key).toString() for keys in saved.values() for key in keys}
        return {
            c: saved.get(c, [k for k in c.default_keys if QKeySequence(k).toString() not in taken])
            for c in Command
        }

    def _saved_keys(self, command: Command) -> list[str] | None:
        try:
            return list(json.loads(str(self._settings.value(f"keys/{command.name}"))))
        except (ValueError, TypeError):
            return None

    def _tell_translator(self) -> None:
        given = [(key, command) for command, keys in self._keys.items() for key in keys]
        chosen = [key for key, command in given if key not in command.default_keys]
        self.translator.know_keys([key for key, _ in given], chosen)

    def _on_focus_changed(self, old: QWidget | None, new: QWidget | None) -> None:
        self.translator.follow_focus(old, new)
        # Enter in a text field must not also confirm an epoch.
        typing = isinstance(new, QLineEdit | QAbstractSpinBox)
        if typing != self._typing:
            self._typing = typing
            self._apply_keys()

    def _apply_keys(self) -> None:
        for command, keys in self._keys.items():
            live = [key for key in keys if not self._typing or "Ctrl+" in key or key == "F1"]
            self[command].setShortcuts([QKeySequence(key) for key in live])

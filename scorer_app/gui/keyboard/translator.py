"""Gives a window's shortcuts the key that a press stands for."""

from collections.abc import Collection

from PySide6.QtCore import QEvent, QKeyCombination, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QKeySequenceEdit, QMenu, QWidget

from scorer_app.gui.keyboard.layouts import may_stand_in, us_key

_PRESS, _ASKING = QEvent.Type.KeyPress, QEvent.Type.ShortcutOverride
_TRANSLATED = 0
"""As an event's count of keys, which is the one mark that Qt copies to its own events."""


class KeyTranslator(QObject):
    """Translates the keys pressed in a window and in the dialogs and windows that it owns.

    A press that may stand for another is kept from Qt's shortcuts, which are then offered one
    reading of it. So it never acts twice. If none takes it, the widget gets it as it was typed.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._in_use: set[str] = set()
        self._chosen: set[str] = set()
        self.watch(window)

    def know_keys(self, in_use: Collection[str], chosen: Collection[str]) -> None:
        """`chosen` are those of the commands' keys that the user gave them."""
        self._in_use = {QKeySequence(key).toString() for key in in_use}
        self._chosen = {QKeySequence(key).toString() for key in chosen}

    def watch(self, widget: QWidget) -> None:
        """Needed for a menu, which takes keys without having the focus."""
        widget.installEventFilter(self)

    def follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        """A filter on the whole application would run Python for every event of every widget."""
        if old is not None and old is not self.parent():
            old.removeEventFilter(self)
        owner: QObject | None = new
        while owner is not None and owner is not self.parent():
            owner = owner.parent()
        if new is not None and owner is not None:
            self.watch(new)

    def eventFilter(self, widget: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and isinstance(widget, QWidget)):
            return False
        reads_keys = isinstance(widget, QMenu | QKeySequenceEdit)
        if event.count() == _TRANSLATED:
            is_left_over = event.type() == _PRESS and not reads_keys
            event.setAccepted(is_left_over or event.isAccepted())
            return is_left_over
        if event.type() not in (_PRESS, _ASKING) or not may_stand_in(event):
            return False
        if _is_typing(widget, event):
            return False
        if event.type() == _ASKING:
            event.accept()
            return True
        if not reads_keys:
            return _is_taken(widget, self._meant(event), event)
        if (key := us_key(event)) is not None:
            QApplication.sendEvent(widget, _press_of(key, event))
        event.accept()
        return key is not None

    def _meant(self, event: QKeyEvent) -> QKeyCombination:
        """A key is itself if the user chose it so, or if only so has it a command: French's "-"."""
        typed, translated = event.keyCombination(), us_key(event)
        name = QKeySequence(typed).toString()
        is_other_key = translated is not None and translated.key() != typed.key()
        if translated is None or (is_other_key and name in self._chosen):
            return typed
        is_idle = QKeySequence(translated).toString() not in self._in_use
        return typed if is_idle and name in self._in_use else translated


def _is_typing(widget: QWidget, event: QKeyEvent) -> bool:
    takes_text = widget.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
    chords = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    return takes_text and not event.modifiers() & chords


def _is_taken(widget: QWidget, key: QKeyCombination, original: QKeyEvent) -> bool:
    """Offer the key to the shortcuts. It reaches the filter, which accepts it, if none has it."""
    press = _press_of(key, original)
    press.ignore()
    QApplication.sendEvent(widget, press)
    original.accept()
    return not press.isAccepted()


def _press_of(key: QKeyCombination, original: QKeyEvent) -> QKeyEvent:
    code, held = int(key.key()), key.keyboardModifiers()
    text = original.text() if code == original.key() else chr(code)
    return QKeyEvent(_PRESS, code, held, text, original.isAutoRepeat(), _TRANSLATED)

"""A few lines on what to press, above a newcomer's first nights."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.widgets.choice_bar import ChoiceBar
from scorer_app.gui.widgets.controls import flat_button

_STAGES = (Command.STAGE_W, Command.STAGE_N1, Command.STAGE_N2, Command.STAGE_N3, Command.STAGE_R)
_HINTS: dict[tuple[Command, ...], str] = {
    _STAGES: "score Wake, N1, N2, N3, REM.",
    (Command.PREVIOUS, Command.NEXT): "turn the page.",
    (Command.UNDO,): "undoes.",
    (Command.AUTO_STAGE,): "auto-stages.",
    (Command.NEXT_IN_QUEUE,): "goes to an epoch to review.",
    (Command.CONFIRM,): "confirms its stage.",
    (Command.GUIDE,): "opens the guide.",
    (): "Every edit is saved at once.",
}
_MOST_NEEDED = (_STAGES, (Command.AUTO_STAGE,), (Command.GUIDE,))
_ARROWS = {"Left": "←", "Right": "→", "Up": "↑", "Down": "↓"}


class FirstSteps(ChoiceBar):
    """Names the user's own keys for scoring, until it is dismissed. Help brings it back."""

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._actions = actions
        self._is_brief = False
        self.label.setTextFormat(Qt.TextFormat.RichText)
        self.label.setMinimumWidth(1)
        switch = actions[Command.FIRST_STEPS]
        self.dismiss = flat_button("Got It", switch.trigger)
        self.dismiss.setToolTip(f"Help ▸ {switch.text()} shows this again")
        self._row.setContentsMargins(12, 3, 6, 3)
        self._row.addWidget(self.dismiss)
        actions.keys_changed.connect(self._write)

    def set_brief(self, is_brief: bool) -> None:
        """In a low window, only what is needed to begin is said."""
        if is_brief != self._is_brief:
            self._is_brief = is_brief
            self._write()

    def showEvent(self, event: QShowEvent) -> None:
        self._write()

    def _write(self) -> None:
        if self.isHidden():
            return
        hints = map(self._hint, _MOST_NEEDED if self._is_brief else _HINTS)
        self.label.setText("&nbsp;&nbsp; ".join(filter(None, hints)))

    def _hint(self, commands: tuple[Command, ...]) -> str:
        """Empty if none of its commands has a key."""
        names = [self._actions.key_name(command) for command in commands]
        if names and not any(names):
            return ""
        keys = (f"<b>{escape(_ARROWS.get(name, name)) or '(none)'}</b>" for name in names)
        return "&nbsp;".join((*keys, *_HINTS[commands].split()))

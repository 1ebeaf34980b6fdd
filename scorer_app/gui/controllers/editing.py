"""Giving stages, and the other edits of the open scoring."""

from collections.abc import Callable
from functools import partial

import numpy as np

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.dialogs.form import ask_text
from scorer_app.gui.widgets.messages import confirm
from scorer_app.sleep.stage import EPOCH_S, Source, Stage
from scorer_app.workspace.history.actions import Action, Field

_MOST_UNASKED = 20
"""One key asks before it replaces more stages than this, or makes labels of more of a model's."""
_THEY_TEACH = "They will count as reviewed by you, and the model will learn from them."
_STAGE_COMMANDS = {stage: Command[f"STAGE_{stage.name}"] for stage in Stage}


class EditingCommands(Controller):
    """The stage keys, marks on epochs, and undo."""

    def handlers(self) -> Handlers:
        log = self.session.night.stored.log
        return {
            **{command: partial(self.set_stage, s) for s, command in _STAGE_COMMANDS.items()},
            Command.CONFIRM: self._confirm,
            Command.UNSURE: lambda: self._on_selection(self.session.scoring.toggle_unsure),
            Command.NOTE: self._note,
            Command.LIGHTS_OFF: partial(self._set_lights, on=False),
            Command.LIGHTS_ON: partial(self._set_lights, on=True),
            Command.UNDO: partial(self._revisit, log.undo, "Undone"),
            Command.REDO: partial(self._revisit, log.redo, "Redone"),
        }

    def update_actions(self) -> None:
        log, scoring = self.session.night.stored.log, self.session.scoring
        self.actions.allow(Command.UNDO, log.undoable(scoring.id) is not None)
        self.actions.allow(Command.REDO, log.redoable(scoring.id) is not None)

    def set_stage(self, stage: Stage) -> None:
        if self._may_give(stage) and self._on_selection(
            lambda epochs: self.session.scoring.set_stage(epochs, stage)
        ):
            self._move_on()

    def clear_stage(self) -> None:
        if self._may_give(None):
            self._on_selection(self.session.scoring.clear)

    def _may_give(self, stage: Stage | None) -> bool:
        """Ask before one key takes many stages away; `None` clears those that people gave."""
        epochs, shown = self.cursor.selection, self.session.scoring.hypnogram
        if len(epochs) <= _MOST_UNASKED:
            return True
        given = shown.stages[epochs][shown.by_person[epochs]]
        count = len(given) if stage is None else int(np.sum(given != stage))
        if stage is None:
            return self._agrees("Clear", count, "manually scored or imported stages?")
        if count > _MOST_UNASKED:
            which = f"manually scored or imported stages with {stage.label}?"
            return self._agrees("Replace", count, which)
        count = int(np.sum(shown.sources[epochs] == Source.MODEL))
        return self._agrees("Score", count, f"unreviewed epochs as {stage.label}? {_THEY_TEACH}")

    def _agrees(self, verb: str, count: int, which: str) -> bool:
        """A change that the rules refuse is not asked about: the refusal says why."""
        if count <= _MOST_UNASKED or not self.session.scoring.allows(Field.LABEL):
            return True
        return confirm(self.host, f"{verb} {count:,} {which}", verb)

    def _confirm(self) -> None:
        sources = self.session.scoring.hypnogram.sources[self.cursor.selection]
        if np.all(sources == Source.NONE):
            self.session.say_here(
                "This epoch has no stage to confirm. Press a stage key to score it."
            )
            return
        count, which = int(np.sum(sources == Source.MODEL)), f"of the model's stages? {_THEY_TEACH}"
        if self._agrees("Confirm", count, which) and self._on_selection(
            self.session.scoring.confirm
        ):
            self._move_on()

    def _on_selection(self, command: Callable[[range], None]) -> bool:
        return self.session.edit(lambda: command(self.cursor.selection))

    def _move_on(self) -> None:
        if self.actions.is_on(Command.FOLLOW_QUEUE):
            self.actions[Command.NEXT_IN_QUEUE].trigger()
            return
        following = self.cursor.selection.stop
        self.cursor.go(min(following, self.cursor.epoch_count - 1))
        if following == self.cursor.epoch_count:
            self.session.say_here("That was the last epoch of the night.")

    def _note(self) -> None:
        scoring, epoch = self.session.scoring, self.cursor.epoch
        note = ask_text(
            self.host, f"Note on Epoch {epoch + 1}", "Note", scoring.notes.get(epoch, "")
        )
        if note is not None:
            self.session.edit(lambda: scoring.set_note(epoch, note))

    def _set_lights(self, *, on: bool) -> None:
        second = (self.cursor.epoch + on) * EPOCH_S
        self.session.edit(lambda: self.session.scoring.set_lights(on, second))

    def _revisit(self, step: Callable[[int], Action | None], done: str) -> None:
        def change() -> None:
            if action := step(self.session.scoring.id):
                self.session.said.emit(f"{done}: {action.description}")
                if action.epoch is not None:
                    self.cursor.go(action.epoch)

        self.session.edit(change)

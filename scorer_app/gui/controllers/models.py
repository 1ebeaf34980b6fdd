"""The Model menu's dialogs, which stay open beside the scoring."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.widgets.messages import confirm
from scorer_app.workspace.workspace import Workspace

if TYPE_CHECKING:
    from scorer_app.gui.models.retrain import RetrainDialog
    from scorer_app.gui.models.validate import ValidateDialog


class ModelCommands(QObject):
    """The commands that open the dialogs for models, retraining and studies.

    Each dialog is imported when first asked for, to keep the window quick to start.
    """

    said = Signal(str)

    def __init__(self, workspace: Workspace, host: QWidget) -> None:
        super().__init__(host)
        self._workspace, self._host = workspace, host
        self.retrain: RetrainDialog | None = None
        self.validate: ValidateDialog | None = None

    def handlers(self) -> Handlers:
        return {
            Command.RETRAIN: self._retrain,
            Command.MODELS: self._models,
            Command.VALIDATE: self._validate,
        }

    def may_stop(self) -> bool:
        """Whether the window may close.

        Asks if training is under way, since its dialog may be hidden and forgotten.
        """
        losses = []
        if self.retrain is not None and self.retrain.is_training:
            losses.append("Retraining is still running. Its unfinished part will be lost.")
        if self.validate is not None and self.validate.is_running:
            losses.append(
                "A validation study is still running. Only its finished folds will be kept."
            )
        return not losses or confirm(self._host, "\n\n".join(losses), "Stop and Quit")

    def stop(self) -> None:
        for dialog in (self.retrain, self.validate):
            if dialog is not None:
                dialog.shut_down()

    def _retrain(self) -> None:
        from scorer_app.gui.models.retrain import RetrainDialog

        if self.retrain is None:
            self.retrain = RetrainDialog(self._workspace, self._host)
            self.retrain.concluded.connect(self.said)
        _bring_up(self.retrain)

    def _models(self) -> None:
        from scorer_app.gui.models.versions import ModelsDialog

        dialog = ModelsDialog(self._workspace, self._host)
        dialog.active_changed.connect(self._tell_of_new_model)
        dialog.finished.connect(dialog.deleteLater)
        _bring_up(dialog)

    def _validate(self) -> None:
        from scorer_app.gui.models.validate import ValidateDialog

        if self.validate is None:
            self.validate = ValidateDialog(self._workspace, self._host)
        _bring_up(self.validate)

    def _tell_of_new_model(self) -> None:
        self.said.emit("Another model is active. Auto-stage a night again to use it.")


def _bring_up(dialog: QDialog) -> None:
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()

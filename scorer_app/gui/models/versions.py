"""Model ▸ Models: every version, and the choice of the active one."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.controls import plain_label, push_button, without_mnemonics
from scorer_app.gui.widgets.file_dialogs import ask_open, ask_save
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.gui.widgets.messages import show_error
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.staging.model_files.archive import SUFFIX
from scorer_app.workspace.models.facts import ModelFacts
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace

_COLUMNS = {"Model": 23, "": 7, "Description": 0}


def _cells(facts: ModelFacts) -> tuple[str, ...]:
    return facts.title, "active" if facts.active else "", facts.description


def _details(facts: ModelFacts) -> str:
    lines = (facts.description, facts.training, *facts.notes, f"Name in commands: {facts.name}")
    return "\n".join(filter(None, lines))


class ModelsDialog(FittedDialog):
    """Lists the workspace's models, to activate, roll back, export or import one."""

    active_changed = Signal()

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Models")
        self.resize(880, 420)
        self._library = ModelLibrary(workspace)
        self._listed: object = None
        self.table = TextTable(_COLUMNS, _cells)
        self.table.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.table.setTabKeyNavigation(False)
        self.table.selectionModel().selectionChanged.connect(self._show_selected)
        self.notes = plain_label(wrap=True, muted=True)
        self.status = plain_label(wrap=True)
        self.activate = self._command("&Activate", self._activate)
        self.roll_back = self._command("&Roll back", self._roll_back)
        self.export = self._command("&Export…", self._export)
        self.take_in = self._command("&Import…", self._import)

        buttons = QHBoxLayout()
        for button in (self.activate, self.roll_back, self.export, self.take_in):
            buttons.addWidget(button)
        buttons.addStretch()
        buttons.addWidget(push_button("Close", self.reject))
        column = QVBoxLayout()
        column.addWidget(self.table, 1)
        column.addWidget(self.notes)
        self.lay_out(column, self.status, buttons)
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        # Retraining, or another window, may have added a model meanwhile.
        if event.type() is QEvent.Type.ActivationChange and self.isActiveWindow():
            # A message would bring this dialog forward again as it closed, without end.
            with suppress(ScorerError):
                self._refresh()
        super().changeEvent(event)

    def _command(self, text: str, act: Callable[[], str | None]) -> QPushButton:
        """A button that shows what `act` says it did, or why it could not."""

        def on_click() -> None:
            said = None
            try:
                said = act()
            except ScorerError as error:
                show_error(self, error)
            self._refresh()
            self.status.setText(said or "")

        return push_button(text, on_click)

    def _refresh(self) -> None:
        library = self._library
        state = (library.versions(), library.active_name, previous := library.previous_name)
        if state == self._listed:
            return
        self._listed = state
        self.status.clear()
        self.table.set_items([ModelFacts.of(each) for each in reversed(library.listing())])
        self.table.select_where(lambda facts: facts.active)
        self.roll_back.setEnabled(previous is not None)
        to_previous = f" to {without_mnemonics(library.titled(previous).title)}" if previous else ""
        self.roll_back.setText(f"&Roll back{to_previous}")
        self._show_selected()

    def _show_selected(self) -> None:
        selected = self.table.selected_items()
        self.activate.setEnabled(bool(selected) and not selected[0].active)
        self.export.setEnabled(bool(selected))
        self.notes.setText(_details(selected[0]) if selected else "")

    def _activate(self) -> str:
        name = self.table.selected_items()[0].name
        self._library.activate(name)
        self.active_changed.emit()
        return f"{self._title(name)} is active."

    def _roll_back(self) -> str:
        name = self._library.roll_back()
        self.active_changed.emit()
        return f"{self._title(name)} is active again."

    def _export(self) -> str | None:
        name = self.table.selected_items()[0].name
        if (path := ask_save(self, "Export the model", name + SUFFIX)) is None:
            return None
        self._library.export(name, path)
        return f"{self._title(name)} was exported to {path}."

    def _import(self) -> str | None:
        if (path := ask_open(self, "Import a model")) is None:
            return None
        name = self._library.import_file(path).name
        self._refresh()
        self.table.select_where(lambda facts: facts.name == name)
        return f"{self._title(name)} is in the list. Activate it to stage with it."

    def _title(self, name: str) -> str:
        return self._library.titled(name).title

"""What a folder holds, to check and correct before anything is taken in."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialogButtonBox, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from scorer_app.gui.dialogs.form import FormDialog, ask_text
from scorer_app.gui.home_study.found_table import FoundTable
from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.folders.found import Skipped, shown_within
from scorer_app.review.folders.plan import Plan
from scorer_app.wording import counted
from scorer_app.workspace.subject_nights import person_key

_HOW = "Double-click a name, a subject or a file to change it. Your files are not moved or changed."


class FolderDialog(FormDialog):
    """Shows the nights found in a folder before they are taken in.

    Accepted, it gives `table.chosen()`.
    """

    def __init__(self, parent: QWidget, plan: Plan) -> None:
        super().__init__(
            parent, "Import a Folder", intro="\n".join([str(plan.folder), *plan.warnings])
        )
        self.table = FoundTable(plan)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._nights_tab(), "")
        if plan.skipped:
            title = f"{counted(len(plan.skipped), 'file')} not used"
            self.tabs.addTab(skipped_table(plan.folder, plan.skipped), title)
        self.add_body(self.tabs)
        self.table.corrected.connect(self._count)
        self._count()
        self.resize(parent.size() * 0.92)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter ends an edit in the table, and one too many must not start an hour's work.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or self.ok.hasFocus():
            super().keyPressEvent(event)

    def _nights_tab(self) -> QWidget:
        table, tab = self.table, QWidget()
        row = QHBoxLayout()
        row.addWidget(plain_label(_HOW, muted=True), 1)
        buttons = (
            push_button("Set Subject…", self._set_subject),
            push_button("Tick", lambda: table.tick(table.selected_rows(), True)),
            push_button("Untick", lambda: table.tick(table.selected_rows(), False)),
        )

        def enable() -> None:
            for button in buttons:
                button.setEnabled(bool(table.selected_rows()))

        for button in buttons:
            row.addWidget(button)
        table.itemSelectionChanged.connect(enable)
        enable()
        column = QVBoxLayout(tab)
        column.addWidget(table, 1)
        column.addLayout(row)
        return tab

    def _set_subject(self) -> None:
        rows = self.table.selected_rows()
        intro = f"For {counted(len(rows), 'selected night')}."
        now = self.table.nights[rows[0]].subject
        if (subject := ask_text(self, "Set Subject", "&Subject", now, intro)) is not None:
            self.table.set_subject(rows, subject)

    def _count(self) -> None:
        nights, chosen = self.table.nights, len(self.table.chosen())
        people = len({person_key(night.subject) for night in nights} - {""})
        self.tabs.setTabText(0, f"{counted(len(nights), 'night')} of {counted(people, 'subject')}")
        self.ok.setText(f"Import {counted(chosen, 'Night')}" if chosen else "Nothing to Import")
        self.ok.setEnabled(bool(chosen))


def skipped_table(folder: Path, skipped: Sequence[Skipped]) -> TextTable:
    table = TextTable(
        {"File": 38, "Reason": 0}, lambda each: (shown_within(folder, each.path), each.reason)
    )
    table.set_items(skipped)
    return table


def show_skipped(parent: QWidget, folder: Path, skipped: Sequence[Skipped]) -> None:
    intro = f"Correct these files and import {folder} again: only what is new is added."
    dialog = FormDialog(parent, "Files Not Used", "Close", intro)
    dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel).hide()
    dialog.add_body(skipped_table(folder, skipped))
    dialog.resize(round(parent.width() * 0.9), round(parent.height() * 0.6))
    dialog.ask()

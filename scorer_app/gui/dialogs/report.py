"""The words that a person adds to a report: the lab's heading and the night's summary."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import plain_label, without_mnemonics
from scorer_app.workspace.scoring import Scoring

_WIDTH_CHARACTERS = 78


class ReportTextDialog(FormDialog):
    """Asks for a text of the report.

    Stays open until `save` has succeeded, so that no words are lost.
    """

    def __init__(
        self,
        parent: QWidget,
        title: str,
        verb: str,
        intro: str,
        scoring: Scoring,
        heading: str,
        save: Callable[[], bool],
    ) -> None:
        super().__init__(parent, title, verb, intro)
        self._save = save
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * _WIDTH_CHARACTERS)
        self.heading = self._add_box("Lab's &heading", heading, lines=3)
        self.heading.setPlaceholderText(
            "The lab's name, then its address. Printed at the top of every report."
        )
        self.heading.setMaximumHeight(self.heading.minimumHeight())
        self.summary = self._add_box("&Summary", scoring.summary, lines=9)
        self.summary.setFocus()
        if scoring.signed_off_by:
            self.summary.setReadOnly(True)
            signed = "The scoring is signed off. Reopen it to change the summary."
            self.form.addRow("", plain_label(signed, muted=True))
        else:
            self.summary.setPlaceholderText("What the reader should know about this night.")

    def add_choice(self, text: str, on: bool) -> QCheckBox:
        box = QCheckBox(text)
        box.setChecked(on)
        self.form.addRow("", box)
        return box

    def add_subject_choice(self, subject: str) -> QCheckBox:
        box = self.add_choice(f"Print the subject &ID ({without_mnemonics(subject)})", True)
        self.form.setRowVisible(box, bool(subject))
        return box

    def accept(self) -> None:
        if self._save():
            super().accept()

    def _add_box(self, label: str, text: str, lines: int) -> QPlainTextEdit:
        box = QPlainTextEdit()
        box.setPlainText(text)
        box.setTabChangesFocus(True)
        box.setMinimumHeight((lines + 1) * box.fontMetrics().lineSpacing())
        self.form.addRow(label, box)
        return box

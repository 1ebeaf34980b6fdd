"""A dialog of labelled fields above OK and Cancel."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.fitting import FittedDialog

_Button = QDialogButtonBox.StandardButton


class FormDialog(FittedDialog):
    """The base of dialogs that ask for a few values, with a verb on the OK button."""

    def __init__(self, parent: QWidget, title: str, verb: str = "OK", intro: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        self.ok = self.buttons.button(_Button.Ok)
        self.ok.setText(verb)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.column = QVBoxLayout()
        if intro:
            self.column.addWidget(plain_label(intro, wrap=True))
        self.column.addLayout(self.form)
        self.lay_out(self.column)

    def add_body(self, widget: QWidget, stretch: int = 1) -> None:
        self.column.addWidget(widget, stretch)

    def add_text(self, label: str, text: str = "") -> QLineEdit:
        field = QLineEdit(text)
        field.selectAll()
        self.form.addRow(label, field)
        if self.form.rowCount() == 1:
            field.setFocus()
        return field

    def ask(self) -> bool:
        """Show it, and wait. Its fields can be read until control returns to the event loop."""
        # Added last, so that the first field has the keyboard and Tab reaches the buttons last.
        self.keep_in_view(self.buttons)
        accepted = bool(self.exec())
        self.deleteLater()
        return accepted


def ask_text(
    parent: QWidget, title: str, label: str, text: str = "", intro: str = ""
) -> str | None:
    dialog = FormDialog(parent, title, intro=intro)
    field = dialog.add_text(label, text)
    return field.text().strip() if dialog.ask() else None

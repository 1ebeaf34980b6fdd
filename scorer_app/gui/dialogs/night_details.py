"""A night's name, its person, and whether retraining may use it."""

from PySide6.QtWidgets import QCheckBox, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.workspace.nights import NightEntry


class NightDetailsDialog(FormDialog):
    """Shows the entry's details, for the caller to read back."""

    def __init__(self, parent: QWidget, entry: NightEntry) -> None:
        super().__init__(parent, "Night Details", "Save")
        self.name = self.add_text("&Night's name", entry.name)
        self.subject = self.add_text("&Subject ID", entry.subject)
        why = "Use the same subject ID for all of a person's nights."
        self.form.addRow("", plain_label(why, wrap=True, muted=True))
        self.in_training = QCheckBox("Use this night for &retraining")
        self.in_training.setChecked(entry.in_training)
        self.form.addRow("", self.in_training)
        if entry.doubt:
            doubt = (
                f"The imported hypnogram may not match the recording. {entry.doubt} Tick the box "
                "only if the hypnogram is correct."
            )
            self.form.addRow("", plain_label(doubt, wrap=True))
        if not entry.subject:
            self.subject.setFocus()
        self.name.textChanged.connect(lambda text: self.ok.setEnabled(bool(text.strip())))

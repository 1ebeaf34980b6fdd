"""Choosing what a study's export holds."""

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.review.home_study.export import ExportOptions
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.wording import counted

_INTRO = (
    "Writes each night's main hypnogram into a folder, with a table of measures (one row per "
    "night) and a description of its columns."
)


class ExportNightsDialog(FormDialog):
    """Asks which nights to export and how. It offers all at first, unless several are selected."""

    def __init__(self, parent: QWidget, total: int, selected: int) -> None:
        super().__init__(parent, "Export Nights", "Choose Folder…", _INTRO)
        self.all = QRadioButton(f"&All {counted(total, 'night')}")
        self.selected = QRadioButton(f"The {counted(selected, '&selected night')}")
        self.reports = QCheckBox("A PDF &report of each night and each subject")
        self.densities = QCheckBox("&Count spindles and slow waves (a few seconds per night)")
        self.form.addRow(self.all)
        if 0 < selected < total:
            self.form.addRow(self.selected)
        self.form.addRow(self.reports)
        if yasa_installed():
            self.form.addRow(self.densities)
            self.densities.setChecked(True)
        (self.selected if 1 < selected < total else self.all).setChecked(True)

    def options(self) -> ExportOptions:
        return ExportOptions(self.reports.isChecked(), self.densities.isChecked())

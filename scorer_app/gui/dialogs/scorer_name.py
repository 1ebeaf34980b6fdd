"""Asking who is scoring."""

from PySide6.QtWidgets import QCheckBox, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import without_mnemonics
from scorer_app.wording import counted

_INTRO = "Your name is saved with each edit and sign-off, and is printed on reports."


class ScorerNameDialog(FormDialog):
    """Asks for the scorer's name, and whether earlier edits under the login name are theirs."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        login: str,
        *,
        is_shared: bool,
        has_recent: bool,
        earlier_nights: int,
    ) -> None:
        super().__init__(parent, "Scorer's Name", "Save", _INTRO)
        self._field = self.add_text("&Name", name)
        self._field.textChanged.connect(lambda: self.ok.setEnabled(bool(self.name)))
        self.ok.setEnabled(bool(name))
        self.shared = QCheckBox("Several people use this login: &ask at every start")
        self.shared.setChecked(is_shared)
        self.form.addRow(self.shared)
        self.claims_recent = QCheckBox("The edits made in this &window so far are mine")
        self.claims_recent.setChecked(True)
        if has_recent:
            self.form.addRow(self.claims_recent)
        self.claims_earlier = QCheckBox(
            f"The &earlier edits saved as “{without_mnemonics(login)}” are all mine "
            f"({counted(earlier_nights, 'night')})"
        )
        self.claims_earlier.setToolTip("You can then undo them, and reports give your name.")
        if earlier_nights:
            self.form.addRow(self.claims_earlier)

    @property
    def name(self) -> str:
        return " ".join(self._field.text().split())

"""Leaving nights out of their subjects' means, and counting them again."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.messages import confirm
from scorer_app.wording import counted
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.workspace import Workspace


def ask_to_leave_out(parent: QWidget, workspace: Workspace, entries: Sequence[NightEntry]) -> bool:
    """Ask for the reason, or offer to count nights that are left out. True if any changed."""
    nights = [workspace.night(entry.id) for entry in entries]
    which = f"“{entries[0].name}”" if len(entries) == 1 else counted(len(entries), "night")
    counting = [night for night in nights if night.left_out is None]
    if not counting:
        reasons = "; ".join(dict.fromkeys(night.left_out or "" for night in nights))
        if not confirm(
            parent,
            f"Include {which} in the subject's averages again?\n\nLeft out: {reasons}",
            "Include Again",
        ):
            return False
        for night in nights:
            night.leave_out(None)
        return True

    intro = (
        f"Leave {which} out of the subject's averages. Exports still include the row, with this "
        "reason."
    )
    dialog = FormDialog(parent, "Leave Out", "Leave Out", intro)
    reason = dialog.add_text("&Reason")
    reason.textChanged.connect(lambda text: dialog.ok.setEnabled(bool(text.strip())))
    dialog.ok.setEnabled(False)
    if not dialog.ask():
        return False
    for night in counting:
        night.leave_out(reason.text().strip())
    return True

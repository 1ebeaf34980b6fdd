"""Which channels are staged from, and how much of the night each can be used for."""

from collections.abc import Iterator

import numpy as np

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.notices import alignment_summary
from scorer_app.review.staged_channels import staged_channels
from scorer_app.sleep.flags import FlagReason
from scorer_app.wording import usable_percent


class SignalsPanel(Panel):
    """Shows the night's channels. Above, what staging uses and leaves out; below, the flags."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.table = TextTable({"Channel": 13, "Usable": 6, "Main artefact": 0}, list, numeric=[1])
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self._alignment = plain_label(wrap=True, muted=True)
        self.used = plain_label(wrap=True)
        self.left_out = plain_label(wrap=True, muted=True)
        self.column.addWidget(self.used)
        self.column.addWidget(self.left_out)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self._alignment)
        self.add_row(
            actions.button(Command.NEXT_FLAG), actions.button(Command.EDIT_FLAGS, "Set or Clear…")
        )

    def refresh(self) -> None:
        if (rows := list(self._rows())) != self.table.items:
            self.table.set_items(rows)
        self._alignment.setText(alignment_summary(self._session.night))
        self._show_staging()

    def _show_staging(self) -> None:
        night = self._session.night
        devices = [staged_channels(night, device) for device in night.devices]
        reasons = [line for staged in devices for line in staged.reasons]
        self.used.setText("\n".join(staged.summary for staged in devices))
        self.left_out.setText("\n".join(["Not used for staging:", *reasons]))
        self.left_out.setVisible(bool(reasons))

    def _rows(self) -> Iterator[list[str]]:
        night = self._session.night
        for device in night.devices:
            flags = night.flags(device)
            yield [device.label, "", "" if flags else "not checked yet"]
            for label, reasons in flags.reasons.items() if flags else ():
                counts = np.bincount(reasons)
                usable = usable_percent(counts[FlagReason.NONE] / len(reasons))
                counts[FlagReason.NONE] = 0
                yield [f"  {label}", usable, FlagReason(int(counts.argmax())).label]

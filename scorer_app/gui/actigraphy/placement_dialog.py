"""Typing where attached actigraphy lies on the night, and picking its method."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from scorer_app.actigraphy.placement import overlap_s, place_by_clock
from scorer_app.actigraphy.scoring import Method
from scorer_app.gui.actigraphy.method_box import MethodBox
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.sleep.activity import ScoredActivity
from scorer_app.sleep.clock import Start, moment_text
from scorer_app.sleep.stage import EPOCH_S

_Button = QDialogButtonBox.StandardButton


class PlacementDialog(FittedDialog):
    """Asks where the actigraphy lies on the night.

    Shows the offset as a shift from where the clocks put the actigraphy.
    """

    chosen = Signal(float, str)
    """The offset in seconds, and the method's name."""

    def __init__(
        self,
        scored: ScoredActivity,
        offset_s: float,
        start: Start,
        duration_s: float,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Wrist actigraphy")
        self._activity, self._duration_s = scored.activity, duration_s
        self._by_clock = place_by_clock(scored.activity, start, duration_s)
        self.method_box = MethodBox(Method(scored.method))
        self.shift_box = QDoubleSpinBox(decimals=0, singleStep=EPOCH_S, suffix=" s")
        shift_s = offset_s - self._by_clock.offset_s
        reach_s = scored.activity.duration_s + duration_s + abs(shift_s)
        self.shift_box.setRange(-reach_s, reach_s)
        self.shift_box.setValue(shift_s)
        self._position = plain_label(wrap=True, muted=True)
        self._buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel | _Button.Reset)
        self._buttons.button(_Button.Reset).setText("Align by clock")

        form = QFormLayout()
        form.addRow("&Method", self.method_box)
        form.addRow("Move &later by", self.shift_box)
        form.addRow(self._position)
        if warnings := (*self._by_clock.warnings, *scored.warnings):
            form.addRow(plain_label("\n\n".join(warnings), wrap=True))
        self.lay_out(form, self._buttons)
        self.setMinimumWidth(400)

        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._buttons.button(_Button.Reset).clicked.connect(self._place_by_clock)
        self.shift_box.valueChanged.connect(self._describe)
        self._describe()

    def offset_s(self) -> float:
        return self._by_clock.offset_s + self.shift_box.value()

    def accept(self) -> None:
        self.shift_box.interpretText()
        self.chosen.emit(self.offset_s(), self.method_box.method().value)
        super().accept()

    def _place_by_clock(self) -> None:
        self.shift_box.setValue(0)

    def _describe(self) -> None:
        moment = self._activity.moment_text(-self.offset_s(), "%Y-%m-%d", "%H:%M:%S")
        where = moment or moment_text(None, -self.offset_s())
        share = overlap_s(self._activity, self.offset_s(), self._duration_s) / self._duration_s
        self._position.setText(
            f"The recording starts at {where} on the watch's clock. The actigraphy covers "
            f"{share:.0%} of it. "
            "To move it by a day, enter 86400 s."
        )

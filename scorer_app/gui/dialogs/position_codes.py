"""Saying what the numbers of a position channel mean."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.sleep.breathing.position import BodyPosition, PositionCodes

_INTRO = (
    "Each make of recorder numbers the positions in its own way: see its manual, or the "
    "calibration at the start of the night. Your choices apply to every recording with these "
    "same channels."
)


class PositionCodesDialog(FormDialog):
    """Asks which body position each number of the position channel means.

    A row for each number that the night holds.
    """

    def __init__(self, parent: QWidget, seconds: Mapping[int, int], codes: PositionCodes) -> None:
        super().__init__(parent, "Body Position Codes", "Save", _INTRO)
        self._earlier = codes
        self.boxes: dict[int, QComboBox] = {}
        for code in sorted(seconds):
            box = self.boxes[code] = QComboBox()
            box.addItems([position.label for position in BodyPosition])
            box.setCurrentIndex(codes.get(code, BodyPosition.UNKNOWN))
            self.form.addRow(f"Code {code} ({seconds[code] / 60:.0f} min)", box)

    def codes(self) -> PositionCodes:
        """The position chosen for each number.

        With those given for other nights that this one does not use.
        """
        chosen = {code: BodyPosition(box.currentIndex()) for code, box in self.boxes.items()}
        return {**self._earlier, **chosen}

"""Asks how to read a scoring that can be read in several ways, showing each as a hypnogram."""

from collections.abc import Callable, Mapping

import numpy as np
from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QButtonGroup,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError, Choice
from scorer_app.gui.widgets.controls import plain_label, without_mnemonics
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, STAGES, TOP_DOWN, Stage

Answers = Mapping[str, str]
"""Keywords of `read_scoring`."""

_QUESTIONS = {
    "codes": (
        "The stages are numbers, and programs number them differently. Which program wrote this "
        "file?"
    ),
    "column": "The file holds more than one scoring. Which do you want?",
}


def ask_reading(
    parent: QWidget,
    ambiguity: AmbiguousScoringError,
    answers: Answers,
    read_again: Callable[[Answers], None],
) -> None:
    """Add an answer to those that the file was read with, unless the user cancels."""
    dialog = ScoringChoiceDialog(ambiguity, parent)
    dialog.accepted.connect(lambda: read_again({**answers, ambiguity.option: dialog.choice.value}))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


class ScoringChoiceDialog(FittedDialog):
    """Asks which reading of an ambiguous scoring is meant.

    No reading is chosen at first, so that a hasty Enter cannot accept a wrong one.
    """

    def __init__(self, ambiguity: AmbiguousScoringError, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose how to read the scoring")
        self._choices = ambiguity.choices
        self._group = QButtonGroup(self)

        column = QVBoxLayout()
        for index, choice in enumerate(self._choices):
            card = _ChoiceCard(choice)
            self._group.addButton(card.button, index)
            column.addWidget(card)
        column.addStretch()

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        use = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        use.setEnabled(False)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self._group.idToggled.connect(lambda: use.setEnabled(True))
        self._group.idToggled.connect(lambda: use.setDefault(True))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        self.keep_in_view(plain_label(_QUESTIONS[ambiguity.option], wrap=True))
        if ambiguity.path:
            self.keep_in_view(plain_label(ambiguity.path.name, wrap=True, muted=True))
        self.lay_out(column, buttons)
        self.setMinimumWidth(740)

    @property
    def choice(self) -> Choice:
        """The reading that was chosen, once the dialog is accepted."""
        return self._choices[self._group.checkedId()]


class _ChoiceCard(QFrame):
    def __init__(self, choice: Choice) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.button = QRadioButton(without_mnemonics(choice.title[:60]))
        minutes = minutes_by_stage(choice.preview)
        self.button.setAccessibleDescription(f"{choice.detail}. {minutes}")
        heading = QHBoxLayout()
        heading.addWidget(self.button, 1)
        heading.addWidget(plain_label(choice.detail, muted=True))
        layout = QVBoxLayout(self)
        layout.addLayout(heading)
        layout.addWidget(_HypnogramSketch(choice.preview))
        layout.addWidget(plain_label(minutes))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.button.setChecked(True)
        self.button.setFocus()


def minutes_by_stage(hypnogram: Hypnogram) -> str:
    parts = []
    for stage in (*STAGES, Stage.UNSCORED):
        minutes = np.count_nonzero(hypnogram.stages == stage) * EPOCH_S / 60
        if stage is not Stage.UNSCORED or minutes:
            parts.append(
                f"{'Unscored' if stage is Stage.UNSCORED else stage.label}: {minutes:g} min"
            )
    return "   ·   ".join(parts)


class _HypnogramSketch(QWidget):
    def __init__(self, hypnogram: Hypnogram) -> None:
        super().__init__()
        self._runs, self._epoch_count = hypnogram.runs(), len(hypnogram)
        self.setFixedHeight(len(TOP_DOWN) * self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        return QSize(600, self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, row_height = current_theme(), self.height() / len(TOP_DOWN)
        left = self.fontMetrics().horizontalAdvance("N3") + 12
        scale = (self.width() - left - 6) / self._epoch_count
        heights = {stage: (row + 0.5) * row_height for row, stage in enumerate(TOP_DOWN)}
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.canvas))
            painter.setPen(QColor(theme.muted))
            for stage, y in heights.items():
                box = QRectF(4, y - row_height / 2, left, row_height)
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, stage.label)
            painter.setPen(QPen(QColor(theme.stages[Stage.UNSCORED]), 0))
            for (_, _, before), (first, _, stage) in zip(self._runs, self._runs[1:], strict=False):
                if Stage.UNSCORED not in (before, stage):
                    x = left + first * scale
                    painter.drawLine(QLineF(x, heights[before], x, heights[stage]))
            for first, count, stage in self._runs:
                if stage is not Stage.UNSCORED:
                    thickness = 7 if stage is Stage.R else 3
                    top, width = heights[stage] - thickness / 2, max(count * scale, 1)
                    bar = QRectF(left + first * scale, top, width, thickness)
                    painter.fillRect(bar, QColor(theme.stages[stage]))

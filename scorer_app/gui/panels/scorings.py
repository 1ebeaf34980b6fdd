"""The night's scorings: which is open, and how it compares with another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout

from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.confusion import ConfusionMatrix
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.review.scorers.consensus import sources_of
from scorer_app.review.scorers.opinions import Opinion, unsettled
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.stage import Stage


class ScoringsPanel(Panel):
    """Opens a scoring, and lists where it differs from another."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self._compared: Opinion | None = None
        self.open_box, self.compare_box = _combo(), _combo()
        self.open_box.activated.connect(self._open)
        self.compare_box.activated.connect(
            lambda: session.compare_with(self.compare_box.currentData())
        )
        self.summary = plain_label(wrap=True)
        self.confusion = ConfusionMatrix()
        self.disagreements = TextTable(
            {"Epoch": 6, "This": 6, "Other": 0}, self._cells, numeric=[0]
        )
        self.disagreements.on_click(session.cursor.jump)

        form = QFormLayout()
        form.addRow("Open", self.open_box)
        form.addRow("Compare", self.compare_box)
        self.column.addLayout(form)
        for widget in (self.summary, self.confusion):
            self.column.addWidget(widget)
        self.column.addWidget(self.disagreements, 1)
        self.add_row(
            actions.button(Command.KEEP_MINE, "Keep This"),
            actions.button(Command.TAKE_THEIRS, "Use Other"),
            actions.button(Command.NEW_SCORING, "New…"),
        )

    def refresh(self) -> None:
        session, night = self._session, self._session.night.stored
        names = {
            s.id: s.name + (" ★" if s is night.main_scoring and len(night.scorings()) > 1 else "")
            for s in night.scorings()
        }
        compared = self._compared = session.compared
        opinions = {None: "Nothing"} | {o.key: o.name for o in session.opinions()}
        _fill(self.open_box, names, session.scoring.id)
        _fill(self.compare_box, opinions, compared and compared.key)
        for box in (self.open_box, self.compare_box):
            box.setEnabled(not session.scoring.blind)
        self.confusion.setVisible(compared is not None)
        if compared is None:
            hint = "Choose another scoring or a model to compare with."
            blind = "To end blind scoring, choose Scoring ▸ Reveal the Other Scorings."
            self.summary.setText(blind if session.scoring.blind else hint)
            self.disagreements.set_items([])
        else:
            self._compare(compared)

    def _compare(self, other: Opinion) -> None:
        agreement = Agreement.between(
            self._session.scoring.hypnogram.stages, other.hypnogram.stages
        )
        epochs = np.flatnonzero(unsettled(self._session.scoring, other)).tolist()
        lines = [f"{_in_words(agreement)} {len(epochs)} left to resolve."]
        if sources := sources_of(self._session.night.stored, self._session.scoring):
            apart = Agreement.between(sources[0].hypnogram.stages, sources[1].hypnogram.stages)
            lines.append(f"“{sources[0].name}” against “{sources[1].name}”: {_in_words(apart)}")
        self.summary.setText("\n".join(lines))
        self.confusion.show_agreement(agreement, self._session.scoring.name, other.name)
        self.disagreements.set_items(epochs)

    def _cells(self, epoch: int) -> list[str]:
        both = (self._session.scoring, self._compared or self._session.scoring)
        return [str(epoch + 1), *(Stage(each.hypnogram.stages[epoch]).label for each in both)]

    def _open(self) -> None:
        scorings = {scoring.id: scoring for scoring in self._session.night.stored.scorings()}
        self._session.open_scoring(scorings[self.open_box.currentData()])


def _in_words(agreement: Agreement) -> str:
    if not agreement.epochs:
        return "No epoch is scored in both."
    kappa = "undefined" if np.isnan(agreement.kappa) else f"{agreement.kappa:.2f}"
    return f"κ {kappa}, {agreement.accuracy:.1%} of {agreement.epochs} epochs agree."


def _combo() -> QComboBox:
    box = QComboBox()
    box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _fill(box: QComboBox, texts: Mapping[Any, str], current: object) -> None:
    if [(box.itemData(i), box.itemText(i)) for i in range(box.count())] != list(texts.items()):
        box.clear()
        for key, text in texts.items():
            box.addItem(text, key)
    box.setCurrentIndex(list(texts).index(current))

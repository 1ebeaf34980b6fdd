"""Retrain's first page: the nights, people and labels that there are, and what will be tried."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.controls import colour_label, plain_label, plain_tool_tip
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.training_signals import Holdings
from scorer_app.sleep.stage import STAGES
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.training.retraining.forecast import Forecast
from scorer_app.training.retraining.material import Material
from scorer_app.training.retraining.method import Method
from scorer_app.workspace.nights import NightEntry

_HEADINGS = ("Night", "Subject", "Devices", *(stage.label for stage in STAGES))
_FIRST_COUNT = 3
_ID = Qt.ItemDataRole.UserRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_REASONS = 4
_METHODS = {
    "Automatic": Method.AUTO,
    "Quick adjustment (adapter)": Method.ADAPTER,
    "Full training (network)": Method.NETWORK,
}


class MaterialView(QWidget):
    """The labelled nights, each with a box that lets it into training."""

    included = Signal(int, bool)
    """A night, by its id, was let into training or taken out."""

    def __init__(self) -> None:
        super().__init__()
        self.summary = plain_label(wrap=True)
        self.advice = plain_label(wrap=True)
        self.left_out = plain_label(wrap=True, muted=True)
        self.nights = QTreeWidget()
        self.nights.setRootIsDecorated(False)
        self.nights.setHeaderLabels(_HEADINGS)
        header = self.nights.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for index in range(1, len(_HEADINGS)):
            header.resizeSection(index, 130 if index < _FIRST_COUNT else 60)
        for index in range(_FIRST_COUNT, len(_HEADINGS)):
            self.nights.headerItem().setTextAlignment(index, _RIGHT)
        self.nights.itemChanged.connect(self._tell)
        self._shown: tuple[Holdings, ModelFile] | None = None
        self.forecast = plain_label(wrap=True)
        self.methods = QComboBox()
        self.methods.setAccessibleName("Method")
        self.methods.addItems(list(_METHODS))
        self.methods.currentIndexChanged.connect(self._show_forecast)

        plan = QHBoxLayout()
        plan.addWidget(plain_label("Method:"))
        plan.addWidget(self.methods)
        plan.addWidget(self.forecast, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.summary)
        column.addWidget(self.nights, 1)
        column.addWidget(self.left_out)
        column.addWidget(self.advice)
        column.addLayout(plan)

    @property
    def method(self) -> Method:
        return _METHODS[self.methods.currentText()]

    def show_holdings(self, holdings: Holdings, parent: ModelFile) -> None:
        """List what the workspace can train on. `parent` is the active model."""
        self._shown = holdings, parent
        self._show_forecast()
        material = Material(holdings.recordings)
        self.summary.setText(
            f"To learn from: {material}. Only stages that a person corrected, confirmed "
            "or imported count. Untick a night to leave it out."
        )
        colour_label(self.advice, current_theme().warning)
        self.advice.setText("\n".join(material.shortcomings()))
        # An empty box says enough of a night that a person unticked.
        unasked = (each for each in holdings.left_out if each.night.in_training or each.night.doubt)
        reasons = list(map(str, unasked))
        if len(reasons) > _MOST_REASONS:
            reasons[_MOST_REASONS:] = ["More are left out. Point at a night to see why."]
        self.left_out.setText("\n".join(reasons))
        for label in (self.advice, self.left_out):
            label.setVisible(bool(label.text()))

        nights = {night.id: night for night in material.nights}
        nights |= {each.night.id: each.night for each in holdings.left_out}
        scrolled = self.nights.verticalScrollBar().value()
        self.nights.clear()
        self.nights.addTopLevelItems([_night_row(nights[id], holdings) for id in sorted(nights)])
        if len(material.nights) > 1:
            self.nights.addTopLevelItem(_total_row(material))
        self.nights.verticalScrollBar().setValue(scrolled)

    def _show_forecast(self) -> None:
        self.forecast.clear()
        if self._shown is not None and Material(self._shown[0].recordings).is_enough:
            holdings, parent = self._shown
            try:
                self.forecast.setText(str(Forecast.of(self.method, parent, holdings.recordings)))
            except ScorerError as error:
                self.forecast.setText(f"{error.cause} {error.way_out}")

    def _tell(self, item: QTreeWidgetItem) -> None:
        self.included.emit(item.data(0, _ID), item.checkState(0) is Qt.CheckState.Checked)


def _night_row(night: NightEntry, holdings: Holdings) -> QTreeWidgetItem:
    used = [each for each in holdings.recordings if each.night.id == night.id]
    devices = ", ".join(each.device.label for each in used) or "left out"
    name = f"{night.name} (synthetic)" if night.synthetic else night.name
    item = _row([name, night.subject or "–", devices], Material(used))
    item.setData(0, _ID, night.id)
    reasons = "\n".join(str(each) for each in holdings.left_out if each.night.id == night.id)
    for column in range(_FIRST_COUNT):
        item.setToolTip(column, plain_tool_tip(reasons))
    item.setCheckState(0, Qt.CheckState.Checked if night.in_training else Qt.CheckState.Unchecked)
    return item


def _total_row(material: Material) -> QTreeWidgetItem:
    item = _row(["All nights", "", ""], material)
    font = item.font(0)
    font.setBold(True)
    for index in range(len(_HEADINGS)):
        item.setFont(index, font)
    return item


def _row(cells: list[str], material: Material) -> QTreeWidgetItem:
    counts = [f"{count:,}" for count in material.labels_by_stage] if material.recordings else []
    item = QTreeWidgetItem([*cells, *counts])
    for index in range(_FIRST_COUNT, len(_HEADINGS)):
        item.setTextAlignment(index, _RIGHT)
    return item

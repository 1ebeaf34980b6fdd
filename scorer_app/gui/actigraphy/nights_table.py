"""Each rest interval's figures, as a table."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from scorer_app.actigraphy.day_rows import DayRows
from scorer_app.actigraphy.rest import RestNight, night_figures

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_HEADINGS = (
    *("Rest start", "Rest end", "In bed (min)", "TST (min)", "WASO (min)"),
    *("Efficiency (%)", "Latency (min)", "Unscored (min)"),
)


class NightsTable(QTableWidget):
    """A read-only table with a row for each rest interval."""

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for moment in range(2):
            self.horizontalHeader().setSectionResizeMode(
                moment, QHeaderView.ResizeMode.ResizeToContents
            )
        self.horizontalHeader().setDefaultAlignment(_RIGHT)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setAccessibleName("Nights")

    def show_nights(self, nights: Sequence[RestNight], days: DayRows) -> None:
        self.setRowCount(len(nights))
        for row, night in enumerate(nights):
            ends = [days.describe(end) for end in (night.interval.start_s, night.interval.stop_s)]
            figures = ["–" if value is None else f"{value:.1f}" for value in night_figures(night)]
            for column, text in enumerate((*ends, *figures)):
                item = QTableWidgetItem(text)
                item.setTextAlignment(_RIGHT)
                self.setItem(row, column, item)

    def selected_night(self) -> int | None:
        rows = self.selectionModel().selectedRows()
        return rows[0].row() if rows else None

    def select_night(self, index: int) -> None:
        """Select a night's row. A negative index selects none."""
        if index < 0:
            self.clearSelection()
        else:
            self.selectRow(index)

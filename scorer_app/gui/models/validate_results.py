"""A finished study: its summary table above its figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.widgets.controls import plain_label, push_button

_MOST_ROWS_IN_VIEW = 5
_SPELLINGS = {"Bland altman": "Bland–Altman", " psg": ", PSG", " headband": ", headband"}


class ResultsView(QWidget):
    """Shows the summary in a study's results folder, and one of its figures at a time."""

    def __init__(self) -> None:
        super().__init__()
        self._folder = Path()
        self.table = QTableWidget()
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.figures = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.figures.setAccessibleName("Figure")
        self.figures.currentIndexChanged.connect(self._show_figure)
        self.picture = _Picture()

        row = QHBoxLayout()
        row.addWidget(self.figures)
        row.addStretch()
        row.addWidget(push_button("Open the &folder", self._open_folder))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.table)
        column.addWidget(
            plain_label("In brackets: 95% confidence intervals across subjects.", muted=True)
        )
        column.addLayout(row)
        column.addWidget(self.picture, 1)

    def show_results(self, results: Mapping[str, Any], folder: Path) -> None:
        self._folder = folder
        header, rows = results["summary"]["header"], results["summary"]["rows"]
        self.table.setColumnCount(len(header))
        self.table.setRowCount(len(rows))
        self.table.setHorizontalHeaderLabels(header)
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.table.setItem(row, column, QTableWidgetItem(text))
        lines = min(len(rows), _MOST_ROWS_IN_VIEW) + 1.5
        self.table.setFixedHeight(round(lines * self.table.rowHeight(0)))
        self.figures.clear()
        for name in results["files"]:
            if name.endswith(".png"):
                self.figures.addItem(_title_of(name), name)

    def _show_figure(self) -> None:
        if name := self.figures.currentData():
            self.picture.show_file(self._folder / name)

    def _open_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._folder))


class _Picture(QLabel):
    def __init__(self) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._whole = QPixmap()

    def show_file(self, path: Path) -> None:
        self._whole = QPixmap(path)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        if self._whole.isNull():
            self.clear()
            return
        fitted = self._whole.scaled(
            self.size() * self.devicePixelRatio(),
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        fitted.setDevicePixelRatio(self.devicePixelRatio())
        self.setPixmap(fitted)


def _title_of(file_name: str) -> str:
    title = Path(file_name).stem.replace("_", " ").capitalize()
    for written, spelt in _SPELLINGS.items():
        title = title.replace(written, spelt)
    return title

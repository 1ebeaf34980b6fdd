"""A finished retraining: the verdict, then before and after for each device."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.widgets.confusion import ConfusionMatrix
from scorer_app.gui.widgets.controls import plain_label, without_mnemonics
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.stage import STAGES
from scorer_app.training.retraining.outcome import Comparison, Outcome

_STAGE_LABELS = [stage.label for stage in STAGES]
_MOST_WARNINGS = 3


class OutcomeView(QWidget):
    """Shows a retraining's headline and warnings, with a tab for each comparison."""

    def __init__(self) -> None:
        super().__init__()
        self.headline = plain_label(wrap=True)
        font = self.headline.font()
        font.setBold(True)
        self.headline.setFont(font)
        self.tabs = QTabWidget()
        self.warnings = plain_label(wrap=True, muted=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.headline)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.warnings)

    def show_outcome(self, outcome: Outcome, curves: QWidget) -> None:
        self.headline.setText(outcome.headline)
        warnings = list(outcome.warnings)
        if is_cut := len(warnings) > _MOST_WARNINGS:
            warnings[_MOST_WARNINGS - 1 :] = ["There is more under Warnings, above."]
        self.warnings.setText("\n".join(warnings))
        self.warnings.setVisible(bool(outcome.warnings))
        for page in map(self.tabs.widget, range(self.tabs.count())):
            if page is not None and page is not curves:
                page.deleteLater()
        self.tabs.clear()
        for comparison in sorted(outcome.comparisons, key=lambda each: not each.passed):
            self.tabs.addTab(ComparisonView(comparison), without_mnemonics(comparison.title))
        self.tabs.addTab(curves, "Learning curves")
        if is_cut:
            every = QPlainTextEdit("\n".join(outcome.warnings), readOnly=True)
            self.tabs.addTab(every, f"Warnings ({len(outcome.warnings)})")


class ComparisonView(QWidget):
    """One device's figures and confusion matrices, before and after retraining."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__()
        before, after = comparison.judgement.before, comparison.judgement.after
        self.explanation = plain_label(comparison.explanation, wrap=True)
        self.figures = _figures_table(before, after)
        self.confusions = [ConfusionMatrix(), ConfusionMatrix()]
        self.confusions[0].show_agreement(before, "Your scorers", "The model before retraining")
        self.confusions[1].show_agreement(after, "Your scorers", "The model after retraining")
        note = (
            f"From {before.epochs:,} scored epochs that were kept back for the test. F1 is 1 when "
            "the model finds all of a stage and nothing else."
        )
        grid = QGridLayout(self)
        grid.addWidget(self.explanation, 0, 0, 1, 2)
        grid.addWidget(self.figures, 1, 0, 1, 2)
        for column, confusion in enumerate(self.confusions):
            grid.addWidget(confusion, 2, column)
        grid.addWidget(plain_label(note, wrap=True, muted=True), 3, 0, 1, 2)
        grid.setRowStretch(2, 1)
        grid.setHorizontalSpacing(24)


def _figures_table(before: Agreement, after: Agreement) -> QTableWidget:
    old, new = (np.array([a.kappa, a.accuracy, *a.f1]) for a in (before, after))
    rows = [
        ["–" if np.isnan(value) else format(value, style) for value in values]
        for values, style in ((old, ".3f"), (new, ".3f"), (new - old, "+.3f"))
    ]
    headings = ["Agreement (κ)", "Accuracy", *(f"F1 {label}" for label in _STAGE_LABELS)]
    table = _table(headings, ["Before", "After", "Change"], rows)
    table.setFixedHeight((len(rows) + 1) * (table.fontMetrics().height() + 10))
    return table


def _table(columns: list[str], rows: list[str], texts: list[list[str]]) -> QTableWidget:
    table = QTableWidget(len(rows), len(columns))
    table.setHorizontalHeaderLabels(columns)
    table.setVerticalHeaderLabels(rows)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
    table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    for header in (table.horizontalHeader(), table.verticalHeader()):
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    for row, cells in enumerate(texts):
        for column, text in enumerate(cells):
            item = QTableWidgetItem(text)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            table.setItem(row, column, item)
    return table

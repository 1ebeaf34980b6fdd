"""The night's statistics, as the scoring stands."""

from scorer_app.errors import ScorerError
from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics


class StatisticsPanel(Panel):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.table = TextTable({"": 0, "min": 6, "%": 5}, list, numeric=[1, 2])
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self._remark = plain_label(wrap=True, muted=True)
        self.column.addWidget(self.table)
        self.column.addWidget(self._remark)
        self.add_row(
            actions.button(Command.LIGHTS_OFF, "Lights Off"),
            actions.button(Command.LIGHTS_ON, "Lights On"),
        )

    def refresh(self) -> None:
        try:
            statistics = sleep_statistics(self._session.scoring.hypnogram)
        except ScorerError as error:
            self.table.set_items([])
            self._remark.setText(error.cause)
            return
        self.table.set_items(_rows(statistics))
        index = statistics.arousal_index
        arousals = (
            "No arousals marked." if index is None else f"Arousal index: {index:.1f} an hour."
        )
        self._remark.setText(" ".join([arousals, *statistics.warnings]))


def _rows(figures: SleepStatistics) -> list[list[str]]:
    rows = [
        ("Recording time", figures.trt_min),
        ("Sleep time, efficiency", figures.tst_min, figures.sleep_efficiency_pct),
        ("Sleep latency", figures.sleep_latency_min),
        ("REM latency", figures.rem_latency_min),
        ("Wake after sleep onset", figures.waso_min),
        ("W", figures.stage_min["W"]),
        *((stage, figures.stage_min[stage], share) for stage, share in figures.stage_pct.items()),
        ("Unscored", figures.unscored_min),
    ]
    texts = ([name, *("–" if v is None else f"{v:.1f}" for v in values)] for name, *values in rows)
    return [[*map(str, row), ""][:3] for row in texts]

"""The night's statistics, as the scoring stands."""

from collections.abc import Iterator

from scorer_app.errors import ScorerError
from scorer_app.gui.actions import Actions
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics


class StatisticsPanel(Panel):
    """Tables of the sleep figures and the event and oxygen indices, with buttons for the lights."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.table = TextTable({"": 0, "min": 6, "%": 5}, list, numeric=[1, 2])
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self.indices = TextTable({"Events and oxygen": 0, "": 6, " ": 5}, list, numeric=[1])
        self.indices.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self._remark = plain_label(wrap=True, muted=True)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.indices, 1)
        self.column.addWidget(self._remark)
        self.add_row(
            actions.button(Command.LIGHTS_OFF, "Lights Off"),
            actions.button(Command.LIGHTS_ON, "Lights On"),
            actions.button(Command.SUMMARY, "Summary…"),
        )

    def refresh(self) -> None:
        signals = self._session.night.breathing
        try:
            statistics = sleep_statistics(self._session.scoring.hypnogram, signals=signals)
        except ScorerError as error:
            self.table.set_items([])
            self.indices.set_items([])
            self._remark.setText(error.cause)
            return
        self.table.set_items(_rows(statistics))
        self.indices.set_items(_index_rows(statistics))
        self._remark.setText(" ".join([*_missing(statistics, signals), *statistics.warnings]))


def _index_rows(figures: SleepStatistics) -> list[list[str]]:
    """Those that the night has."""
    rows = [("Arousal index", figures.arousal_index, "/h"), *figures.breathing_rows()]
    counts = [] if figures.awakenings is None else [["Awakenings", str(figures.awakenings), ""]]
    return counts + [[name, f"{v:.1f}", unit] for name, v, unit in rows if v is not None]


def _missing(figures: SleepStatistics, signals: BreathingSignals | None) -> Iterator[str]:
    """Why an index is not there."""
    if not figures.tst_min:
        yield "The indices appear once sleep has been scored."
        return
    indices = {
        "arousals": figures.arousal_index,
        "apnoeas or hypopnoeas": figures.ahi,
        "leg movements": figures.plm_index,
    }
    if unmarked := [name for name, index in indices.items() if index is None]:
        yield f"Not scored: {', '.join(unmarked)}."
    if (
        figures.ahi is not None
        and signals
        and signals.seconds_by_code
        and signals.positions is None
    ):
        yield f"For the supine indices, choose Signals ▸ {Command.POSITION_CODES.text}"


def _rows(figures: SleepStatistics) -> list[list[str]]:
    rows = [
        ("Total recording time", figures.trt_min),
        ("Total sleep time", figures.tst_min),
        ("Sleep latency", figures.sleep_latency_min),
        ("REM latency", figures.rem_latency_min),
        ("Wake after sleep onset", figures.waso_min),
        ("W", figures.stage_min["W"]),
        *((stage, figures.stage_min[stage], share) for stage, share in figures.stage_pct.items()),
        ("Unscored", figures.unscored_min),
    ]
    texts = ([name, *("–" if v is None else f"{v:.1f}" for v in values)] for name, *values in rows)
    cells = [[*map(str, row), ""][:3] for row in texts]
    efficiency = figures.sleep_efficiency_pct
    cells.insert(2, ["Sleep efficiency", "", "–" if efficiency is None else f"{efficiency:.1f}"])
    return cells

"""The night's band power, slow-wave activity and cycles, as the scoring stands."""

import math
from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QComboBox

from scorer_app.errors import ScorerError
from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.night_work import NightWork
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.messages import show_message
from scorer_app.gui.widgets.tables import TextTable
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.measures.measuring import waves_step
from scorer_app.review.measures.night import EegMeasures, NightMeasures, night_measures
from scorer_app.signals.yasa_events import SLOW_WAVE, SPINDLE
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.sleep.band_power import BANDS_HZ, NREM, STAGE_GROUPS, SWA
from scorer_app.sleep.clock import minute_text, past_midnight_s, time_of_day
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S

_NONE = "–"
_COURSE_EPOCHS = 10
_MOST_TICKS = 4
_HEADBAND_ALONE = (
    ("TST, min", "tst_min"),
    ("WASO, min", "waso_min"),
    ("Efficiency, %", "sleep_efficiency_pct"),
    ("Awakenings", "awakenings"),
)


class MeasuresPanel(Panel):
    """Shows the night's measures.

    A column for each device, over a plot of slow-wave activity with the cycles shaded.
    """

    def __init__(self, session: Session, work: NightWork) -> None:
        super().__init__(session)
        devices = list(session.night.stored.recordings)
        self.stage = QComboBox()
        self.stage.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.stage.addItems(sorted(STAGE_GROUPS, key=lambda group: group != NREM))
        self.stage.currentIndexChanged.connect(self.refresh)
        self.unit = QComboBox()
        self.unit.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.unit.addItems(["Power, µV²", "Relative power, %"])
        self.unit.currentIndexChanged.connect(self.refresh)
        columns = {
            "Band, Hz": 0,
            **{device.label: 11 if len(devices) > 1 else 14 for device in devices},
        }
        self.table = TextTable(columns, list, numeric=range(1, len(columns)))
        self.table.setSelectionMode(TextTable.SelectionMode.NoSelection)
        self.course = _Course()
        self.remark = plain_label(wrap=True, muted=True)
        self.count = push_button(
            "Count Waves",
            lambda: work.request(lambda: waves_step(session.night)),
            takes_keyboard=False,
        )
        self._notes: list[str] = []
        self.notes = push_button(
            "", lambda: show_message(self, "\n\n".join(self._notes)), takes_keyboard=False
        )
        self.add_row(self.stage, self.unit)
        self.column.addWidget(self.table, 3)
        self.column.addWidget(self.course, 1)
        self.column.addWidget(self.remark)
        self.add_row(self.count, self.notes)
        self.count.setToolTip("Count spindles and slow waves with YASA, which takes a few seconds")
        self.count.setVisible(yasa_installed())

    def refresh(self) -> None:
        night = self._session.night
        try:
            measures = night_measures(night.workspace, night.stored, night.scoring)
            rows = list(self._rows(measures))
        except ScorerError as error:
            self.table.set_items([])
            self.remark.setText(error.cause)
            return
        self.table.set_items(rows)
        self.course.show_night(measures)
        self.count.setEnabled(bool(measures.main.band(SWA).epochs))
        self.remark.setText(_cycles_text(measures))
        self._notes = list(dict.fromkeys(_notes(measures)))
        self.notes.setText(f"Remarks ({len(self._notes)})…")
        self.notes.setVisible(bool(self._notes))

    def _rows(self, measures: NightMeasures) -> Iterator[list[str]]:
        devices, group = measures.eeg.values(), self.stage.currentText()
        yield ["Channel", *(eeg.channel.label if eeg.channel else _NONE for eeg in devices)]
        yield ["Epochs", *(str(eeg.band(SWA, group).epochs) for eeg in devices)]
        for band, (low, high) in BANDS_HZ.items():
            name = f"{band.upper() if band == SWA else band.capitalize()} {low:g}–{high:g}"
            yield [name, *(self._power(eeg, band, group) for eeg in devices)]
        for wave in (SPINDLE, SLOW_WAVE):
            if any(eeg.counts_of(wave) for eeg in devices):
                yield [f"{wave}s/min", *(_figure(eeg.density(wave)) for eeg in devices)]
        both = (measures.statistics, measures.headband_statistics)
        for name, field in _HEADBAND_ALONE if both[1] else ():
            yield [name, *(_figure(getattr(each, field, None)) for each in both)]

    def _power(self, eeg: EegMeasures, band: str, group: str) -> str:
        mean = eeg.band(band, group)
        if self.unit.currentIndex() == 0:
            return _figure(mean.power_uv2)
        return _figure(None if mean.relative is None else 100 * mean.relative)


class _Course(pg.PlotWidget):
    """Slow-wave activity in N2 and N3, five minutes a point."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self._measures: NightMeasures | None = None
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(7 * self.fontMetrics().height())
        self.setMaximumHeight(15 * self.fontMetrics().height())
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setToolTip("Slow-wave activity in N2 and N3. Every second cycle is shaded.")

    def show_night(self, measures: NightMeasures) -> None:
        self._measures, theme, count = measures, current_theme(), len(measures.hypnogram)
        self.clear()
        self.setBackground(theme.canvas)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.muted)
            self.getAxis(side).setTextPen(theme.muted)
        self.getAxis("left").enableAutoSIPrefix(False)
        self.setLabel("left", "SWA, µV²", color=theme.muted)
        for cycle in measures.cycles[::2]:
            span, shade = (cycle.epochs.start, cycle.epochs.stop), translucent(theme.muted, 0.15)
            self.addItem(pg.LinearRegionItem(span, brush=shade, pen=pg.mkPen(None), movable=False))
        highest = 1.0
        for device, eeg in measures.eeg.items():
            values = eeg.swa_course(_COURSE_EPOCHS)
            if np.isfinite(values).any():
                colour = theme.psg if device is Device.PSG else theme.headband
                middles = (np.arange(len(values)) + 0.5) * _COURSE_EPOCHS
                dots = {"symbol": "o", "symbolSize": 3, "symbolPen": None, "symbolBrush": colour}
                self.plot(middles, values, pen=colour, connect="finite", antialias=True, **dots)
                highest = max(highest, float(np.nanmax(values)))
        self.setRange(xRange=(0, count), yRange=(0, 1.05 * highest), padding=0)
        self.getAxis("left").setStyle(maxTickLevel=0)
        self.getAxis("bottom").setTicks([_whole_hours(measures.hypnogram)])

    def changeEvent(self, event: QEvent) -> None:
        # Qt sends it while the widget is still being built, too.
        measures = vars(self).get("_measures")
        if measures and event.type() == QEvent.Type.PaletteChange:
            self.show_night(measures)
        super().changeEvent(event)


def _whole_hours(hypnogram: Hypnogram) -> list[tuple[float, str]]:
    """A few epochs at which the clock strikes, with its time."""
    clock = time_of_day(hypnogram.start)
    step_s = 3600 * math.ceil(hypnogram.duration_s / 3600 / _MOST_TICKS)
    first_s = -past_midnight_s(clock) % step_s if clock else 0
    seconds = range(first_s, int(hypnogram.duration_s), step_s)
    return [(second / EPOCH_S, minute_text(hypnogram.start, second)) for second in seconds]


def _cycles_text(measures: NightMeasures) -> str:
    lengths = [f"{cycle.duration_min:.0f}" for cycle in measures.cycles if cycle.complete]
    return f"Cycles: {', '.join(lengths)} min." if lengths else "No complete cycle."


def _notes(measures: NightMeasures) -> Iterator[str]:
    if measures.headband_statistics:
        yield (
            "The headband's TST, WASO, efficiency and awakenings come from automatic staging of "
            "the headband alone. Its band power uses the stages of this scoring."
        )
    for device, eeg in measures.eeg.items():
        if eeg.power is None:
            yield (
                f"The {device.label} will be measured once it is aligned and checked for artefacts."
            )
        yield from eeg.warnings()


def _figure(value: float | None) -> str:
    if value is None:
        return _NONE
    return f"{value:.0f}" if isinstance(value, int) or value >= 1000 else f"{value:.1f}"

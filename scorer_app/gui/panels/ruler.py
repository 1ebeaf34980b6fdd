"""What the ruler measured, with the selection's spectrum."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, Qt

from scorer_app.gui.panels.base import Panel
from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.display.ruler import N3_SECONDS, Measurement, slow_wave_seconds
from scorer_app.signals.spectrogram import spectrum

if TYPE_CHECKING:
    import pyqtgraph as pg

_HIGHEST_HZ = 30
_HINT = "Drag across a trace to measure it. Slow waves measured on one page add up."


class RulerPanel(Panel):
    """Shows the last measurement and its spectrum, and the epoch's seconds of slow waves."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._measurements: Sequence[Measurement] = ()
        self.summary = plain_label(_HINT, wrap=True)
        self.plot: pg.PlotWidget | None = None
        self.column.addWidget(self.summary)
        self.column.addStretch()

    def show_measurements(self, measurements: Sequence[Measurement]) -> None:
        self._measurements = measurements
        self.refresh_soon()

    def refresh(self) -> None:
        if self.plot is not None:
            self.plot.setVisible(bool(self._measurements))
        if not self._measurements:
            self.summary.setText(_HINT)
            return
        seconds = slow_wave_seconds(self._measurements, self._session.cursor.epoch)
        self.summary.setText(
            f"{self._measurements[-1]}\n\nSlow waves in this epoch: {seconds:.1f} s.\n"
            f"N3 needs {N3_SECONDS:.0f} s."
        )
        self._draw(self._measurements[-1])

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.refresh_soon()

    def _draw(self, measurement: Measurement) -> None:
        if self.plot is None:
            import pyqtgraph as pg

            self.plot = pg.PlotWidget(enableMenu=False)
            self.plot.setMouseEnabled(False, False)
            self.plot.hideButtons()
            self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.plot.setMaximumHeight(280)
            self.column.insertWidget(1, self.plot, 1)
        theme, (hertz, power) = current_theme(), spectrum(measurement.samples, measurement.rate_hz)
        shown = (hertz > 0) & (hertz <= _HIGHEST_HZ)
        self.plot.setBackground(theme.canvas)
        for side, label in (("bottom", "Hz"), ("left", "dB")):
            axis = self.plot.getAxis(side)
            axis.setPen(theme.muted)
            axis.setTextPen(theme.muted)
            axis.setLabel(label)
        decibels = 10 * np.log10(np.maximum(power[shown], 1e-6))
        self.plot.plot(hertz[shown], decibels, pen=theme.accent, antialias=True, clear=True)

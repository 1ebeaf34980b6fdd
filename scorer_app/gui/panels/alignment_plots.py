"""The alignment panel's three plots."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QMouseEvent

from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.theme import Theme, current_theme, translucent
from scorer_app.signals.alignment.result import WindowLag
from scorer_app.signals.display_filters import DisplayFilter, filtered
from scorer_app.sleep.clock_map import ClockMap, Pin
from scorer_app.sleep.recording import Channel

_HOUR_S = 3600
_TRACE_REACH_S = 3
_TRACE_BAND = DisplayFilter(low_hz=1, high_hz=15)


class _Plot(pg.PlotWidget):
    """A still plot in the theme's colours."""

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(70)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.getPlotItem().setContentsMargins(0, 6, 4, 0)
        self.getAxis("left").setWidth(54)
        for side in ("left", "bottom"):
            self.getAxis(side).setStyle(maxTickLevel=1, tickLength=-3)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # The base class sets a palette while it is still being built.
        if event.type() == QEvent.Type.PaletteChange and self.accessibleName():
            self.recolour(current_theme())

    def recolour(self, theme: Theme) -> None:
        self.setBackground(theme.canvas)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(translucent(theme.muted, 0.5))
            self.getAxis(side).setTextPen(theme.muted)


class CorrelationPlot(_Plot):
    """Plots how well the two signals match at each lag.

    One peak stands alone if the two are the same night.
    """

    def __init__(self) -> None:
        super().__init__("Correlation against offset")
        self.curve = self.plot(antialias=True)
        self.in_force = self.addLine(x=0, z=-1)
        self.recolour(current_theme())

    def recolour(self, theme: Theme) -> None:
        super().recolour(theme)
        self.curve.setPen(theme.headband)
        self.in_force.setPen(translucent(theme.warning, 0.7), style=Qt.PenStyle.DashLine)

    def show_curve(
        self, lags_s: Sequence[float], correlations: Sequence[float], offset_s: float
    ) -> None:
        self.curve.setData(np.array(lags_s) / _HOUR_S, np.array(correlations))
        self.in_force.setValue(offset_s / _HOUR_S)
        self.setYRange(0, max([0.2, *correlations]))


class LagPlot(_Plot):
    """Each window's own lag as a dot, over the line of the mapping in force."""

    def __init__(self) -> None:
        super().__init__("Lag over the night")
        self.strays = self.plot(pen=None, symbol="o", symbolSize=3, symbolPen=None)
        self.matches = self.plot(pen=None, symbol="o", symbolSize=5, symbolPen=None)
        self.line = self.plot(connect="pairs", antialias=True)
        self.recolour(current_theme())

    def recolour(self, theme: Theme) -> None:
        super().recolour(theme)
        self.strays.setSymbolBrush(theme.muted)
        self.matches.setSymbolBrush(theme.headband)
        self.line.setPen(theme.warning)

    def show_lags(
        self, windows: Sequence[WindowLag], clock_map: ClockMap, duration_s: float
    ) -> None:
        for dots, fitted in ((self.matches, True), (self.strays, False)):
            chosen = [window for window in windows if window.fitted == fitted]
            dots.setData([w.headband_s / _HOUR_S for w in chosen], [w.lag_s for w in chosen])
        starts = np.array([segment.headband_start_s for segment in clock_map.segments])
        ends = np.column_stack([starts, np.r_[starts[1:], duration_s] - 1e-6]).ravel()
        line = clock_map.to_psg(ends) - ends
        self.line.setData(ends / _HOUR_S, line)
        # Strays lie anywhere, and would flatten the matches if they set the scale.
        lags = np.r_[line, [w.lag_s for w in [w for w in windows if w.fitted] or windows]]
        self.setRange(
            xRange=(0, duration_s / _HOUR_S), yRange=(lags.min() - 0.05, lags.max() + 0.05)
        )


class OverlayPlot(_Plot):
    """Both traces around one moment, each at its own scale. The headband's can be dragged."""

    dragged = Signal(float)
    """By so many seconds, to the right."""

    def __init__(self) -> None:
        super().__init__("The two traces overlaid")
        self.psg, self.headband = (self.plot(connect="finite", antialias=True) for _ in range(2))
        self.middle = self.addLine(x=0, z=-1)
        self._held_at_s: float | None = None
        self.hideAxis("left")
        self.invertY(True)
        self.setRange(xRange=(-_TRACE_REACH_S, _TRACE_REACH_S), yRange=(-4, 4), padding=0)
        self.viewport().setCursor(Qt.CursorShape.SizeHorCursor)
        self.recolour(current_theme())

    def recolour(self, theme: Theme) -> None:
        super().recolour(theme)
        self.psg.setPen(theme.psg)
        self.headband.setPen(theme.headband)
        self.middle.setPen(translucent(theme.muted, 0.5))

    def show_traces(
        self, psg: Channel | None, headband: Channel | None, moment: Pin, inverted: bool
    ) -> None:
        self.psg.setData(*_around(psg, moment.psg_s))
        seconds, values = _around(headband, moment.headband_s)
        self.headband.setData(seconds, -values if inverted else values)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at_s = self._second_at(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at_s is not None:
            before, self._held_at_s = self._held_at_s, self._second_at(event)
            self.dragged.emit(self._held_at_s - before)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held_at_s = None

    def _second_at(self, event: QMouseEvent) -> float:
        in_scene = self.mapToScene(event.position().toPoint())
        return float(self.getViewBox().mapSceneToView(in_scene).x())


def _around(channel: Channel | None, second: float) -> NDArray[np.float64]:
    """Times from `second`, and values in standard deviations."""
    if channel is None or np.isnan(second):
        return np.empty((2, 0))
    start, stop = (round((second + side * _TRACE_REACH_S) * channel.rate_hz) for side in (-1, 1))
    try:
        values = filtered(channel, start, stop + 1, _TRACE_BAND)
    except ScorerError:
        # The page says why, once.
        return np.empty((2, 0))
    if np.isnan(values).all():
        return np.empty((2, 0))
    seconds = np.arange(start, stop + 1) / channel.rate_hz - second
    return np.array([seconds, values / max(float(np.nanstd(values)), 2.0)])

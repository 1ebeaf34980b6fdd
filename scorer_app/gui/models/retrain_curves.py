"""The loss curves of a retraining that is under way."""

from itertools import groupby

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize

from scorer_app.gui.widgets.theme import current_theme
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import LossPoint


class LossCurves(pg.PlotWidget):
    """Plots each fit's loss as it trains.

    The fits stand side by side, each as wide as the next, named by device and method.
    """

    def __init__(self) -> None:
        self._fits: list[list[LossPoint]] = []
        super().__init__(enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.getAxis("left").enableAutoSIPrefix(False)
        self._legend = self.addLegend(offset=(-10, 4), colCount=2)
        self.training = self.plot(name="Epochs that it learns from", connect="finite")
        self.held_out = self.plot(name="Epochs kept back to test it", connect="finite")
        self.getViewBox().setDefaultPadding(0.1)
        self._restyle()

    def add(self, point: LossPoint) -> None:
        if not self._fits or self._fits[-1][0].fit != point.fit:
            self._fits.append([])
        self._fits[-1].append(point)
        self._draw()

    def has(self, method: Method) -> bool:
        return any(points[0].method is method for points in self._fits)

    def start_again(self) -> None:
        self._fits.clear()
        self._draw()

    def sizeHint(self) -> QSize:
        """Small, since the dialog would grow to give pyqtgraph all that it asks for."""
        return QSize(320, 160)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() is QEvent.Type.PaletteChange and "held_out" in vars(self):
            self._restyle()
        super().changeEvent(event)

    def _draw(self) -> None:
        places: list[float] = []
        training: list[float] = []
        held_out: list[float] = []
        gap = float("nan")
        for slot, points in enumerate(self._fits):
            places += np.linspace(slot + 0.1, slot + 1, len(points) + 1).tolist()
            training += [*(gap if p.training is None else p.training for p in points), gap]
            held_out += [*(gap if p.held_out is None else p.held_out for p in points), gap]
        self.training.setData(places, training)
        self.held_out.setData(places, held_out)
        self.setXRange(0, max(len(self._fits), 1), padding=0)
        names = [f"{first.device.label}\n{first.method.label}" for first, *_ in self._fits]
        slots = groupby(range(len(names)), names.__getitem__)
        ticks = [(np.mean(list(own)) + 0.5, name) for name, own in slots]
        self.getAxis("bottom").setTicks([ticks])

    def _restyle(self) -> None:
        theme = current_theme()
        if self.backgroundBrush().color().name() != theme.canvas:
            self.setBackground(theme.canvas)
        self.training.setPen(theme.muted, width=2)
        self.held_out.setPen(theme.accent, width=2)
        for _, label in self._legend.items:
            label.setText(label.text, color=theme.text)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.muted)
            self.getAxis(side).setTextPen(theme.muted)
        self.getAxis("bottom").setHeight(3 * self.fontMetrics().height())
        self.setLabel("left", "Error as it learns (lower is better)", color=theme.muted)

"""Counts and states along a stretch of time, as the track and the actogram both draw them."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.sleep.activity import Counts, State, States
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import Stage


def state_colour(state: State) -> QColor:
    stage = {State.WAKE: Stage.W, State.SLEEP: Stage.N3, State.UNSCORED: Stage.UNSCORED}[state]
    return translucent(current_theme().stages[stage], 0.5 if state is State.UNSCORED else 1)


def full_scale(counts: Counts) -> float:
    """The count that fills the height. The few above it are cut off."""
    moving = counts[counts > 0]
    return float(np.percentile(moving, 98)) if len(moving) else 1.0


def paint_counts(painter: QPainter, area: QRectF, counts: Counts, top: float) -> None:
    """Draw the counts.

    One bar a pixel, of its largest count, on a square-root scale that shows small movements.
    """
    columns = max(min(round(area.width()), len(counts)), 1)
    firsts = np.arange(columns) * len(counts) // columns
    largest = np.maximum.reduceat(np.nan_to_num(counts), firsts)
    heights = np.sqrt(np.minimum(largest / top, 1)) * area.height()
    step, colour = area.width() / columns, translucent(current_theme().psg, 0.75)
    for column in np.flatnonzero(heights).tolist():
        height = max(float(heights[column]), 1)
        bar = QRectF(area.left() + column * step, area.bottom() - height, step, height)
        painter.fillRect(bar, colour)


def paint_states(painter: QPainter, area: QRectF, states: States) -> None:
    step = area.width() / len(states)
    colours = {state.value: state_colour(state) for state in State}
    # Smoothed, so that an awakening narrower than a pixel tints it and does not vanish.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for first, length, state in runs_of(states):
        run = QRectF(area.left() + first * step, area.top(), length * step, area.height())
        painter.fillRect(run, colours[state])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

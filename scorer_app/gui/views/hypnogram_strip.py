"""The whole night's stages: solid where a person gave them, pale where the model did."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from scorer_app.gui.state.session import Session
from scorer_app.gui.views.night_axis import GUTTER_PX
from scorer_app.gui.views.painting import argb, draw_pixels, draw_polyline, hairline
from scorer_app.gui.views.strip import Strip
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.opinions import unsettled
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, TOP_DOWN, Stage
from scorer_app.sleep.statistics import lights_of
from scorer_app.workspace.edit_log import Field

_MARKS_PX = 9
_LEVEL_PX = 14
_REVIEWED_PX = 14
_PALE = 0.45


class HypnogramStrip(Strip):
    def __init__(self, session: Session) -> None:
        super().__init__(session, _MARKS_PX + len(TOP_DOWN) * _LEVEL_PX + _REVIEWED_PX)
        self.setToolTip(
            "Solid: a person's stage. Pale: the model's.\n"
            "Ticks on top: unsure epochs, notes and disagreements.\n"
            "Ticks at the foot: epochs that learning changed; the tall ones just now.\n"
            "Click to go there; Shift-click to select."
        )

    def content(self) -> Hashable:
        session, compared = self._session, self._session.compared
        marks = session.night.stored.log.revision(Field.UNSURE, Field.NOTE, Field.SETTLED)
        return (
            session.scoring.hypnogram,
            marks,
            *session.just_learnt,
            compared and compared.hypnogram,
        )

    def draw(self, painter: QPainter) -> None:
        theme, hypnogram = current_theme(), self._session.scoring.hypnogram
        self._draw_steps(painter, hypnogram)
        by_person = hypnogram.by_person
        for level, stage in enumerate(TOP_DOWN):
            lane = self.lane(_MARKS_PX + level * _LEVEL_PX, _LEVEL_PX)
            self.draw_label(painter, lane, stage.label)
            inset = 2 if stage is Stage.R else 4
            bar, here = lane.adjusted(0, inset, 0, -inset), hypnogram.stages == stage
            self._fill(painter, bar, here & ~by_person, theme.stages[stage], _PALE)
            self._fill(painter, bar, here & by_person, theme.stages[stage])

        lane = self.lane(self.height() - _REVIEWED_PX, _REVIEWED_PX)
        self.draw_label(painter, lane, "Reviewed")
        painter.fillRect(bar := lane.adjusted(0, 6, 0, -5), theme.grid)
        self._fill(painter, bar, self._session.scoring.learnt_epochs, theme.accent)
        self._fill(painter, bar, by_person, theme.text)
        just_now = np.zeros_like(by_person)
        just_now[self._session.just_learnt] = True
        self._fill(painter, lane.adjusted(0, 1, 0, -1), just_now & ~by_person, theme.accent)
        self._draw_marks(painter)
        self._dim_lit_time(painter, hypnogram)

    def _draw_steps(self, painter: QPainter, hypnogram: Hypnogram) -> None:
        heights = np.full(len(Stage), np.nan)
        heights[list(TOP_DOWN)] = _MARKS_PX + (np.arange(len(TOP_DOWN)) + 0.5) * _LEVEL_PX
        stages = hypnogram.stages
        edges = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1], True])
        x = GUTTER_PX + np.repeat(edges, 2)[1:-1] * self.axis.width / len(stages)
        painter.setPen(hairline(translucent(current_theme().muted, 0.4)))
        draw_polyline(painter, x, np.repeat(heights[stages[edges[:-1]]], 2))

    def _draw_marks(self, painter: QPainter) -> None:
        theme, scoring, lane = current_theme(), self._session.scoring, self.lane(2, _MARKS_PX - 3)
        if compared := self._session.compared:
            self._fill(painter, lane, unsettled(scoring, compared), theme.flag)
        for epochs, colour in ((scoring.notes, theme.accent), (scoring.unsure, theme.warning)):
            for epoch in epochs:
                painter.fillRect(QRectF(self.axis.x_of(epoch) - 1, 2, 3, lane.height()), colour)

    def _dim_lit_time(self, painter: QPainter, hypnogram: Hypnogram) -> None:
        off, on = lights_of(hypnogram)
        for start_s, stop_s in ((0, off), (on, hypnogram.duration_s)):
            if start_s is not None and stop_s is not None:
                left, right = (self.axis.x_of(s / EPOCH_S) for s in (start_s, stop_s))
                box = QRectF(left, 0, right - left, self.height()) & self.lane(0, self.height())
                painter.fillRect(box, translucent(current_theme().muted, 0.22))

    def _fill(
        self,
        painter: QPainter,
        box: QRectF,
        where: NDArray[np.bool_],
        colour: str,
        alpha: float = 1,
    ) -> None:
        # Any epoch in a column marks it, so that none vanishes on a long recording.
        columns = np.logical_or.reduceat(where, self.column_epochs())
        draw_pixels(painter, box, columns * argb(colour, alpha))

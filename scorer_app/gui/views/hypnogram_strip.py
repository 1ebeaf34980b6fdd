"""The whole night's stages: solid where a person gave them, pale where the model did."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from scorer_app.gui.state.session import Session
from scorer_app.gui.views.night_axis import GUTTER_PX
from scorer_app.gui.views.painting import argb, draw_pixels, draw_polyline, draw_text, hairline
from scorer_app.gui.views.strip import Strip
from scorer_app.gui.views.strip_heights import StripHeight
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.scorers.opinions import unsettled
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, TOP_DOWN, Stage
from scorer_app.sleep.statistics import lights_of
from scorer_app.workspace.history.actions import Field

_MARKS_PX = 9
_LEVEL_PX, _LEAST_LEVEL_PX = 14, 11
_REVIEWED_PX = 14
_NAME_PX, _OTHER_LEVEL_PX = 14, 12
_THICKEST_AT_PX = 24
"""Of a level. Above it, the bars would hide the steps between them."""
_PALE = 0.45


class _StagesStrip(Strip):
    def __init__(self, session: Session, above_px: int, level_px: int, below_px: int) -> None:
        around_px, levels = above_px + below_px, len(TOP_DOWN)
        least, usual = (around_px + levels * px for px in (_LEAST_LEVEL_PX, level_px))
        super().__init__(session, StripHeight(least, usual, growth=3))
        self._above_px, self._around_px = above_px, around_px

    def _draw_stages(self, painter: QPainter, hypnogram: Hypnogram) -> None:
        top, level_px = self._above_px, (self.height() - self._around_px) / len(TOP_DOWN)
        theme, stages, by_person = current_theme(), hypnogram.stages, hypnogram.by_person
        heights = np.full(len(Stage), np.nan)
        heights[list(TOP_DOWN)] = top + (np.arange(len(TOP_DOWN)) + 0.5) * level_px
        edges = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1], True])
        x = GUTTER_PX + np.repeat(edges, 2)[1:-1] * self.axis.width / len(stages)
        painter.setPen(hairline(translucent(theme.muted, 0.4)))
        draw_polyline(painter, x, np.repeat(heights[stages[edges[:-1]]], 2))
        for level, stage in enumerate(TOP_DOWN):
            lane = self.lane(top + level * level_px, level_px)
            self.draw_label(painter, lane, stage.label)
            thickness = round(min(level_px, _THICKEST_AT_PX) * (0.7 if stage is Stage.R else 0.43))
            bar, here = (
                self.lane(round(lane.center().y() - thickness / 2), thickness),
                stages == stage,
            )
            self._fill(painter, bar, here & ~by_person, theme.stages[stage], _PALE)
            self._fill(painter, bar, here & by_person, theme.stages[stage])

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


class HypnogramStrip(_StagesStrip):
    """The open scoring, with its marks and how much of it is reviewed."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, _MARKS_PX, _LEVEL_PX, _REVIEWED_PX)
        self.setToolTip(
            "Solid: reviewed. Pale: automatic, not yet reviewed.\n"
            "Ticks on top: unsure epochs, notes and disagreements.\n"
            "Ticks at the bottom: epochs restaged by learning (tall: after your last edit).\n"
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
        by_person = hypnogram.by_person
        self._draw_stages(painter, hypnogram)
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


class OtherHypnogramStrip(_StagesStrip):
    """The hypnogram that the open scoring is compared with. It hides while there is none."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, _NAME_PX, _OTHER_LEVEL_PX, 2)
        self.setToolTip("Chosen under Compare, in the Scorings panel.")
        session.changed.connect(self._show_if_compared)
        self.hide()

    def content(self) -> Hashable:
        other = self._session.drawn_beside
        return other and (other.name, other.hypnogram)

    def draw(self, painter: QPainter) -> None:
        if other := self._session.drawn_beside:
            lane = self.lane(0, _NAME_PX)
            self.draw_label(painter, lane, "Other")
            draw_text(painter, lane, other.name, current_theme().text)
            self._draw_stages(painter, other.hypnogram)

    def _show_if_compared(self) -> None:
        self.setVisible(self._session.drawn_beside is not None)

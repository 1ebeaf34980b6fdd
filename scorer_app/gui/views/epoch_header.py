"""Above the traces: which epoch this is, its stage, and the model's five probabilities."""

import numpy as np
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from scorer_app.gui.state.session import Session
from scorer_app.gui.views.painting import CENTRE, draw_text, scaled_font
from scorer_app.gui.widgets.controls import plain_tool_tip
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.sleep.clock import clock_text
from scorer_app.sleep.stage import EPOCH_S, STAGES, Source, Stage

_PLACE_PX = 176
_CHIP_PX = 50
_HEIGHT_PX = 48
_SOURCES = {
    Source.NONE: "Not scored",
    Source.MODEL: "{}, automatic",
    Source.IMPORTED: "{}, imported",
    Source.CONFIRMED: "{}, confirmed",
    Source.CORRECTED: "{}, scored manually",
}


class EpochHeader(QWidget):
    """Shows the current epoch's number and stage, with a chip to click for each stage."""

    stage_clicked = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFixedHeight(_HEIGHT_PX)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumWidth(_PLACE_PX + len(STAGES) * _CHIP_PX)
        session.changed.connect(self.update)
        session.cursor.moved.connect(self.update)

    def status(self) -> str:
        scoring, cursor = self._session.scoring, self._session.cursor
        if len(cursor.selection) > 1:
            return f"{len(cursor.selection)} epochs selected"
        hypnogram, epoch = scoring.hypnogram, cursor.epoch
        text = _SOURCES[Source(hypnogram.sources[epoch])].format(
            Stage(hypnogram.stages[epoch]).label
        )
        if scoring.staging and scoring.learnt_epochs[epoch]:
            own = Stage(scoring.staging.hypnogram.stages[epoch])
            text += f" (was {own.label} before learning)"
        if (compared := self._session.compared) and not self._is_disputed():
            text += f" · {compared.on(epoch)}"
        return text

    def remarks(self) -> str:
        """A compared stage that differs, why the epoch is in the queue, and the scorer's note."""
        epoch, compared = self._session.cursor.epoch, self._session.compared
        dispute = [compared.on(epoch)] if compared and self._is_disputed() else []
        note = self._session.scoring.notes.get(epoch)
        reasons = [r for r in self._session.queue.reasons(epoch) if r != "not scored"]
        return " · ".join(dict.fromkeys([*dispute, *reasons, *([f"“{note}”"] if note else [])]))

    def chip(self, stage: Stage) -> QRectF:
        return QRectF(_PLACE_PX + stage * _CHIP_PX, 6, _CHIP_PX - 4, _HEIGHT_PX - 12)

    def event(self, event: QEvent) -> bool:
        # A narrow window cuts both lines short.
        if event.type() == QEvent.Type.ToolTip:
            self.setToolTip(plain_tool_tip(f"{self.status()}\n{self.remarks()}"))
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, night, epoch = current_theme(), self._session.night, self._session.cursor.epoch
        left = _PLACE_PX + len(STAGES) * _CHIP_PX + 10
        width = self.width() - left - 4
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), theme.window)
            painter.setFont(scaled_font(self, 1.15, bold=True))
            place = f"Epoch {epoch + 1} / {night.epoch_count}"
            draw_text(painter, QRectF(12, 5, _PLACE_PX - 14, 20), place, theme.text)
            painter.setFont(self.font())
            clock = clock_text(night.stored.entry.start, epoch * EPOCH_S)
            if (page_s := self._session.cursor.page_s) != EPOCH_S:
                clock += f" · {page_s}-s page"
            draw_text(painter, QRectF(12, 25, _PLACE_PX - 14, 18), clock, theme.muted)
            draw_text(painter, QRectF(left, 5, width, 20), self.status(), theme.text)
            draw_text(painter, QRectF(left, 25, width, 18), self.remarks(), theme.warning)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for stage in STAGES:
                self._draw_chip(painter, stage, epoch)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for stage in STAGES:
            if event.button() == Qt.MouseButton.LeftButton and self.chip(stage).contains(
                event.position()
            ):
                self.stage_clicked.emit(stage)

    def _is_disputed(self) -> bool:
        epoch, compared = self._session.cursor.epoch, self._session.compared
        mine = self._session.scoring.hypnogram.stages[epoch]
        return bool(compared and compared.hypnogram.stages[epoch] not in (mine, Stage.UNSCORED))

    def _draw_chip(self, painter: QPainter, stage: Stage, epoch: int) -> None:
        theme, hypnogram, box = current_theme(), self._session.scoring.hypnogram, self.chip(stage)
        colour, chance = theme.stages[stage], hypnogram.probabilities[epoch, stage]
        current = hypnogram.stages[epoch] == stage
        solid = current and hypnogram.by_person[epoch]
        painter.setPen(translucent(colour, 1) if current else Qt.PenStyle.NoPen)
        fill = (
            translucent(colour, 1 if solid else 0.25) if current else translucent(theme.raised, 1)
        )
        painter.setBrush(fill)
        painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
        ink = theme.canvas if solid else theme.text
        painter.setFont(scaled_font(self, 1.05, bold=True))
        known = bool(np.isfinite(chance))
        draw_text(painter, box.adjusted(0, 0, 0, -14 if known else 0), stage.label, ink, CENTRE)
        if known:
            painter.setFont(scaled_font(self, 0.85))
            ink = ink if current else theme.muted
            draw_text(painter, box.adjusted(0, 17, 0, 0), f"{chance:.0%}", ink, CENTRE)

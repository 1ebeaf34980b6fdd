"""The strips under the hypnogram: probabilities, spectrogram, flags and the clock."""

import math
from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from scorer_app.gui.state.session import Session
from scorer_app.gui.views.painting import CENTRE, argb, draw_pixels, draw_text
from scorer_app.gui.views.strip import Strip
from scorer_app.gui.views.strip_heights import StripHeight
from scorer_app.gui.views.viridis import viridis
from scorer_app.gui.widgets.controls import plain_tool_tip
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.step import Step
from scorer_app.signals.spectrogram import (
    Spectrogram,
    multitaper_spectrogram,
    spectrogram_channel,
)
from scorer_app.sleep.clock import clock_text, past_midnight_s, time_of_day
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.recording import Channel
from scorer_app.sleep.stage import EPOCH_S, STAGES, TOP_DOWN

_FLAG_LANE_PX = 14
_LABELLED_HZ = 5
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720, 1440, 2880)
_TICK_SPACING_PX = 70


class ProbabilityStrip(Strip):
    """The five probabilities, stacked."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, StripHeight(16, 32, growth=1))
        self.setToolTip("The model's probability of each stage, in the hypnogram's colours")

    def content(self) -> Hashable:
        return self._session.scoring.hypnogram

    def draw(self, painter: QPainter) -> None:
        theme, lane = current_theme(), self.lane(2, self.height() - 4)
        self.draw_label(painter, lane, "Model")
        if self._session.scoring.staging is None:
            draw_text(painter, lane, "Not auto-staged", theme.muted, CENTRE)
            return
        known = np.nan_to_num(self._session.scoring.hypnogram.probabilities[:, TOP_DOWN])
        stacked = np.add.reduceat(known, self.column_epochs()).cumsum(axis=1)
        rows = round(lane.height() * self.devicePixelRatioF())
        heights = (np.arange(rows)[:, None, None] + 0.5) / rows * stacked[:, -1:]
        colours = np.array([*(argb(theme.stages[stage], 0.55) for stage in TOP_DOWN), 0], np.uint32)
        draw_pixels(painter, lane, colours[np.minimum((heights >= stacked).sum(2), len(STAGES))])


class SpectrogramStrip(Strip):
    """The whole night's spectrogram of one EEG channel."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, StripHeight(30, 56, growth=4))
        self.spectrogram: Spectrogram | None = None
        self._label = ""
        self._chosen: tuple[Hashable, Channel | None] = (None, None)

    def needs(self) -> Iterator[Step[Spectrogram]]:
        """The step that computes the spectrogram, while it is missing."""
        night = self._session.night
        if (key := night.detection_key(night.stored.primary)) != self._chosen[0]:
            self._chosen = (key, spectrogram_channel(night.primary))
        channel = self._chosen[1]
        if channel is not None and channel.label != self._label:
            work = partial(multitaper_spectrogram, channel, night.epoch_count)
            yield Step("Drawing the spectrogram", work, partial(self._keep, channel.label))

    def content(self) -> Hashable:
        return self._label

    def draw(self, painter: QPainter) -> None:
        if (found := self.spectrogram) is None:
            return
        lane, (low_hz, top_hz) = self.lane(1, self.height() - 2), found.frequencies_hz[[0, -1]]
        self.draw_label(painter, self.lane(0, 14), f"{top_hz:.0f} Hz")
        self.draw_label(painter, self.lane(self.height() - 14, 14), f"{low_hz:.1f} Hz")
        for hz in range(_LABELLED_HZ, int(top_hz), _LABELLED_HZ):
            y = lane.bottom() - (hz - low_hz) / (top_hz - low_hz) * lane.height()
            if min(y - lane.top(), lane.bottom() - y) >= 20 and lane.height() >= 3 * top_hz:
                self.draw_label(painter, self.lane(y - 7, 14), f"{hz} Hz")
        power = np.fmax.reduceat(found.power_db, self.column_epochs(), axis=1)[::-1]
        low, high = found.levels_db
        shades = np.clip(np.nan_to_num((power - low) / (high - low)), 0, 1) * 255
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        draw_pixels(painter, lane, viridis()[shades.astype(np.uint8)] * np.isfinite(power))

    def _keep(self, label: str, spectrogram: Spectrogram) -> None:
        self._label, self.spectrogram = label, spectrogram
        self.setToolTip(plain_tool_tip(f"Multitaper spectrogram of {label}"))


class FlagStrip(Strip):
    """The flags through the night.

    A lane for each device: strong where every trace is flagged, grey where none has data.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session, StripHeight.fixed(_FLAG_LANE_PX * len(session.night.devices)))
        self.setToolTip("Artefact flags. Pale: some channels. Solid: all channels. Grey: no data.")

    def content(self) -> Hashable:
        night = self._session.night
        return self._session.montage, *map(night.flags, night.devices)

    def draw(self, painter: QPainter) -> None:
        theme, night = current_theme(), self._session.night
        shades = (argb(theme.grid), argb(theme.muted, 0.5), argb(theme.flag, 0.6), argb(theme.flag))
        for index, device in enumerate(night.devices):
            lane = self.lane(index * _FLAG_LANE_PX, _FLAG_LANE_PX)
            self.draw_label(painter, lane, device.label)
            if not (shown := self._session.montage.shown_flags(device, night.flags(device))):
                continue
            reasons = np.array(list(shown.values()))
            absent = (reasons == FlagReason.NO_DATA).all(axis=0)
            shade = np.select([absent, reasons.all(axis=0), reasons.any(axis=0)], [1, 3, 2])
            columns = np.maximum.reduceat(shade, self.column_epochs())
            draw_pixels(painter, lane.adjusted(0, 3, 0, -3), np.array(shades)[columns])


class ClockStrip(Strip):
    """Ticks and clock times along the night."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, StripHeight.fixed(18))

    def content(self) -> Hashable:
        return None

    def draw(self, painter: QPainter) -> None:
        theme, axis, start = current_theme(), self.axis, self._session.night.primary.start
        duration_s = axis.epoch_count * EPOCH_S
        wanted_s = duration_s * _TICK_SPACING_PX / axis.width
        step_s = 60 * next((m for m in _TICK_MINUTES if m * 60 >= wanted_s), _TICK_MINUTES[-1])
        clock = time_of_day(start)
        start_s = past_midnight_s(clock) if clock else 0
        first_s = math.ceil(start_s / step_s) * step_s - start_s
        for second in range(first_s, duration_s, step_s):
            x = axis.x_of(second / EPOCH_S)
            painter.fillRect(QRectF(round(x), 0, 1, 3), theme.muted)
            text = clock_text(start, second).rpartition(":")[0]
            if x + 16 < self.width():
                draw_text(painter, QRectF(x - 30, 3, 60, 14), text, theme.muted, CENTRE)

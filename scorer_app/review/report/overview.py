"""The report's picture of the night: hypnogram, who scored what, lanes and spectrogram."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize

from scorer_app.review.colours import STAGE_COLOURS
from scorer_app.review.report import typeface
from scorer_app.review.report.lanes import Lanes
from scorer_app.review.report.sheet import (
    BOTTOM,
    HEADING,
    INK,
    LEFT,
    MUTED,
    RULE,
    SMALL_SIZE,
    WASH,
    Point,
    Sheet,
)
from scorer_app.review.report.time_axis import PLOT_LEFT, PLOT_RIGHT, TimeAxis
from scorer_app.signals.spectrogram import Spectrogram
from scorer_app.sleep.event import LIGHTS_OFF, LIGHTS_ON
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, TOP_DOWN, Source, Stage
from scorer_app.sleep.statistics import lights_of

_BY_PERSON, _BY_MODEL = INK, "#b4c6dc"
_ROW = 5
_AXIS_HEIGHT = 7
_SPECTROGRAM_HEIGHT = 30
_MOST_COLUMNS = 1800


def draw_overview(
    sheet: Sheet,
    axis: TimeAxis,
    hypnogram: Hypnogram,
    lanes: Lanes,
    spectrogram: Spectrogram | None,
) -> None:
    """Draw the overview of the night.

    All on one time axis, unless the spectrogram has to go on the next page.
    """
    sheet.keep_together(HEADING + _ROW * len(TOP_DOWN) + 6.4 + lanes.height + _AXIS_HEIGHT)
    sheet.heading("Night overview")
    _legend(sheet, sheet.y - 3.4)
    _stages(sheet, axis, hypnogram)
    _sources(sheet, axis, hypnogram)
    lanes.draw(sheet)
    if sheet.y + _SPECTROGRAM_HEIGHT + _AXIS_HEIGHT > BOTTOM:
        axis.draw(sheet)
        if spectrogram is None:
            return
        sheet.keep_together(HEADING + _SPECTROGRAM_HEIGHT + _AXIS_HEIGHT)
        sheet.heading("Spectrogram")
    if spectrogram is None:
        sheet.text(PLOT_LEFT, sheet.y + 4, "There is no EEG for a spectrogram.", colour=MUTED)
        sheet.y += 7
        sheet.rule(sheet.y, PLOT_LEFT, PLOT_RIGHT)
    else:
        _spectrogram(sheet, spectrogram)
    axis.draw(sheet)


def _legend(sheet: Sheet, baseline: float) -> None:
    right: float = PLOT_RIGHT
    for name, colour in (("Unscored", WASH), ("Automatic", _BY_MODEL), ("Scorer", _BY_PERSON)):
        sheet.text(right, baseline, name, SMALL_SIZE, MUTED, align="right")
        right -= typeface.width_mm(name, SMALL_SIZE) + 1.2
        sheet.boxes([(right - 4, baseline - 1.9, right, baseline + 0.1)], colour)
        right -= 8


def _stages(sheet: Sheet, axis: TimeAxis, hypnogram: Hypnogram) -> None:
    top, bottom = sheet.y + 1, sheet.y + 1 + _ROW * len(TOP_DOWN)
    rows = {stage: top + _ROW * (row + 0.5) for row, stage in enumerate(TOP_DOWN)}
    sheet.boxes(axis.spans(hypnogram.stages == Stage.UNSCORED, top, bottom), WASH)
    sheet.lines([[(axis.x(t), top), (axis.x(t), bottom)] for t in axis.ticks()], WASH)
    for stage, y in rows.items():
        sheet.rule(y, PLOT_LEFT, PLOT_RIGHT, WASH)
        sheet.text(PLOT_LEFT - 2, y + 1, stage.label, align="right")

    paths: list[list[Point]] = [[]]
    for first, count, stage in hypnogram.runs():
        if stage is Stage.UNSCORED:
            paths.append([])
        else:
            paths[-1] += [(axis.x(e * EPOCH_S), rows[stage]) for e in (first, first + count)]
    sheet.lines(filter(None, paths), MUTED, 0.35 if len(hypnogram) < 2000 else 0.1)
    for stage, y in rows.items():
        half = 1.3 if stage is Stage.R else 0.65
        sheet.boxes(axis.spans(hypnogram.stages == stage, y - half, y + half), STAGE_COLOURS[stage])

    _lights(sheet, axis, hypnogram, top, bottom)
    sheet.y = bottom + 1


def _lights(sheet: Sheet, axis: TimeAxis, hypnogram: Hypnogram, top: float, bottom: float) -> None:
    for label, second in zip((LIGHTS_OFF, LIGHTS_ON), lights_of(hypnogram), strict=True):
        if second is not None and 0 <= second <= axis.duration_s:
            x, inward = axis.x(second), 1 if label == LIGHTS_OFF else -1
            sheet.lines([[(x, top), (x, bottom)]], INK, 0.7, "--")
            sheet.text(
                x + inward, top + 1.2, label, 6, MUTED, align="left" if inward > 0 else "right"
            )


def _sources(sheet: Sheet, axis: TimeAxis, hypnogram: Hypnogram) -> None:
    top, bottom = sheet.y, sheet.y + 2.4
    sheet.text(LEFT, top + 2.1, "Scored by", SMALL_SIZE, MUTED)
    sheet.boxes([(PLOT_LEFT, top, PLOT_RIGHT, bottom)], WASH)
    sheet.boxes(axis.spans(hypnogram.sources == Source.MODEL, top, bottom), _BY_MODEL)
    sheet.boxes(axis.spans(hypnogram.by_person, top, bottom), _BY_PERSON)
    sheet.y = bottom + 2


def _spectrogram(sheet: Sheet, spectrogram: Spectrogram) -> None:
    top, bottom = sheet.y, sheet.y + _SPECTROGRAM_HEIGHT
    colours = colormaps["viridis"].with_extremes(bad=RULE)
    power = np.ma.masked_invalid(spectrogram.power_db)
    if power.shape[1] > _MOST_COLUMNS:
        firsts = np.linspace(0, power.shape[1], _MOST_COLUMNS, endpoint=False).astype(int)
        counts = np.add.reduceat(~np.ma.getmaskarray(power), firsts, axis=1, dtype=int)
        power = np.ma.divide(np.add.reduceat(power.filled(0), firsts, axis=1), counts)
    scale = Normalize(*spectrogram.levels_db)
    sheet.image((PLOT_LEFT, top, PLOT_RIGHT, bottom), colours(scale(power), bytes=True))

    low, high = spectrogram.band_hz
    for hertz in range(5, math.floor(high) + 1, 5) if high > 15 else range(2, math.ceil(high), 2):
        y = bottom - _SPECTROGRAM_HEIGHT * (hertz - low) / (high - low)
        sheet.rule(y, PLOT_LEFT - 1, PLOT_LEFT, MUTED)
        sheet.text(PLOT_LEFT - 2, y + 0.9, str(hertz), SMALL_SIZE, MUTED, align="right")
    used = sheet.text(LEFT, top + 11, spectrogram.label, SMALL_SIZE, MUTED, room=15.5, lines=3)
    sheet.text(LEFT, top + 11 + 4 * used, "Hz", SMALL_SIZE, MUTED)

    bar = PLOT_RIGHT + 2
    sheet.image((bar, top, bar + 2, bottom), colours(np.linspace(0, 1, 64)[:, None], bytes=True))
    least, most = (f"{round(level)}".replace("-", "−") for level in spectrogram.levels_db)
    for y, label in ((top + 2, most), ((top + bottom) / 2 + 1, "dB"), (bottom, least)):
        sheet.text(bar + 3, y, label, SMALL_SIZE, MUTED)
    sheet.y = bottom

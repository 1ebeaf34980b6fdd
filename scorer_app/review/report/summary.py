"""The report's words and figures: title, particulars, statistics, remarks and footer."""

import datetime
import math

import numpy as np

from scorer_app import __version__
from scorer_app.review.colours import STAGE_COLOURS
from scorer_app.review.report import typeface
from scorer_app.review.report.data import ReportData
from scorer_app.review.report.sheet import (
    ACCENT,
    BOTTOM,
    HEADING,
    LEFT,
    LINE,
    MUTED,
    RIGHT,
    SMALL_SIZE,
    TEXT_SIZE,
    WARNING,
    WASH,
    Sheet,
)
from scorer_app.review.report.time_axis import PLOT_LEFT, TimeAxis
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, STAGES, Source, Stage
from scorer_app.sleep.statistics import SleepStatistics, lights_of
from scorer_app.wording import counted

TITLE = "Sleep scoring report"
TABLE_ROW = 4.5
MIDDLE = 100

_SYNTHETIC = "Synthetic recording: computer-generated signals, not from a real person"
_DISCLAIMER = (
    "Sleep Scorer is not a medical device, and this report is not a diagnosis. "
    "A qualified person must review the scoring."
)
_MISSING = "–"
_MOST_REMARK_LINES = 6


def draw_title(sheet: Sheet, data: ReportData) -> None:
    _draw_lab(sheet, data.heading)
    sheet.y += 6
    sheet.text(LEFT, sheet.y, TITLE, 17, bold=True)
    status, colour = _status(data)
    sheet.text(RIGHT, sheet.y, status, 9, colour, bold=True, align="right")
    sheet.y += 3
    sheet.lines([[(LEFT, sheet.y), (RIGHT, sheet.y)]], ACCENT, 1.2)
    if data.synthetic:
        sheet.boxes([(LEFT, sheet.y + 1.5, RIGHT, sheet.y + 7)], "#fdf0dc")
        sheet.text(LEFT + 2, sheet.y + 5.3, _SYNTHETIC, colour=WARNING, bold=True)
        sheet.y += 7
    sheet.y += 1


def draw_particulars(sheet: Sheet, data: ReportData, axis: TimeAxis) -> None:
    rows = [
        ("Subject", data.subject),
        *data.identity,
        ("Recorded", _recorded(axis)),
        ("Scorer", data.scorer),
        ("Model", data.model),
        ("", data.model_description),
        ("Learning", data.learning),
        ("Reviewed", _reviewed(data.hypnogram)),
        ("Signed off", data.sign_off),
        ("Headband", data.alignment),
    ]
    for heading, value in rows:
        if value:
            sheet.text(LEFT, sheet.y + LINE, heading, colour=MUTED)
            used = sheet.text(PLOT_LEFT, sheet.y + LINE, value, room=RIGHT - PLOT_LEFT, lines=2)
            sheet.y += used * LINE + 0.4


def draw_summary(sheet: Sheet, summary: str) -> None:
    """Draw the technologist's summary whole, however long, and with its own line breaks."""
    if summary:
        sheet.keep_together(HEADING + 2 * LINE)
        sheet.heading("Technologist's summary")
        for line in _paragraphs(summary, TEXT_SIZE):
            sheet.keep_together(LINE)
            sheet.text(LEFT, sheet.y + 2.6, line)
            sheet.y += LINE if line else LINE / 2


def draw_figure(
    sheet: Sheet, y: float, left: float, right: float, name: str, value: float | None, unit: str
) -> None:
    """Draw one ruled row of a table."""
    sheet.text(left, y, name)
    sheet.text(right - 8, y, figure_text(value), bold=value is not None, align="right")
    sheet.text(right - 6.5, y, "" if value is None else unit, colour=MUTED)
    sheet.rule(y + 1.3, left, right, WASH)


def draw_statistics(
    sheet: Sheet, hypnogram: Hypnogram, figures: SleepStatistics, axis: TimeAxis
) -> None:
    sheet.keep_together(HEADING + 8 * TABLE_ROW)
    sheet.heading("Sleep statistics", _period(hypnogram, axis))
    # With no stage at all, a total sleep time of 0 would read as a night without sleep.
    is_scored = any(figures.stage_min.values())
    rows = (
        ("Total recording time", figures.trt_min, "min"),
        ("Total sleep time", figures.tst_min if is_scored else None, "min"),
        ("Sleep efficiency", figures.sleep_efficiency_pct if is_scored else None, "%"),
        ("Sleep latency", figures.sleep_latency_min, "min"),
        ("REM latency, from sleep onset", figures.rem_latency_min, "min"),
        ("Wake after sleep onset", figures.waso_min, "min"),
        ("Arousal index", figures.arousal_index, "/h"),
    )
    baselines = [sheet.y + 2.6 + row * TABLE_ROW for row in range(len(rows))]
    for y, row in zip(baselines, rows, strict=True):
        draw_figure(sheet, y, LEFT, MIDDLE - 9, *row)
        sheet.rule(y + 1.3, MIDDLE, RIGHT, WASH)

    minutes_x, share_x, bar_x = MIDDLE + 29, MIDDLE + 50, MIDDLE + 54
    sheet.text(MIDDLE, baselines[0], "Stage", colour=MUTED)
    sheet.text(minutes_x, baselines[0], "Minutes", colour=MUTED, align="right")
    sheet.text(share_x, baselines[0], "% of sleep", colour=MUTED, align="right")
    for y, stage in zip(baselines[1:], STAGES, strict=False):
        minutes, share = figures.stage_min[stage.label], figures.stage_pct.get(stage.label)
        sheet.text(MIDDLE, y, stage.label)
        sheet.text(minutes_x, y, figure_text(minutes if is_scored else None), align="right")
        sheet.text(share_x, y, "" if stage is Stage.W else figure_text(share), align="right")
        if share:
            end = bar_x + (RIGHT - bar_x) * share / 100
            sheet.boxes([(bar_x, y - 2.1, end, y + 0.1)], STAGE_COLOURS[stage])
    sheet.text(MIDDLE, baselines[-1], "Unscored")
    sheet.text(minutes_x, baselines[-1], figure_text(figures.unscored_min), align="right")
    sheet.y = baselines[-1] + 1.3


def draw_remarks(
    sheet: Sheet, title: str, rows: list[tuple[str, str]], room: float = math.inf
) -> None:
    """Draw captioned paragraphs while they fit in `room` and on the pages, then how many do not."""
    if not rows:
        return
    left = LEFT + max(typeface.width_mm(caption, TEXT_SIZE) for caption, _ in rows) + 3
    for done, (caption, text) in enumerate(rows):
        lines = typeface.wrapped(text, RIGHT - left, TEXT_SIZE, _MOST_REMARK_LINES)
        height = len(lines) * LINE + 0.6
        if done == 0:
            sheet.keep_together(HEADING + height)
            sheet.heading(title)
        sheet.keep_together(height)
        if height + LINE > min(room, sheet.room):
            more = f"{len(rows) - done} more did not fit in this report."
            sheet.text(LEFT, sheet.y + 2.6, more, colour=WARNING)
            sheet.y += LINE
            return
        sheet.text(LEFT, sheet.y + 2.6, caption, colour=MUTED)
        sheet.text(left, sheet.y + 2.6, text, room=RIGHT - left, lines=_MOST_REMARK_LINES)
        sheet.y += height
        room -= height


def draw_footers(sheet: Sheet, data: ReportData, axis: TimeAxis) -> None:
    """Draw a footer on each page that says whose it is, should they come apart."""
    names = [data.subject and f"Subject {data.subject}", *(name for _, name in data.identity[:1])]
    whose = " · ".join(filter(None, names)) or "Patient not named"
    about = f"{'Synthetic · ' if data.synthetic else ''}{_began(axis)} · {whose}"
    made = f"Sleep Scorer {__version__} · {datetime.datetime.now():%Y-%m-%d %H:%M}"
    for page in range(len(sheet.pages)):
        sheet.turn_to(page)
        sheet.rule(BOTTOM + 2)
        sheet.text(LEFT, BOTTOM + 5.5, _DISCLAIMER, SMALL_SIZE, MUTED)
        sheet.text(LEFT, BOTTOM + 9, about, SMALL_SIZE, MUTED, room=100)
        place = f"{made} · Page {page + 1} of {len(sheet.pages)}"
        sheet.text(RIGHT, BOTTOM + 9, place, SMALL_SIZE, MUTED, align="right")


def figure_text(value: float | None) -> str:
    return _MISSING if value is None else f"{value:.1f}"


def share_text(count: int, total: int) -> str:
    """A percentage that reads 0 or 100 only when it is."""
    percent = round(100 * count / total) if total else 0
    if 0 < count < total and percent in (0, 100):
        return ">99%" if percent else "<1%"
    return f"{percent}%"


def _draw_lab(sheet: Sheet, heading: str) -> None:
    """Its first line is the lab's name."""
    name, _, rest = heading.partition("\n")
    for text, size, colour, is_name in ((name, 10, ACCENT, True), (rest, SMALL_SIZE, MUTED, False)):
        for line in filter(None, _paragraphs(text, size, is_name)):
            sheet.keep_together(LINE)
            sheet.text(LEFT, sheet.y + 1, line, size, colour, bold=is_name)
            sheet.y += size * 0.45
    sheet.y += 1 if heading else 0


def _paragraphs(text: str, size: float, bold: bool = False) -> list[str]:
    return [
        line
        for paragraph in text.splitlines()
        for line in typeface.wrapped(paragraph, RIGHT - LEFT, size, len(paragraph) + 1, bold)
    ]


def _status(data: ReportData) -> tuple[str, str]:
    if data.sign_off:
        return "Signed off", ACCENT
    if (data.hypnogram.stages == Stage.UNSCORED).all():
        return "Not scored", WARNING
    if data.hypnogram.by_person.any():
        return "Not signed off", WARNING
    return "Automatic, not reviewed", WARNING


def _began(axis: TimeAxis) -> str:
    if isinstance(axis.start, datetime.datetime):
        return f"{axis.start:%Y-%m-%d %H:%M}"
    return f"{axis.start:%H:%M}, date unknown" if axis.start else "Start unknown"


def _recorded(axis: TimeAxis) -> str:
    hours, minutes = divmod(axis.duration_s / 60, 60)
    length = f"{hours:.0f} h {minutes:g} min" if hours else f"{minutes:g} min"
    epochs = f"{counted(axis.epoch_count, 'epoch')} of {EPOCH_S} s"
    return f"{_began(axis)} · {length} · {epochs}"


def _reviewed(hypnogram: Hypnogram) -> str:
    counts = np.bincount(hypnogram.sources, minlength=len(Source)).tolist()
    parts = {
        "confirmed": counts[Source.CONFIRMED],
        "scored manually": counts[Source.CORRECTED],
        "imported": counts[Source.IMPORTED],
        "automatic only": counts[Source.MODEL],
        "not scored": counts[Source.NONE],
    }
    detail = ", ".join(f"{count:,} {name}" for name, count in parts.items() if count)
    return f"{share_text(int(hypnogram.by_person.sum()), len(hypnogram))} of the epochs: {detail}"


def _period(hypnogram: Hypnogram, axis: TimeAxis) -> str:
    off, on = lights_of(hypnogram)
    if off is None and on is None:
        return "Over the whole recording: lights off and on are not marked"
    first = "the start" if off is None else f"lights off at {axis.moment(off)}"
    last = "the end" if on is None else f"lights on at {axis.moment(on)}"
    return f"From {first} to {last}"

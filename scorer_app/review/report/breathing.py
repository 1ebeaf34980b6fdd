"""The report's figures of breathing, oxygen and legs."""

from scorer_app.review.report.sheet import HEADING, LEFT, MUTED, RIGHT, WASH, Sheet
from scorer_app.review.report.summary import MIDDLE, TABLE_ROW, draw_figure, figure_text
from scorer_app.sleep.breathing.figures import BreathingFigures

_COLUMNS = {"": "All", "_rem": "REM", "_nrem": "NREM", "_supine": "Supine"}
_COLUMN_MM = 13.5
_LEFT_END = MIDDLE - 9


def draw_breathing(sheet: Sheet, figures: BreathingFigures) -> None:
    """Draw the night's breathing figures, if it has any."""
    if all(value is None for _, value, _ in figures.breathing_rows()):
        return
    oxygen = (
        ("Desaturations ≥3% (ODI 3)", figures.odi_3, "/h"),
        ("Desaturations ≥4% (ODI 4)", figures.odi_4, "/h"),
        ("Mean SpO2", figures.spo2_mean, "%"),
        ("Lowest SpO2", figures.spo2_min, "%"),
        ("Time under 90% (T90)", figures.t90_min, "min"),
    )
    sheet.keep_together(HEADING + len(oxygen) * TABLE_ROW)
    sheet.heading(
        "Respiration, oximetry and leg movements",
        "During sleep. A dash means not scored or not recorded",
    )
    baselines = [sheet.y + 2.6 + row * TABLE_ROW for row in range(len(oxygen))]
    for y, row in zip(baselines, oxygen, strict=True):
        draw_figure(sheet, y, MIDDLE, RIGHT, *row)

    places = [_LEFT_END - 1 - _COLUMN_MM * back for back in reversed(range(len(_COLUMNS)))]
    sheet.text(LEFT, baselines[0], "Events per hour", colour=MUTED)
    for x, title in zip(places, _COLUMNS.values(), strict=True):
        sheet.text(x, baselines[0], title, colour=MUTED, align="right")
    indices = {
        "AHI": [getattr(figures, f"ahi{part}") for part in _COLUMNS],
        "RDI": [getattr(figures, f"rdi{part}") for part in _COLUMNS],
        "PLM index": [figures.plm_index],
    }
    for y, (name, values) in zip(baselines[1:], indices.items(), strict=False):
        sheet.text(LEFT, y, name)
        for x, value in zip(places, values, strict=False):
            is_main = x == places[0] and value is not None
            sheet.text(x, y, figure_text(value), bold=is_main, align="right")
    for y in baselines[: len(indices) + 1]:
        sheet.rule(y + 1.3, LEFT, _LEFT_END, WASH)
    sheet.y = baselines[-1] + 1.3

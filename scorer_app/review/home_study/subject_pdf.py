"""A person's nights on A4 pages, under their code. No file or night is named."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from scorer_app import __version__
from scorer_app.atomic import atomic_path
from scorer_app.progress import Progress, no_progress
from scorer_app.review.colours import STAGE_COLOURS
from scorer_app.review.home_study.charts import AXIS_HEIGHT, TREND_HEIGHT, Inks, SubjectCharts
from scorer_app.review.home_study.subject import Subject
from scorer_app.review.report.pdf import DRAWING
from scorer_app.review.report.privacy import withholding

if TYPE_CHECKING:
    from scorer_app.review.report.sheet import Sheet


def write_subject_report(subject: Subject, path: Path, progress: Progress = no_progress) -> None:
    """Write a subject's PDF. On any thread. The file is whole or untouched."""
    from matplotlib import style
    from matplotlib.backends.backend_pdf import PdfPages

    metadata = {"Title": f"Nights of {subject.code}", "Creator": f"Sleep Scorer {__version__}"}
    with (
        DRAWING,
        style.context("default"),
        atomic_path(path) as scratch,
        PdfPages(scratch, metadata=metadata) as pdf,
    ):
        for sheet in _sheets(_fit_to_print(subject), progress):
            for page in sheet.pages:
                pdf.savefig(page)


def _fit_to_print(subject: Subject) -> Subject:
    """A night's name is often its file's, which may be the patient's."""
    printable = withholding(n.entry.name.replace(subject.code, " ") for n in subject.nights)
    nights = (replace(n, left_out=n.left_out and printable(n.left_out)) for n in subject.nights)
    return replace(subject, nights=tuple(nights))


def _sheets(subject: Subject, progress: Progress) -> Iterator["Sheet"]:
    """One page at a time, so that months of nights take no more memory than a week."""
    from scorer_app.review.report import sheet as paper

    inks = Inks(paper.INK, paper.MUTED, paper.RULE, paper.ACCENT, paper.WARNING, STAGE_COLOURS)
    charts = SubjectCharts(subject, inks, paper.LEFT, paper.RIGHT)
    sheet, page = paper.Sheet(), 1

    def room_for(height: float) -> Iterator["Sheet"]:
        nonlocal sheet, page
        if sheet.y + height > paper.BOTTOM:
            yield _with_footer(sheet, subject, page)
            sheet, page = paper.Sheet(), page + 1

    _draw_head(sheet, subject, charts)
    for number, night in enumerate(subject.nights, 1):
        progress(number / len(subject.nights), "Drawing the nights")
        yield from room_for(charts.night_height)
        if number == 1 or sheet.y == paper.TOP:
            charts.draw_axis(sheet, sheet.y)
            sheet.y += AXIS_HEIGHT
        charts.draw_night(sheet, night, f"Night {number}", sheet.y)
        sheet.y += charts.night_height
    sheet.rule(sheet.y)
    sheet.y += 2
    for number, night in enumerate(subject.nights, 1):
        if night.left_out is not None:
            yield from room_for(4 * paper.LINE)
            reason = f"Night {number} is left out: {night.left_out}"
            sheet.y += paper.LINE * sheet.text(paper.LEFT, sheet.y + paper.LINE, reason, lines=3)
    yield _with_footer(sheet, subject, page)


def _draw_head(sheet: "Sheet", subject: Subject, charts: SubjectCharts) -> None:
    from scorer_app.review.report.sheet import ACCENT, LEFT, LINE, MUTED, WARNING

    sheet.y += 6
    sheet.text(LEFT, sheet.y, f"Nights of {subject.code}", 16, ACCENT, bold=True)
    sheet.y += 2
    for text, colour in ((subject.overview, MUTED), *((c, WARNING) for c in subject.cautions)):
        sheet.y += LINE * sheet.text(LEFT, sheet.y + LINE, text, colour=colour, lines=2)
    sheet.heading("Trends", "Mean ± standard deviation; the dashed line is the mean")
    charts.draw_trends(sheet, sheet.y, columns=3)
    sheet.y += 2 * TREND_HEIGHT - 3
    sheet.heading("Hypnograms", "Grey is unscored; dashed lines mark lights off and on")


def _with_footer(sheet: "Sheet", subject: Subject, page: int) -> "Sheet":
    from scorer_app.review.report.sheet import BOTTOM, LEFT, MUTED, RIGHT, SMALL_SIZE

    made = f"{subject.code} · Sleep Scorer {__version__} · For research, not for diagnosis"
    sheet.text(LEFT, BOTTOM + 8, made, SMALL_SIZE, MUTED, room=160)
    sheet.text(RIGHT, BOTTOM + 8, f"Page {page}", SMALL_SIZE, MUTED, align="right")
    return sheet

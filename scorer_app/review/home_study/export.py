"""One export of a study: every night's hypnogram, its report if asked, and the table."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.home_study.export_folder import file_stems, make_room
from scorer_app.review.home_study.subject import SubjectReader
from scorer_app.review.home_study.subject_pdf import write_subject_report
from scorer_app.review.home_study.summary import summarise
from scorer_app.review.home_study.table import (
    ExportedNight,
    row_of,
    write_dictionary,
    write_measures,
)
from scorer_app.review.home_study.triage import in_study_order
from scorer_app.review.loading import open_stored
from scorer_app.review.measures.columns import Value
from scorer_app.review.measures.measuring import measure_night
from scorer_app.review.measures.night import night_measures
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import breathing_step, prepare
from scorer_app.review.report.data import report_of_night
from scorer_app.review.report.pdf import write_report
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.subject_nights import person_key
from scorer_app.workspace.workspace import Workspace

_HYPNOGRAMS, _REPORTS, _SUBJECTS = "hypnograms", "reports", "subjects"


@dataclass(frozen=True)
class ExportOptions:
    """What is written beside the hypnograms and the table."""

    reports: bool = False
    densities: bool = True
    """Whether spindles and slow waves are counted, if YASA is installed."""


@dataclass
class Exported:
    """How many rows were written, and what is missing from them."""

    rows: int = 0
    warnings: list[str] = field(default_factory=list)


def export_nights(
    workspace: Workspace,
    entries: Iterable[NightEntry],
    folder: Path,
    options: ExportOptions,
    progress: Progress = no_progress,
) -> Exported:
    """Export the nights into a folder.

    A night whose recording is away still gets its hypnogram and its row.
    """
    nights, exported = in_study_order(entries), Exported()
    stems = file_stems([night.name for night in nights])
    codes = list({person_key(n.subject): n.subject for n in nights if n.subject.strip()}.values())
    people = dict(zip(codes, file_stems(codes), strict=True)) if options.reports else {}
    names = [f"{_HYPNOGRAMS}/{stem}.csv" for stem in stems]
    names += [f"{_REPORTS}/{stem}.pdf" for stem in stems if options.reports]
    make_room(folder, [*names, *(f"{_SUBJECTS}/{stem}.pdf" for stem in people.values())])
    write_dictionary(folder)

    rows, steps = [], len(nights) + len(people)
    for done, (entry, stem) in enumerate(zip(nights, stems, strict=True)):
        share = part_of(progress, done / steps, (done + 1) / steps)
        share(0, f"Exporting {entry.name}")
        writer = _NightWriter(workspace, entry, folder, stem, options)
        if row := writer.write(share):
            rows.append(row)
        exported.warnings += (f"{entry.name}: {warning}" for warning in writer.warnings)
    for done, (code, stem) in enumerate(people.items(), len(nights)):
        progress(done / steps, f"Drawing the nights of {code}")
        reader = SubjectReader(workspace, code)
        write_subject_report(reader.with_wrists(reader.read()), folder / _SUBJECTS / f"{stem}.pdf")
    write_measures(folder, rows)
    exported.rows = len(rows)
    return exported


class _NightWriter:
    def __init__(
        self,
        workspace: Workspace,
        entry: NightEntry,
        folder: Path,
        stem: str,
        options: ExportOptions,
    ) -> None:
        self._workspace, self._id, self._options = workspace, entry.id, options
        self._folder, self._stem = folder, stem
        self._unread = ""
        self.warnings: list[str] = []

    def write(self, progress: Progress) -> list[Value] | None:
        """The night's files and its row, from one reading of its scoring."""
        opened = self._measured(part_of(progress, 0, 0.6))
        night = opened.stored if opened else self._workspace.night(self._id)
        if night.blind_scoring:
            self.warnings.append("It is left out of the export while you score it blind.")
            return None
        measures = night_measures(self._workspace, night)
        hypnogram_file, report_file = f"{_HYPNOGRAMS}/{self._stem}.csv", None
        write_scoring(measures.hypnogram, self._folder / hypnogram_file)
        if opened and self._options.reports:
            report_file = self._report(opened, part_of(progress, 0.6, 1))
        if self._unread and self._options.reports:
            self.warnings.append(f"It has no report. {self._unread}")
        if self._unread and measures.main.power is None:
            self.warnings.append(f"Its EEG is not measured. {self._unread}")
        summary = summarise(self._workspace, night)
        return row_of(ExportedNight(night, summary, measures, hypnogram_file, report_file))

    def _measured(self, progress: Progress) -> OpenNight | None:
        try:
            # Not searched for: with a drive unplugged, that would take seconds for every night.
            if not (path := self._workspace.nights.recordings(self._id)[0].path).exists():
                raise ScorerError(f"{path.name} has been moved or deleted.", "")
            night = open_stored(self._workspace, self._id, part_of(progress, 0, 0.1))
            measure_night(night, part_of(progress, 0.1, 0.9), waves=self._options.densities)
            if night.breathing is None:
                breathing_step(night).run(part_of(progress, 0.9, 1))
        except ScorerError as error:
            self._unread = error.cause
            return None
        return night

    def _report(self, night: OpenNight, progress: Progress) -> str | None:
        name = f"{_REPORTS}/{self._stem}.pdf"
        try:
            prepare(night, part_of(progress, 0, 0.4))
            write_report(report_of_night(night), self._folder / name, part_of(progress, 0.4, 1))
        except ScorerError as error:
            self.warnings.append(f"It has no report. {error.cause}")
            return None
        return name

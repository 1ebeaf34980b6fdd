"""Writing a report as A4 pages."""

import threading
from dataclasses import replace
from pathlib import Path

from scorer_app import __version__
from scorer_app.atomic import atomic_path
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.report.data import DeviceSignals, Note, ReportData
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.spectrogram import Spectrogram, multitaper_spectrogram, spectrogram_channel
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.sleep.statistics import SleepStatistics, lights_of, sleep_statistics

_Flagged = list[tuple[DeviceSignals, Flags]]

_WARNINGS_ROOM_MM = 45
DRAWING = threading.Lock()
"""Held while drawing: matplotlib's settings and fonts belong to the whole process."""


def write_report(data: ReportData, path: Path, progress: Progress = no_progress) -> None:
    """Write a night's PDF. On any thread. The file is whole or untouched."""
    flagged: _Flagged = []
    each = 0.6 / len(data.devices)
    for done, signals in enumerate(data.devices):
        share = part_of(progress, done * each, (done + 1) * each)
        flags = signals.flags or flag_recording(signals.recording, progress=share)
        flagged.append((signals, flags))
    spectrogram = _spectrogram(flagged, part_of(progress, 0.6, 0.65))
    breathing = data.breathing(part_of(progress, 0.65, 0.7))
    progress(0.7, "Drawing the report")
    with DRAWING:
        _draw(data, flagged, spectrogram, breathing, path, part_of(progress, 0.8, 1))


def _draw(
    data: ReportData,
    flagged: _Flagged,
    spectrogram: Spectrogram | None,
    breathing: BreathingSignals,
    path: Path,
    progress: Progress,
) -> None:
    # Imported here so that the window, which imports this module, starts without matplotlib.
    from matplotlib import style
    from matplotlib.backends.backend_pdf import PdfPages

    from scorer_app.review.report import overview, quality, summary
    from scorer_app.review.report.breathing import draw_breathing
    from scorer_app.review.report.lanes import Lanes
    from scorer_app.review.report.sheet import Sheet
    from scorer_app.review.report.time_axis import TimeAxis

    hypnogram = data.hypnogram
    # Given, so that no caution repeats what the statistics' heading says of the lights.
    figures = sleep_statistics(hypnogram, *lights_of(hypnogram), breathing)
    axis = TimeAxis(data.devices[0].recording.start, len(hypnogram))
    cautions = [("•", text) for text in _cautions(data, figures)]
    notes = [
        (f"{axis.moment(note.epoch * EPOCH_S)} · epoch {note.epoch + 1}", _note_text(note))
        for note in data.notes
    ]
    title = summary.TITLE + (" (synthetic)" if data.synthetic else "")
    metadata = {"Title": title, "Creator": f"Sleep Scorer {__version__}"}
    with style.context("default"):
        sheet = Sheet()
        summary.draw_title(sheet, data)
        summary.draw_particulars(sheet, data, axis)
        summary.draw_summary(sheet, data.summary)
        summary.draw_statistics(sheet, hypnogram, figures, axis)
        draw_breathing(sheet, figures)
        lanes = Lanes(axis, hypnogram, breathing)
        overview.draw_overview(sheet, axis, hypnogram, lanes, spectrogram)
        sheet.allow_one_more_page()
        quality.draw_quality(sheet, axis, flagged)
        summary.draw_remarks(sheet, "Cautions", cautions, _WARNINGS_ROOM_MM)
        summary.draw_remarks(sheet, "Scorer's notes", notes)
        summary.draw_footers(sheet, data, axis)
        with atomic_path(path) as scratch, PdfPages(scratch, metadata=metadata) as pdf:
            for done, page in enumerate(sheet.pages):
                progress(done / len(sheet.pages), "Writing the report")
                pdf.savefig(page)


def _spectrogram(flagged: _Flagged, progress: Progress) -> Spectrogram | None:
    """From an EEG that is mostly usable, if any device on the scoring's clock has one."""
    for least_usable in (0.5, 0.0):
        for signals, flags in flagged:
            recording = signals.recording
            poor = {label for label in flags.reasons if flags.usable_share(label) < least_usable}
            good = tuple(channel for channel in recording.channels if channel.label not in poor)
            channel = spectrogram_channel(replace(recording, channels=good))
            if channel and signals.on_epochs:
                return multitaper_spectrogram(channel, recording.epoch_count, progress)
    return None


def _cautions(data: ReportData, figures: SleepStatistics) -> list[str]:
    cautions = list(dict.fromkeys([*data.warnings, *figures.warnings]))
    if figures.unscored_min and any(figures.stage_min.values()):
        minutes = f"{figures.unscored_min:.1f} min"
        cautions.insert(0, f"{minutes} are unscored, and count as neither sleep nor wake.")
    return cautions


def _note_text(note: Note) -> str:
    return f"(Unsure) {note.text}" if note.unsure else note.text

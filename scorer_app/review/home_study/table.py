"""The table of a study: a row a night, and a dictionary of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.formats.csv_table import write_table
from scorer_app.review.home_study.export_folder import (
    DICTIONARY_HEADINGS,
    DICTIONARY_NAME,
    TABLE_NAME,
)
from scorer_app.review.home_study.summary import NightSummary
from scorer_app.review.measures.columns import COLUMNS, Column, Value, measures_row
from scorer_app.review.measures.night import NightMeasures
from scorer_app.workspace.night import Night

_STALE = "The alignment, channels or flags have changed since the model staged the night."


@dataclass(frozen=True, eq=False)
class ExportedNight:
    """All that a row is read from."""

    night: Night
    summary: NightSummary
    measures: NightMeasures
    hypnogram_file: str
    report_file: str | None


def _start(row: ExportedNight) -> Value:
    start = row.night.entry.start
    return None if start is None else start.isoformat()


def _model(row: ExportedNight) -> Value:
    staging = row.night.main_scoring.staging
    return staging.model if staging else None


def _learning(row: ExportedNight) -> Value:
    scoring = row.night.main_scoring
    return _yes(scoring.learns) if scoring.staging else None


def _staged_from(row: ExportedNight) -> Value:
    staging = row.night.main_scoring.staging
    return ", ".join(staging.channels) if staging else None


def _warnings(row: ExportedNight) -> Value:
    of_measures = (warning for eeg in row.measures.eeg.values() for warning in eeg.warnings())
    stale = [_STALE] * row.summary.stale
    return " | ".join(dict.fromkeys((*stale, *row.summary.warnings, *of_measures)))


def _rounded(value: float | None, times: float = 1) -> Value:
    return None if value is None else round(times * value, 1)


def _yes(state: bool | None) -> Value:
    return None if state is None else int(state)


_ABOUT = (
    Column("night", "", "The night's unique name", lambda r: r.night.entry.name),
    Column("subject", "", "The subject ID", lambda r: r.night.entry.subject),
    Column("hypnogram", "", "Its main scoring, relative to this table", lambda r: r.hypnogram_file),
    Column("start", "ISO 8601", "When the recording began; only a time if it has no date", _start),
    Column(
        "devices", "", "psg, headband or psg+headband", lambda r: "+".join(r.night.entry.devices)
    ),
    Column(
        "reviewed_pct",
        "%",
        "The epochs that were scored manually, confirmed or imported; the rest are automatic",
        lambda r: _rounded(float(r.measures.hypnogram.by_person.mean()), 100),
    ),
    Column("signed_off_by", "", "Who signed it off", lambda r: r.night.main_scoring.signed_off_by),
    Column("model", "", "The model that staged the night; empty if none did", _model),
    Column(
        "learning",
        "",
        "1 if the model's stages follow the scorer's corrections, 0 if they are the model's own",
        _learning,
    ),
    Column("staged_from", "", "The channels that the model was given", _staged_from),
    Column(
        "left_out",
        "",
        "Why a person left the night out; empty if it counts",
        lambda r: r.summary.left_out,
    ),
    Column(
        "usable_pct",
        "%",
        "The epochs from lights-off to lights-on that have a usable channel; empty until staged",
        lambda r: _rounded(r.summary.usable_share, 100),
    ),
    Column(
        "errors_left",
        "epochs",
        "How many of the model's unreviewed stages are likely wrong",
        lambda r: _rounded(r.summary.errors_left),
    ),
    Column(
        "aligned",
        "",
        "For a pair: 1 if the headband is aligned, 0 if not",
        lambda r: _yes(r.summary.aligned),
    ),
    Column("synthetic", "", "1 for a night of the demo", lambda r: _yes(r.night.entry.synthetic)),
)
_LAST = (
    Column("report", "", "Its PDF report, relative to this table", lambda r: r.report_file),
    Column(
        "warnings",
        "",
        "Warnings about its signals and stages, and why measures are missing",
        _warnings,
    ),
)
_DICTIONARY = [(each.name, each.unit, each.meaning) for each in (*_ABOUT, *COLUMNS, *_LAST)]


def row_of(exported: ExportedNight) -> list[Value]:
    return [
        *(column.read(exported) for column in _ABOUT),
        *measures_row(exported.measures).values(),
        *(column.read(exported) for column in _LAST),
    ]


def write_measures(folder: Path, rows: Sequence[Sequence[Value]]) -> None:
    write_table(folder / TABLE_NAME, [name for name, _, _ in _DICTIONARY], rows)


def write_dictionary(folder: Path) -> None:
    write_table(folder / DICTIONARY_NAME, DICTIONARY_HEADINGS, _DICTIONARY)

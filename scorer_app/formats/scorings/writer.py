"""Writing a scoring, whole or not at all, in each format that can be exported."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorer_app.atomic import write_atomically
from scorer_app.errors import ScorerError
from scorer_app.formats.overwriting import refuse_to_replace_signals
from scorer_app.formats.scorings.edf_plus import edf_bytes, sleep_edf_bytes
from scorer_app.formats.scorings.event_list import label_as_event, one_line
from scorer_app.formats.scorings.luna_annot import annot_bytes
from scorer_app.formats.scorings.tables.table import VALUE_PREFIX
from scorer_app.formats.scorings.timeline import seconds_text
from scorer_app.formats.scorings.xml_formats.nsrr import NAMING_VALUES, nsrr_bytes
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import shifted
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, STAGES, Source
from scorer_app.wording import counted

_PROBABILITY_HEADINGS = [f"p_{stage.label}" for stage in STAGES]


@dataclass(frozen=True)
class OutputFormat:
    """A format that scorings are written in, and what it can hold."""

    name: str
    suffix: str
    description: str
    encode: Callable[[Hypnogram], bytes]
    keeps_events: bool = True
    keeps_sources: bool = True
    keeps_values: bool = True
    """Of the events that it keeps."""


def _csv_bytes(hypnogram: Hypnogram) -> bytes:
    headings = ["epoch", "onset_s", "duration_s", "stage", "confidence", "source"]
    rows = [[*headings, *_PROBABILITY_HEADINGS, "clock_time"]]
    confidences = hypnogram.confidence.tolist()
    for index, (onset_s, label, source, probabilities) in enumerate(_epochs(hypnogram)):
        place = [str(index + 1), seconds_text(onset_s), str(EPOCH_S)]
        stage = [label, _probability(confidences[index]), source]
        rows.append([*place, *stage, *probabilities, _clock(hypnogram, onset_s)])
    return _table(rows, ",", width=len(rows[0]) - (hypnogram.start is None))


def _bids_bytes(hypnogram: Hypnogram) -> bytes:
    with_model = bool(np.isfinite(hypnogram.probabilities).any())
    timed = []
    for onset_s, label, source, probabilities in _epochs(hypnogram):
        cells = {"duration": str(EPOCH_S), "trial_type": label, "source": source}
        cells |= zip(_PROBABILITY_HEADINGS, probabilities, strict=True) if with_model else ()
        timed.append((onset_s, cells))
    headings = ["onset", *timed[0][1], *["clock_time"] * (hypnogram.start is not None)]
    for event in hypnogram.events:
        cells = {
            "duration": seconds_text(event.duration_s),
            "trial_type": label_as_event(event.label),
        }
        cells |= {"channel": event.channel} if event.channel else {}
        cells |= {f"{VALUE_PREFIX}{one_line(name)}": text for name, text in event.values}
        headings += [heading for heading in cells if heading not in headings]
        timed.append((event.onset_s, cells))
    rows = [list(map(_quoted, headings))]
    for onset_s, cells in sorted(timed, key=lambda pair: pair[0]):
        cells |= {"onset": seconds_text(onset_s), "clock_time": _clock(hypnogram, onset_s)}
        rows.append([_quoted(one_line(cells.get(heading, ""))) or "n/a" for heading in headings])
    return _table(rows, "\t", width=len(headings))


def _list_bytes(hypnogram: Hypnogram) -> bytes:
    # A list has no times, so it must begin where the recording does.
    lead = round(hypnogram.onset_s / EPOCH_S)
    labels = ["?"] * lead + hypnogram.labels[max(-lead, 0) :]
    return "".join(f"{label}\n" for label in labels).encode()


def _yasa_bytes(hypnogram: Hypnogram) -> bytes:
    return _list_bytes(hypnogram).replace(b"?", b"Uns")


OUTPUT_FORMATS = (
    OutputFormat("csv", ".csv", "Hypnogram table", _csv_bytes, keeps_events=False),
    OutputFormat("edf", ".edf", "EDF+ annotations", edf_bytes, keeps_values=False),
    OutputFormat(
        "sleep-edf",
        ".edf",
        "EDF+ annotations, spelled as in Sleep-EDF",
        sleep_edf_bytes,
        keeps_values=False,
    ),
    OutputFormat("nsrr", ".xml", "NSRR XML", nsrr_bytes),
    OutputFormat("bids", ".tsv", "BIDS events", _bids_bytes),
    OutputFormat("luna", ".annot", "Luna annotations", annot_bytes),
    OutputFormat("txt", ".txt", "One stage per line", _list_bytes, False, False),
    OutputFormat(
        "yasa", ".txt", "One stage per line, with YASA's Uns for ?", _yasa_bytes, False, False
    ),
)


def output_format(path: Path, format: str | None = None) -> OutputFormat:
    """The format of that name or suffix, or else the one that the path's suffix picks."""
    wanted = re.sub(r"[._-]", "", (format or path.suffix).lower())
    for each in OUTPUT_FORMATS:
        if wanted in (each.name.replace("-", ""), each.suffix[1:]):
            return each
    known = ", ".join(
        dict.fromkeys(each.name if format else each.suffix for each in OUTPUT_FORMATS)
    )
    cause = (
        f"“{format}” is not an output format."
        if format
        else "The file extension is not a known format."
    )
    raise ScorerError(cause, f"Use one of: {known}.", path)


def write_scoring(hypnogram: Hypnogram, path: Path, format: str | None = None) -> tuple[str, ...]:
    """Write the scoring, and return warnings of what the format could not keep."""
    chosen = output_format(path, format)
    if not len(hypnogram):
        raise ScorerError("The scoring has no epochs.", "Score at least 30 s.", path)
    refuse_to_replace_signals(path)
    write_atomically(path, chosen.encode(hypnogram))

    warnings = []
    if hypnogram.events and not chosen.keeps_events:
        warnings.append(
            f"A {chosen.suffix} file has no events, so it leaves out "
            f"{counted(len(hypnogram.events), 'event')}. "
            "Use .edf, .xml, .tsv or .annot to keep them."
        )
    valued = [e for e in hypnogram.events if dict(e.values).keys() - set(NAMING_VALUES)]
    if valued and not chosen.keeps_values:
        name = next(name for name, _ in valued[0].values if name not in NAMING_VALUES)
        warnings.append(
            f"A {chosen.suffix} file has no place for the values of "
            f"{counted(len(valued), 'event')}, such as {name}. "
            "Use .xml, .tsv or .annot to keep them."
        )
    if (hypnogram.sources == Source.MODEL).any() and not chosen.keeps_sources:
        warnings.append(
            f"A {chosen.suffix} file cannot mark stages as automatic: if imported again, they "
            "will count as manually scored."
        )
    if chosen.name == "txt" and "?" in hypnogram.labels:
        warnings.append("YASA does not know ? for unscored: for it, use the format “yasa”.")
    return tuple(warnings)


def _epochs(hypnogram: Hypnogram) -> Iterator[tuple[float, str, str, list[str]]]:
    """Each epoch's onset, stage, source and probabilities."""
    sources, probabilities = hypnogram.sources.tolist(), hypnogram.probabilities.tolist()
    for index, label in enumerate(hypnogram.labels):
        onset_s = hypnogram.onset_s + index * EPOCH_S
        cells = [_probability(value) for value in probabilities[index]]
        yield onset_s, label, Source(sources[index]).label, cells


def _table(rows: list[list[str]], separator: str, width: int) -> bytes:
    return "".join(f"{separator.join(row[:width])}\n" for row in rows).encode()


def _probability(value: float) -> str:
    return f"{value:.4f}" if math.isfinite(value) else ""


def _clock(hypnogram: Hypnogram, onset_s: float) -> str:
    moment = shifted(hypnogram.start, onset_s)
    return moment.isoformat() if moment is not None else ""


def _quoted(label: str) -> str:
    """A label as a cell that a spreadsheet takes for neither a formula nor a quotation."""
    is_formula = label.startswith(("=", "+", "-", "@")) and parse_number(label) is None
    label = f"'{label}" if is_formula else label
    return '"{}"'.format(label.replace('"', '""')) if '"' in label else label

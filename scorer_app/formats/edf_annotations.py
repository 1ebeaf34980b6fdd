"""The annotation signals of an EDF+ or BDF+ file: its events, and when each record begins."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import EdfHeader, EdfSignal, header_text
from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.clock import Start, shifted
from scorer_app.sleep.event import Event
from scorer_app.wording import counted

MAX_ANNOTATIONS = 1_000_000
MAX_RECORD_BYTES = 100_000_000

_SECONDS = rb"(?:\d{1,10}(?:[.,]\d*)?|[.,]\d+)(?:[eE]-\d\d?)?"
_ENTRY = re.compile(rb" *([+-]?%b) *(?:\x15 *\+?(%b)? *)?\x14(.*)" % (_SECONDS, _SECONDS), re.S)
_TIME_ONLY = re.compile(rb"(\+\d{1,10}(?:\.\d*)?)\x14\x14\0*")
# Some writers leave out the NUL that ends an entry.
_UNENDED = re.compile(rb"(?<=\x14\x14)(?=[+-][\d.]+[\x14\x15])|(?<=\x14)(?=[+-][\d.]+\x15)")
_CHUNK = re.compile(rb"[^\0]+")
_LONGEST_LEAD_S = 366 * 86_400


@dataclass(frozen=True)
class EdfAnnotations:
    """An EDF+ file's annotations. Times count from `start`, when the first record begins."""

    start: Start
    events: tuple[Event, ...]
    """In the file's order."""
    record_onsets_s: NDArray[np.float64]
    """NaN for a record that does not say."""
    warnings: tuple[str, ...]


def read_edf_annotations(header: EdfHeader, progress: Progress = no_progress) -> EdfAnnotations:
    signals = [s for s in header.signals if s.is_annotations and s.samples_per_record]
    onsets = np.full(header.record_count, np.nan)
    entries: list[tuple[float, float, str]] = []
    unreadable = 0
    for signal in signals:
        keeps_time = signal is signals[0]
        for record, content in enumerate(_records(header, signal, progress)):
            if keeps_time and (match := _TIME_ONLY.fullmatch(content)):
                onsets[record] = float(match[1])
                continue
            for position, entry in enumerate(_entries(content)):
                if entry is None:
                    unreadable += 1
                    continue
                onset, duration, texts = entry
                if keeps_time and position == 0 and not texts[0]:
                    onsets[record] = onset
                entries.extend((onset, duration, text) for text in texts if text)
                if len(entries) + unreadable > MAX_ANNOTATIONS:
                    raise _too_many(header)

    # Without signals there is no first sample, and the onsets count from the header's time.
    has_lead = len(onsets) and not header.is_annotations_only and abs(onsets[0]) < _LONGEST_LEAD_S
    has_fraction = len(onsets) and 0 < onsets[0] < 1
    lead = float(onsets[0]) if has_lead or has_fraction else 0.0
    events = tuple(Event(round(onset - lead, 7), length, text) for onset, length, text in entries)
    warnings = (f"Left out: {counted(unreadable, 'damaged annotation')}.",) if unreadable else ()
    return EdfAnnotations(shifted(header.start, lead), events, onsets - lead, warnings)


def _records(header: EdfHeader, signal: EdfSignal, progress: Progress) -> Iterator[bytes]:
    width, done = signal.columns.stop - signal.columns.start, 0
    if width > MAX_RECORD_BYTES:
        raise _too_many(header)
    step = math.ceil(header.record_count / 50)
    for block in header.records.columns(0, header.record_count, signal.columns):
        if done == 0 or done // step != (done + len(block)) // step:
            progress(done / max(header.record_count, 1), "Reading annotations")
        content = block.tobytes()
        yield from (content[at : at + width] for at in range(0, len(content), width))
        done += len(block)


def _entries(content: bytes) -> Iterator[tuple[float, float, list[str]] | None]:
    """Onset, duration and texts of each entry in a record; `None` for a damaged one."""
    for chunk in _CHUNK.finditer(content):
        for part in _UNENDED.split(chunk[0]):
            if match := _ENTRY.match(part):
                onset, duration = (float(n.replace(b",", b".")) for n in match.groups(b"0")[:2])
                yield onset, duration, [header_text(text) for text in match[3].split(b"\x14")]
            elif part.strip(b"\x14 "):
                yield None


def _too_many(header: EdfHeader) -> ScorerError:
    return ScorerError(
        f"The file holds more than {MAX_ANNOTATIONS:,} annotations.",
        "Export it again with fewer kinds of event.",
        header.file.path,
    )

"""Recordings in EDF, EDF+, BDF and BDF+. `formats/edf_header.py` says why not through edfio."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_annotations import read_edf_annotations
from scorer_app.formats.edf_header import EdfHeader, EdfSignal, read_edf_header
from scorer_app.formats.recordings.channel_list import ChannelList
from scorer_app.formats.recordings.limits import (
    LARGEST_VALUE,
    check_channel_count,
    check_duration,
    check_sampling,
)
from scorer_app.formats.recordings.runs import Run, Source, gaps_between, placed_source, runs_from
from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.recording import Recording, Samples
from scorer_app.wording import counted

_EXPORT_AGAIN = "Export or copy the recording again."
_ROUNDING_S = 0.001
_NOTABLE_DRIFT_S = 0.5


@dataclass(frozen=True)
class _Stretches:
    """The unbroken stretches of a file: the first record of each, and when it begins."""

    records: list[int]
    onsets_s: list[float]
    warnings: tuple[str, ...] = ()


def read_edf(path: Path, progress: Progress = no_progress) -> Recording:
    header = read_edf_header(path)
    signals = [s for s in header.signals if not s.is_annotations and s.samples_per_record]
    _check(header, signals)
    annotations = read_edf_annotations(header, progress)
    fastest = max(signals, key=lambda signal: signal.samples_per_record)
    stretches = _stretches(header, annotations.record_onsets_s, _rate(header, fastest))

    found = ChannelList(path)
    for signal in signals:
        _add_channel(found, header, signal, _runs(header, signal, stretches))
    for signal in header.signals:
        if not signal.is_annotations and not signal.samples_per_record:
            found.remark(signal.label, "left out, because the file holds no samples of it")
    runs, rate_hz = _runs(header, fastest, stretches), _rate(header, fastest)
    return Recording(
        found.channels,
        round(runs[-1].end / rate_hz, 9),
        annotations.start,
        path,
        gaps_between(runs, rate_hz),
        tuple(sorted(annotations.events)),
        header.size_warnings
        + header.start_warnings
        + stretches.warnings
        + annotations.warnings
        + found.warnings,
        header.patient,
    )


def _check(header: EdfHeader, signals: list[EdfSignal]) -> None:
    path = header.file.path
    if not signals or header.is_annotations_only:
        raise ScorerError(
            "The file holds only events, such as a scoring's, and no signals.",
            "Open its recording, and give this file as the hypnogram or its events.",
            path,
        )
    check_channel_count(len(signals), path)
    if not header.record_s > 0:
        raise ScorerError("The header is damaged: its records have no length.", _EXPORT_AGAIN, path)
    duration_s = max(header.record_count, header.promised_record_count) * header.record_s
    for signal in signals:
        check_sampling(_rate(header, signal), duration_s, path)
    if header.record_count == 0:
        cause = "The file is cut off: it ends before its first whole record."
        raise ScorerError(cause, _EXPORT_AGAIN, path)


def _rate(header: EdfHeader, signal: EdfSignal) -> float:
    rate_hz = signal.samples_per_record / header.record_s
    is_whole = math.isfinite(rate_hz) and math.isclose(rate_hz, round(rate_hz), rel_tol=1e-12)
    return float(round(rate_hz)) if is_whole else rate_hz


def _stretches(header: EdfHeader, onsets_s: NDArray[np.float64], rate_hz: float) -> _Stretches:
    """A file marked continuous may have gaps too; its stamps count where they are plausible."""
    stamped = np.flatnonzero(np.isfinite(onsets_s))
    warnings = []
    if header.is_discontinuous and (unstamped := header.record_count - len(stamped)):
        records_text = counted(unstamped, "record")
        warnings.append(f"No time is given for {records_text}, so no gap was assumed there.")
    stamped = np.concatenate([[0], stamped[stamped > 0]])
    delay_s = np.nan_to_num(onsets_s[stamped]) - stamped * header.record_s
    steps_s = np.diff(delay_s)
    tolerance_s = max(_ROUNDING_S, min(0.5 / rate_hz, header.record_s / 2))
    is_gap = steps_s > tolerance_s
    goes_back = bool(np.any(np.maximum.accumulate(delay_s) - delay_s > _NOTABLE_DRIFT_S))

    if header.is_discontinuous and goes_back:
        cause = "The records overlap or go back in time, so they cannot be put on one clock."
        raise ScorerError(cause, "Export it again as continuous EDF.", header.file.path)
    if not header.is_discontinuous:
        is_gap = steps_s > max(_NOTABLE_DRIFT_S, tolerance_s)
        if goes_back or (len(is_gap) > 1 and is_gap.mean() > 0.5):
            ignored = "The records' times do not fit their length; they were read end to end."
            return _Stretches([0], [0.0], (ignored,))
        if is_gap.any():
            warnings.append("The file is marked continuous, but has gaps. They were kept.")
    drift_s = float(steps_s[~is_gap].sum())
    if abs(drift_s) > _NOTABLE_DRIFT_S:
        warnings.append(f"The records' times drift {drift_s:+.1f} s from the sampling rate.")

    records = stamped[1:][is_gap]
    if len(records):
        check_duration(float(onsets_s[records].max()), header.file.path)
    return _Stretches([0, *records.tolist()], [0.0, *onsets_s[records].tolist()], tuple(warnings))


def _runs(header: EdfHeader, signal: EdfSignal, stretches: _Stretches) -> list[Run]:
    size, rate_hz = signal.samples_per_record, _rate(header, signal)
    return runs_from(
        [record * size for record in stretches.records],
        [round(onset_s * rate_hz) for onset_s in stretches.onsets_s],
        header.record_count * size,
    )


def _add_channel(found: ChannelList, header: EdfHeader, signal: EdfSignal, runs: list[Run]) -> None:
    unusable = _why_unusable(signal)
    largest_sample = 2 ** (8 * header.sample_bytes - 1)
    if unusable is None and max(map(abs, signal.digital_range)) > largest_sample:
        found.remark(signal.label, "the digital limits exceed a sample, so the scale may be wrong")
    found.add(
        signal.label,
        signal.unit,
        _rate(header, signal),
        runs[-1].end,
        placed_source(_stored_source(header, signal), runs),
        limits=(min(signal.physical_range), max(signal.physical_range)),
        unusable=unusable,
    )


def _why_unusable(signal: EdfSignal) -> str | None:
    (low, high), (digital_low, digital_high) = signal.physical_range, signal.digital_range
    if not all(abs(limit) < LARGEST_VALUE for limit in (low, high, digital_low, digital_high)):
        return "its limits in the header are not numbers"
    if low == high or abs(digital_high - digital_low) < 1:
        return "its lower and upper limits in the header are equal"
    return None


def _stored_source(header: EdfHeader, signal: EdfSignal) -> Source:
    size = signal.samples_per_record

    def source(start: int, stop: int) -> Samples:
        first, last = start // size, -(-stop // size)
        samples, done = np.empty((last - first, size), np.float32), 0
        for block in header.records.columns(first, last, signal.columns):
            samples[done : done + len(block)] = signal.physical(block, header.sample_bytes)
            done += len(block)
        return samples.reshape(-1)[start - first * size : stop - first * size]

    return source

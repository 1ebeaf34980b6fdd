"""Stages stored as a signal of an EDF file, as before EDF+ had annotations."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import EdfHeader, EdfSignal
from scorer_app.formats.scorings.codes import PRESETS
from scorer_app.formats.scorings.limits import MAX_LINES, check_count, check_length
from scorer_app.formats.scorings.names import is_models_name
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry
from scorer_app.formats.scorings.track import Track
from scorer_app.sleep.clock import moment_text
from scorer_app.sleep.stage import Source

_ROUNDING = 0.1


def track_of_signal(
    header: EdfHeader, signal: EdfSignal, record_onsets_s: NDArray[np.float64]
) -> Track:
    """Each run of one value as a numbered stage. Where a record has no onset, it follows on."""
    if not header.record_s > 0:
        cause = f"The signal “{signal.label}” has no times: the header gives its records no length."
        raise ScorerError(cause, "Export the scoring again.")
    check_length(header.record_count * header.record_s)
    delays_s = record_onsets_s - np.arange(header.record_count) * header.record_s
    sample_s = header.record_s / signal.samples_per_record
    source = Source.MODEL if is_models_name(signal.label) else Source.IMPORTED
    stages: list[Entry] = []
    for first, last, delay_s in _stretches(delays_s):
        at = first * signal.samples_per_record
        for count, code in _runs(header, signal, first, last):
            onset_s = round(at * sample_s + delay_s, 6)
            where = f"The signal “{signal.label}” at {moment_text(None, onset_s)}"
            stages.append(Entry(onset_s, round(count * sample_s, 6), str(code), where, source))
            at += count
        check_count(len(stages), MAX_LINES, "changes of stage")
    # EDF's own coding is R&K's. With a 4 and no 5, the 4 may as well be REM.
    labels = {entry.label for entry in stages}
    is_standard = signal.label.casefold() == "hypnogram" and {"0", "5"} <= labels <= set("01234569")
    return Track(stages, name=signal.label, assumed_codes=PRESETS["rk"] if is_standard else None)


def _stretches(delays_s: NDArray[np.float64]) -> list[tuple[int, int, float]]:
    """The first and last record of each unbroken stretch, and how much later gaps make it."""
    stamped = np.union1d([0], np.flatnonzero(np.isfinite(delays_s)))
    known_s = np.nan_to_num(delays_s[stamped]) if len(delays_s) else np.zeros(1)
    begins = np.append(True, np.abs(np.diff(known_s)) >= TOLERANCE_S)
    firsts = stamped[begins].tolist()
    return list(zip(firsts, [*firsts[1:], len(delays_s)], known_s[begins].tolist(), strict=True))


def _runs(header: EdfHeader, signal: EdfSignal, first: int, last: int) -> list[tuple[int, int]]:
    """`(samples, code)` of each run in some records."""
    runs: list[tuple[int, int]] = []
    for codes in _codes(header, signal, first, last):
        edges = np.flatnonzero(np.append(True, codes[1:] != codes[:-1]))
        check_count(len(runs) + len(edges), MAX_LINES, "changes of stage")
        counts = np.diff(edges, append=len(codes))
        for count, code in zip(counts.tolist(), codes[edges].tolist(), strict=True):
            earlier = runs.pop()[0] if runs and runs[-1][1] == code else 0
            runs.append((earlier + count, code))
    return runs


def _codes(
    header: EdfHeader, signal: EdfSignal, first: int, last: int
) -> Iterator[NDArray[np.int64]]:
    for block in header.records.columns(first, last, signal.columns) if first < last else ():
        with np.errstate(all="ignore"):
            values = signal.physical(block, header.sample_bytes).reshape(-1)
            are_codes = (np.abs(values - values.round()) <= _ROUNDING) & (np.abs(values) < 1e6)
        if not are_codes.all():
            raise ScorerError(
                f"The signal “{signal.label}” has the value {values[~are_codes][0]:.4g}, "
                "where a stage's code is a whole number.",
                "Export it again with no filter or resampling, or export the scoring on its own.",
            )
        yield values.round().astype(np.int64)

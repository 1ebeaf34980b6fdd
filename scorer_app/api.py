"""The public Python API, which later releases keep working. `docs/python.md` describes it.

Every other module is internal and may change.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings import reader as _recordings
from scorer_app.formats.scorings import reader as _scorings
from scorer_app.formats.scorings import writer as _writer
from scorer_app.formats.scorings.placement import place_on_scoring
from scorer_app.signals import alignment as _alignment
from scorer_app.signals.alignment_result import Alignment
from scorer_app.signals.quality import flag_recording
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model

__all__ = [
    "ScorerError",
    "align",
    "compare",
    "flags",
    "read_recording",
    "read_scoring",
    "stage",
    "statistics",
    "write_scoring",
]

_File = str | PathLike[str]


def read_recording(path: _File) -> Recording:
    return _recordings.read_recording(Path(path))


def read_scoring(path: _File, *, codes: str | None = None, column: str | None = None) -> Hypnogram:
    return _scorings.read_scoring(Path(path), codes=codes, column=column)


def write_scoring(hypnogram: Hypnogram, path: _File) -> tuple[str, ...]:
    """The suffix picks the format. Returns warnings of what the format could not keep."""
    return _writer.write_scoring(hypnogram, Path(path))


def align(psg: Recording, headband: Recording) -> Alignment:
    return _alignment.align(psg, headband)


def flags(recording: Recording) -> list[tuple[int, str, str]]:
    """`(epoch from 0, channel, reason)` for each corrupt channel-epoch."""
    found = flag_recording(recording).flagged()
    return [(epoch, label, reason.label) for epoch, label, reason in found]


def stage(
    recording: Recording, *, channels: Sequence[str] | None = None, model: _File | None = None
) -> Hypnogram:
    """With a model file, or else with the bundled model."""
    loaded = load_model(bundled_models()[DEFAULT_MODEL] if model is None else Path(model))
    staging = auto_stage(recording, loaded, labels=channels)
    return replace(staging.hypnogram, warnings=(*recording.warnings, *staging.warnings))


def statistics(
    hypnogram: Hypnogram, *, lights_off_s: float | None = None, lights_on_s: float | None = None
) -> SleepStatistics:
    return sleep_statistics(hypnogram, lights_off_s, lights_on_s)


def compare(reference: Hypnogram, other: Hypnogram) -> Agreement:
    """Placed on each other by time. A misfit is a `UserWarning`; no overlap is an error."""
    placed = place_on_scoring(replace(other, warnings=()), reference)
    for misfit in placed.warnings:
        warnings.warn(misfit, stacklevel=2)
    return Agreement.between(reference.stages, placed.stages)

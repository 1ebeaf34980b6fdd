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
from scorer_app.review.learning.unsaved_review import Review
from scorer_app.signals.alignment import aligning as _alignment
from scorer_app.signals.alignment.result import Alignment
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics
from scorer_app.staging.auto_stage import Staging, auto_stage
from scorer_app.staging.learning.looks import Looks
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model

__all__ = [
    "ScorerError",
    "align",
    "compare",
    "flags",
    "read_recording",
    "read_scoring",
    "review",
    "stage",
    "statistics",
    "write_scoring",
]

_File = str | PathLike[str]


def read_recording(path: _File) -> Recording:
    """Open a PSG or a headband recording. Samples are read when they are asked for.

    Parameters
    ----------
    path
        A file, or a headband's folder, in a format of `docs/reference/recordings.md`.

    Returns
    -------
    Recording
        Its `start`, `duration_s`, `channels`, and `warnings` of what was odd in the file.

    Raises
    ------
    ScorerError
        If the file is missing, damaged or no recording.
    """
    return _recordings.read_recording(Path(path))


def read_scoring(path: _File, *, codes: str | None = None, column: str | None = None) -> Hypnogram:
    """Read a hypnogram in any format of `docs/reference/scorings.md`.

    Parameters
    ----------
    path
        The scoring's file.
    codes
        The preset that gives integer stages their meaning, such as `yasa`, `rk` or `boas`.
    column
        The column that holds the stages, where several could.

    Returns
    -------
    Hypnogram
        A stage for each 30 s, with `warnings` of what was odd in the file.

    Raises
    ------
    ScorerError
        If the file cannot be read, or can be read in several ways and the options do not say which.
    """
    return _scorings.read_scoring(Path(path), codes=codes, column=column)


def write_scoring(hypnogram: Hypnogram, path: _File) -> tuple[str, ...]:
    """Write a hypnogram. The file is whole or untouched.

    Parameters
    ----------
    hypnogram
        From `read_scoring` or `stage`.
    path
        Its suffix picks the format: `.csv`, `.edf`, `.xml`, `.tsv`, `.annot` or `.txt`.

    Returns
    -------
    tuple of str
        Warnings of what the format could not keep.

    Raises
    ------
    ScorerError
        If the suffix is unknown, the file cannot be written, or a recording is in its place.
    """
    return _writer.write_scoring(hypnogram, Path(path))


def align(psg: Recording, headband: Recording) -> Alignment:
    """Map a headband's clock onto the PSG's, from their signals alone.

    Parameters
    ----------
    psg, headband
        Two recordings of one night.

    Returns
    -------
    Alignment
        Its `clock_map` is only a guess unless `aligned` is true; `summary` says why.

    Raises
    ------
    ScorerError
        If a recording's samples cannot be read. Finding no match is no error.
    """
    return _alignment.align(psg, headband)


def flags(recording: Recording) -> list[tuple[int, str, str]]:
    """Find the epochs in which a channel is corrupt.

    Parameters
    ----------
    recording
        From `read_recording`.

    Returns
    -------
    list of (int, str, str)
        The epoch from 0, the channel's label and the reason, for each corrupt channel-epoch.

    Raises
    ------
    ScorerError
        If the recording's samples cannot be read.
    """
    found = flag_recording(recording).flagged()
    return [(epoch, label, reason.label) for epoch, label, reason in found]


def stage(
    recording: Recording, *, channels: Sequence[str] | None = None, model: _File | None = None
) -> Hypnogram:
    """Flag, clean and auto-stage a recording.

    Parameters
    ----------
    recording
        From `read_recording`.
    channels
        The labels to stage from. By default the best are chosen.
    model
        A model file. By default the bundled model is used.

    Returns
    -------
    Hypnogram
        Stages and `probabilities`; `?` where no channel was usable. Read its `warnings`.

    Raises
    ------
    ScorerError
        If the recording is shorter than an epoch or lacks the channels, or the model is damaged.
    """
    return _staged(recording, channels, model).hypnogram


def review(
    recording: Recording, channels: Sequence[str] | None = None, model: _File | None = None
) -> Review:
    """Stage a recording for a review in which the model learns from each label, as in the window.

    Parameters
    ----------
    recording, channels, model
        As for `stage`.

    Returns
    -------
    Review
        With `next_epoch()`, `label(epoch, stage)`, `hypnogram` and `expected_errors`.
        Nothing is saved: write its `hypnogram` to keep it.

    Raises
    ------
    ScorerError
        As `stage` does.
    """
    staging = _staged(recording, channels, model)
    return Review(staging, Looks.of(staging.signals))


def statistics(
    hypnogram: Hypnogram, *, lights_off_s: float | None = None, lights_on_s: float | None = None
) -> SleepStatistics:
    """Work out a night's sleep statistics, as `docs/reference/measures.md` defines them.

    Parameters
    ----------
    hypnogram
        From `read_scoring` or `stage`.
    lights_off_s, lights_on_s
        Seconds from the start. By default the scoring's own marks, or else its ends.

    Returns
    -------
    SleepStatistics
        The fields of `stats --json`. A latency that never happens is `None`.

    Raises
    ------
    ScorerError
        If lights-on does not follow lights-off, or no epoch lies between them.
    """
    return sleep_statistics(hypnogram, lights_off_s, lights_on_s)


def compare(reference: Hypnogram, other: Hypnogram) -> Agreement:
    """Measure how well two scorings of one night agree, once placed on each other by time.

    Parameters
    ----------
    reference, other
        The two hypnograms. Only epochs that both have scored count.

    Returns
    -------
    Agreement
        The fields of `compare --json`. An undefined figure is NaN.

    Raises
    ------
    ScorerError
        If they do not overlap.

    Warns
    -----
    UserWarning
        If they differ in length or start.
    """
    placed = place_on_scoring(replace(other, warnings=()), reference)
    for misfit in placed.warnings:
        warnings.warn(misfit, stacklevel=2)
    return Agreement.between(reference.stages, placed.stages)


def _staged(recording: Recording, channels: Sequence[str] | None, model: _File | None) -> Staging:
    loaded = load_model(bundled_models()[DEFAULT_MODEL] if model is None else Path(model))
    staging = auto_stage(recording, loaded, labels=channels)
    warned = replace(staging.hypnogram, warnings=(*recording.warnings, *staging.warnings))
    return replace(staging, hypnogram=warned)

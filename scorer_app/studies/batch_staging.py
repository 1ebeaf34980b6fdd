"""Staging every recording in a folder: past bad files, resumably, here or on a cluster."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import find_recordings, read_recording, recording_files
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.progress import Cancelled, Progress, no_progress, part_of
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.models import load_model
from scorer_app.studies.running.compute import LOCAL, Compute
from scorer_app.studies.running.jobs import Checkpoint, Job
from scorer_app.studies.running.runner import run_jobs

_CHECKPOINTS = ".staged"


@dataclass(frozen=True)
class BatchReport:
    """What staging a folder wrote, kept and failed on."""

    staged: tuple[Path, ...]
    """The hypnograms, those kept from an earlier run included."""
    kept: int
    failures: tuple[ScorerError, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Night:
    recording: Path
    parts: tuple[Path, ...]
    """Every file of the recording, so that a change to any is seen."""
    output: str
    """As text: the job writes this file, and does not depend on it."""
    model: Path | None
    labels: tuple[str, ...]


def stage_folder(
    folder: Path,
    output: Path,
    model: Path | None,
    labels: Sequence[str] | None = None,
    compute: Compute = LOCAL,
    progress: Progress = no_progress,
) -> BatchReport:
    """Write `<stem>.csv` for each recording, by the model in this file, or by YASA for `None`.

    A hypnogram is kept while its recording, model and channels are the same. Failures are retried.
    """
    folder, output, model = folder.absolute(), output.absolute(), model and model.absolute()
    recordings = find_recordings(folder)
    if not recordings:
        raise ScorerError("The folder holds no recording.", "Choose another folder.", folder)
    _load(model)
    nights = [
        _Night(path, _parts(path), str(output / f"{name}.csv"), model, tuple(labels or ()))
        for path, name in zip(recordings, _output_names(recordings), strict=True)
    ]
    jobs = [Job(night.recording.name, _stage_night, night) for night in nights]
    kept = _drop_stale_checkpoints(jobs, output / _CHECKPOINTS)
    results = run_jobs(jobs, output / _CHECKPOINTS, compute, progress)

    staged, failures, warnings = [], [], []
    for night, result in zip(nights, results, strict=True):
        if "failure" in result:
            cause, way_out, path = result["failure"]
            failures.append(ScorerError(cause, way_out, Path(path)))
        else:
            staged.append(Path(night.output))
            warnings += [f"{night.recording.name}: {warning}" for warning in result["warnings"]]
    return BatchReport(tuple(staged), kept, tuple(failures), tuple(warnings))


def _stage_night(night: _Night, progress: Progress) -> dict[str, object]:
    try:
        _refuse_to_replace_labels(Path(night.output))
        recording = read_recording(night.recording, part_of(progress, 0, 0.2))
        model, labels = _load(night.model), night.labels or None
        staging = auto_stage(recording, model, labels=labels, progress=part_of(progress, 0.2, 1))
        write_scoring(staging.hypnogram, Path(night.output))
    except ScorerError as error:
        return {"failure": [error.cause, error.way_out, str(error.path or night.recording)]}
    except Cancelled:
        raise
    except Exception as error:  # One strange file must not cost a cohort its night of work.
        cause = f"Staging failed unexpectedly ({type(error).__name__}: {error})."
        return {"failure": [cause, "Stage this file alone to see more.", str(night.recording)]}
    return {"output": night.output, "warnings": [*recording.warnings, *staging.warnings]}


def _load(model: Path | None) -> StagingModel:
    if model is None:
        from scorer_app.staging.yasa_model import YasaModel

        return YasaModel()
    return load_model(model)


def _parts(recording: Path) -> tuple[Path, ...]:
    try:
        return tuple(recording_files(recording))
    except (ScorerError, OSError):
        return ()


def _output_names(recordings: Sequence[Path]) -> list[str]:
    """The stem, or the whole name where `a.edf` and `a.bdf` would share it."""
    stems = Counter(path.stem.casefold() for path in recordings)
    return [path.stem if stems[path.stem.casefold()] == 1 else path.name for path in recordings]


def _drop_stale_checkpoints(jobs: Sequence[Job], folder: Path) -> int:
    """Keep those of these very jobs whose hypnogram is still there, and count them."""
    current = {
        checkpoint.path
        for checkpoint in (Checkpoint.of(job, folder) for job in jobs)
        if checkpoint.is_done() and Path(checkpoint.read().get("output", "")).is_file()
    }
    outputs = {job.settings.output for job in jobs if isinstance(job.settings, _Night)}
    for path in set(folder.glob("*.json")) - current:
        other = Checkpoint(path)
        # Another folder's recordings may have been staged into the same output folder.
        if not other.is_done() or other.read().get("output") in (None, *outputs):
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise ScorerError.unwritable(path, error) from error
    return len(current)


def _refuse_to_replace_labels(output: Path) -> None:
    if not output.exists() or not output.stat().st_size:
        return
    way_out = "Move it, or choose another output folder."
    try:
        by_person = read_scoring(output).by_person.any()
    except ScorerError as error:
        # A person's scoring with one slip in it looks like this.
        cause = "The file cannot be read as a model's hypnogram, and was left as it is."
        raise ScorerError(cause, way_out, output) from error
    if by_person:
        cause = "The file holds stages that a person gave, and was left as it is."
        raise ScorerError(cause, way_out, output)

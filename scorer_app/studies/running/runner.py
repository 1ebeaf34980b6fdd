"""Runs jobs as Dask tasks, here or on a cluster, and never runs a finished one again.

Workers write each result to a checkpoint themselves, so an interruption loses only the jobs
under way. They report progress through files in a folder, whose removal tells them to stop.
"""

import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scorer_app.errors import ScorerError
from scorer_app.progress import Cancelled, Progress, no_progress
from scorer_app.studies.running.compute import LOCAL, Compute, started
from scorer_app.studies.running.jobs import Checkpoint, Job

_POLL_S = 0.2
_REPORT_S = 1.0


def run_jobs(
    jobs: Sequence[Job],
    checkpoints: Path,
    compute: Compute = LOCAL,
    progress: Progress = no_progress,
) -> list[Any]:
    """Run the jobs, and give their results in order, via JSON. The first error ends the run."""
    folder = checkpoints.absolute()
    saved = [Checkpoint.of(job, folder) for job in jobs]
    to_do = {c: job for c, job in zip(saved, jobs, strict=True) if not c.is_done()}
    if to_do:
        total = len(set(saved))
        with _status_folder(folder) as status:
            tasks = [_Task(job, c, status / c.path.stem) for c, job in to_do.items()]
            progress(1 - len(tasks) / total, f"Starting {tasks[0].job.name}")
            with started([task.run for task in tasks], compute, status) as finished:
                while not wait([finished], _POLL_S).done:
                    _report(tasks, total, progress)
                finished.result()
    return [checkpoint.read() for checkpoint in saved]


@dataclass(frozen=True)
class _Task:
    job: Job
    checkpoint: Checkpoint
    status: Path

    def run(self) -> None:
        # Dask runs a task again when its worker dies, even if the task had finished.
        if self.checkpoint.is_done():
            return
        reported = -_REPORT_S

        def report(fraction: float, activity: str) -> None:
            nonlocal reported
            if not self.status.parent.is_dir():
                raise Cancelled
            if time.monotonic() - reported >= _REPORT_S:
                reported = time.monotonic()
                with suppress(OSError):
                    self.status.write_text(f"{fraction:.4f}", "ascii")

        report(0.0, self.job.name)
        self.checkpoint.write(self.job.function(self.job.settings, report))
        self.status.unlink(missing_ok=True)

    def fraction_done(self) -> float | None:
        """`None` until it starts."""
        try:
            return float(self.status.read_text("ascii") or 0)
        except (OSError, ValueError):
            return 1.0 if self.checkpoint.path.exists() else None


def _report(tasks: Sequence[_Task], total: int, progress: Progress) -> None:
    fractions = [task.fraction_done() for task in tasks]
    left = sum(1 - (fraction or 0) for fraction in fractions)
    done = total - sum(fraction != 1 for fraction in fractions)
    running = (t.job.name for t, f in zip(tasks, fractions, strict=True) if f not in (None, 1))
    progress(1 - left / total, f"{done} of {total} done: {next(running, 'waiting for a worker')}")


@contextmanager
def _status_folder(checkpoints: Path) -> Iterator[Path]:
    try:
        checkpoints.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="running-", dir=checkpoints))
        # A cluster's workers may run as another user of the same group.
        shutil.copymode(checkpoints, folder)
    except OSError as error:
        raise ScorerError.unwritable(checkpoints, error) from error
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)

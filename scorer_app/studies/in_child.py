"""Running a study in a child process, so that the window never loads what it needs."""

from collections.abc import Callable, Sequence
from typing import Any

from scorer_app.child_process import Emit, run_in_child
from scorer_app.progress import Progress
from scorer_app.studies.request import StudyRequest


def run_study_in_child(
    request: StudyRequest, progress: Progress, warn: Callable[[Sequence[str]], None]
) -> dict[str, Any]:
    return run_in_child(_run_study, request, progress, warn, background=True)


def _run_study(request: StudyRequest, progress: Progress, emit: Emit) -> dict[str, Any]:
    from scorer_app.studies.run_study import run_study

    return run_study(request, progress, emit)

"""Conducting a study in a child process, so that the window never loads what it needs."""

from collections.abc import Callable, Sequence
from typing import Any

from scorer_app.progress import Progress
from scorer_app.studies.request import StudyRequest
from scorer_app.training.child_process import Emit, run_in_child


def conduct_in_child(
    request: StudyRequest, progress: Progress, warn: Callable[[Sequence[str]], None]
) -> dict[str, Any]:
    return run_in_child(_conduct, request, progress, warn, background=True)


def _conduct(request: StudyRequest, progress: Progress, emit: Emit) -> dict[str, Any]:
    from scorer_app.studies.conduct import conduct

    return conduct(request, progress, emit)

"""Slow work on an open night, split so that the window can run it on another thread."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from scorer_app.progress import Progress, no_progress

Result = TypeVar("Result")


@dataclass(frozen=True)
class Step(Generic[Result]):
    """A piece of background work, and what to do with its result.

    `work` may run on any thread and touches no open night; `keep` runs on the night's own.
    """

    activity: str
    work: Callable[[Progress], Result]
    keep: Callable[[Result], None]
    subject: object = None
    """Tells this step from the same activity on other inputs."""

    def run(self, progress: Progress = no_progress) -> None:
        self.keep(self.work(progress))

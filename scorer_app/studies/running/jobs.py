"""A unit of a study's work, and the checkpoint that holds its result."""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from scorer_app import __version__
from scorer_app.atomic import write_atomically
from scorer_app.progress import Progress


@dataclass(frozen=True)
class Job:
    """The call `function(settings, progress)`, which returns something that JSON can hold.

    `function` is defined at the top of a module, and its result depends on `settings` alone:
    dataclasses, sequences, mappings, numbers, text, small arrays and absolute paths.
    """

    name: str
    function: Callable[[Any, Progress], Any]
    settings: object

    def fingerprint(self) -> str:
        return fingerprint(self.function.__module__, self.function.__qualname__, self.settings)


def fingerprint(*settings: object) -> str:
    """A hash that identifies the job.

    Changes with the program's version, the settings, and any file that they name.
    """
    text = json.dumps([__version__, *settings], sort_keys=True, default=_describe)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Checkpoint:
    """The JSON file that keeps a finished job's result."""

    path: Path

    @classmethod
    def of(cls, job: Job, folder: Path) -> "Checkpoint":
        return cls(folder / f"{job.fingerprint()}.json")

    def is_done(self) -> bool:
        """Whether it holds a result. A damaged checkpoint counts as work still to do."""
        try:
            self.read()
        except (OSError, ValueError, KeyError, TypeError):
            return False
        return True

    def read(self) -> Any:
        return json.loads(self.path.read_bytes())["result"]

    def write(self, result: object) -> None:
        write_atomically(self.path, json.dumps({"result": result}))


def _describe(value: object) -> object:
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return [type(value).__name__, fields]
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.ndarray):
        return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, Path):
        status = value.stat() if value.is_file() else None
        return [str(value), status and (status.st_size, status.st_mtime_ns)]
    raise TypeError(f"a job's settings cannot hold a {type(value).__name__}")

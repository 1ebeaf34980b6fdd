"""Jobs that other processes can import."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.studies.running.jobs import Job


@dataclass(frozen=True)
class Square:
    number: int
    log: Path
    """A folder, which gets one file for each call."""
    trouble: str = ""


def square(settings, progress):
    first_call = not list(settings.log.glob(f"{settings.number}-*"))
    (settings.log / f"{settings.number}-{os.getpid()}-{time.monotonic_ns()}").touch()
    if settings.trouble == "always dies" or (settings.trouble == "dies" and first_call):
        os._exit(9)
    if settings.trouble == "fails" and first_call:
        raise ScorerError("It broke.", "Mend it.")
    while settings.trouble == "endless":
        progress(0.5, "spinning")
        time.sleep(0.02)
    return settings.number**2


def squares(log, count, **troubles):
    """`squares(log, 3, n1="dies")`"""
    log.mkdir(exist_ok=True)
    settings = [Square(n, log, troubles.get(f"n{n}", "")) for n in range(count)]
    return [Job(f"square {each.number}", square, each) for each in settings]


def calls(log):
    return sorted(int(path.name.split("-")[0]) for path in log.iterdir())


def process_ids(log):
    return {int(path.name.split("-")[1]) for path in log.iterdir()}

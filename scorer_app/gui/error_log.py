"""The log of unexpected errors. It needs no Qt, which may be what has failed."""

import datetime
import platform
import traceback
from pathlib import Path

import platformdirs

from scorer_app import __version__


def log_path() -> Path:
    return platformdirs.user_log_path("sleep-scorer", appauthor=False) / "errors.log"


def log_error(error: BaseException) -> str:
    """Log the error, and return a sentence that tells the user where."""
    try:
        _append_to_log(error)
    except OSError as unwritable:
        return f"The log could not be written ({unwritable.strerror})."
    return f"The details are in {log_path()}, which holds no patient data."


def _append_to_log(error: BaseException) -> None:
    """Only where it happened: an error's message may quote a patient's name or file."""
    moment = datetime.datetime.now().isoformat(timespec="seconds")
    lines = [f"{moment} Sleep Scorer {__version__} on {platform.platform()}"]
    link: BaseException | None = error
    while link is not None:
        lines.append(type(link).__qualname__)
        for frame in traceback.extract_tb(link.__traceback__):
            source = "/".join(Path(frame.filename).parts[-3:])
            lines.append(f"  {source}:{frame.lineno} in {frame.name}")
        link = link.__cause__ or link.__context__
    path = log_path()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as log:
        log.write("\n".join(lines) + "\n\n")

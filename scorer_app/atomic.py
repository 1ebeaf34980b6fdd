"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scorer_app.errors import ScorerError


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block succeeds."""
    scratch = path.parent / f".partial-{secrets.token_hex(6)}{path.suffix}"
    try:
        if path.exists() and not path.is_file():
            raise OSError("it is a folder, a pipe or a device")
        yield scratch
        flush_to_disk(scratch)
        scratch.replace(path)
        flush_to_disk(path.parent)
    except OSError as error:
        raise ScorerError.unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write bytes, or text as UTF-8 with its line ends kept."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def flush_to_disk(path: Path) -> None:
    """Make a file's content, or a folder's names, outlast a power cut."""
    if not path.is_dir():
        _flush(path, os.O_RDWR)
    else:
        # Windows and some network drives cannot flush a folder.
        with suppress(OSError):
            _flush(path, os.O_RDONLY)


def _flush(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":
            import fcntl

            # There, `fsync` leaves the data in the drive's own cache. Not every drive can do more.
            with suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether it is one of these files or folders, by whatever name or link each is reached."""
    for other in others:
        with suppress(OSError):
            if path.samefile(other):
                return True
    return False

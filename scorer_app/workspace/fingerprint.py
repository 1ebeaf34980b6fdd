"""Knowing a recording by its content, wherever it is moved and whatever it is called."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress

_PROBES = 64
_PROBE_BYTES = 16_384
_CHUNK_BYTES = 1 << 22


def fingerprint(files: Sequence[Path]) -> str:
    """`size-hash` of evenly spread parts of the files: quick, even on a network drive."""
    with _reading(files):
        sizes = [path.stat().st_size for path in files]
        probes = sorted(_probe(path, size) for path, size in zip(files, sizes, strict=True))
    return f"{sum(sizes)}-{hashlib.sha256(b''.join(probes)).hexdigest()[:32]}"


def size_in(fingerprint: str) -> int:
    return int(fingerprint.partition("-")[0])


def full_digest(files: Sequence[Path], progress: Progress = no_progress) -> str:
    """A hash of every byte, which notices the changes that fall between a fingerprint's parts."""
    digests = []
    with _reading(files):
        total, done = sum(path.stat().st_size for path in files), 0
        for path in files:
            digest = hashlib.sha256()
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK_BYTES):
                    digest.update(chunk)
                    done += len(chunk)
                    progress(done / max(total, done), "Checking the recording")
            digests.append(digest.digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()


def change_stamp(files: Sequence[Path]) -> str:
    """A stamp of the files' state.

    Differs once a file has been written to, so a digest need not be taken at each opening.
    """
    with _reading(files):
        return " ".join(f"{s.st_mtime_ns}:{s.st_ctime_ns}" for s in map(Path.stat, files))


def _probe(path: Path, size: int) -> bytes:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for index in range(_PROBES):
            file.seek(max(size - _PROBE_BYTES, 0) * index // (_PROBES - 1))
            digest.update(file.read(_PROBE_BYTES))
    return digest.digest()


@contextmanager
def _reading(files: Sequence[Path]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ScorerError.unreadable(Path(error.filename or files[0]), error) from error

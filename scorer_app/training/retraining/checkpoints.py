"""The networks that a retraining has finished, from which the next goes on if it was stopped."""

import hashlib
import io
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.atomic import write_atomically
from scorer_app.errors import ScorerError


def stamp_of(parts: Iterable[object]) -> str:
    """A hash of arrays by their content, and of anything else by its `repr`."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()[:32]


@dataclass(frozen=True)
class Checkpoints:
    """Weights under a stamp of all that they were trained from, so stale ones are never found.

    They only save time: one that cannot be written or read is trained again.
    """

    folder: Path | None = None

    def get(self, stamp: str) -> Sequence[NDArray[np.float32]] | None:
        if self.folder is not None:
            faults = suppress(OSError, ValueError, EOFError, zipfile.BadZipFile)
            with faults, (self.folder / f"{stamp}.npz").open("rb") as raw, np.load(raw) as arrays:
                return [arrays[name] for name in arrays.files]
        return None

    def put(self, stamp: str, weights: Sequence[NDArray[np.float32]]) -> None:
        if self.folder is not None:
            buffer = io.BytesIO()
            np.savez(buffer, *weights)
            with suppress(ScorerError):
                write_atomically(self.folder / f"{stamp}.npz", buffer.getvalue())

    def clear(self) -> None:
        for path in self.folder.glob("*.npz") if self.folder else ():
            with suppress(OSError):
                path.unlink()

"""Arrays that training keeps on disk meanwhile, so that memory does not grow with the nights."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile, gettempdir

import h5py
import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError


@contextmanager
def open_scratch_file() -> Iterator[h5py.File]:
    """Open a temporary HDF5 file.

    The file has no name, so that even a killed process leaves nothing behind.
    """
    with TemporaryFile(buffering=0) as raw, h5py.File(raw, "w") as file:
        yield file


def put_away(file: h5py.File, values: NDArray[np.float32]) -> h5py.Dataset:
    """Store the values at half precision."""
    try:
        return file.create_dataset(None, data=values.astype(np.float16))
    except (OSError, RuntimeError) as error:
        raise ScorerError(
            "There is no room for training's scratch file.",
            "Free some space there, or set TMPDIR to a larger drive.",
            Path(gettempdir()),
        ) from error

"""Reading parts of a large file that may change or vanish while a night is open.

Nothing is memory-mapped: mapped pages count as the process's memory, and touching them after
the drive has gone kills the process. No handle stays open, so the file is never locked.
"""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError

Bytes = NDArray[np.uint8]

_BLOCK_BYTES = 1 << 20
_PAGE_BYTES = 1 << 22
_WORTH_A_SEEK_BYTES = 1 << 14


class SourceFile:
    """A file as it was when first seen. Safe from any thread."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        status = self._status()
        if not stat.S_ISREG(status.st_mode):
            raise ScorerError("This is not a file.", "Choose a file.", path)
        self.size = status.st_size
        self.modified_ns = status.st_mtime_ns

    def check_unchanged(self) -> None:
        status = self._status()
        if (status.st_size, status.st_mtime_ns) != (self.size, self.modified_ns):
            raise self._changed()

    @contextmanager
    def opened(self) -> Iterator[io.FileIO]:
        """The file, unbuffered. Leaving the block vouches for what was read in it."""
        try:
            with io.FileIO(os.fspath(self._absolute)) as file:
                yield file
        except OSError as error:
            raise ScorerError.unreadable(self.path, error) from error
        self.check_unchanged()

    def read(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes: fewer only at the end of the file."""
        with self.opened() as file:
            file.seek(offset)
            with io.BufferedReader(file) as buffered:
                return buffered.read(max(min(count, self.size - offset), 0))

    def fill(self, file: io.FileIO, offset: int, target: Bytes) -> None:
        file.seek(offset)
        rest = target.reshape(-1).data
        while len(rest):
            count = file.readinto(rest)
            if not count:
                raise self._changed()
            rest = rest[count:]

    def _status(self) -> os.stat_result:
        try:
            return self._absolute.stat()
        except OSError as error:
            raise ScorerError.unreadable(self.path, error) from error

    def _changed(self) -> ScorerError:
        return ScorerError(
            "The file has changed since it was opened.",
            "Wait until nothing writes to it, then open it again.",
            self.path,
        )


class RecordTable:
    """Records of one size, each with a slice of every signal. Safe from any thread."""

    def __init__(self, file: SourceFile, offset: int, record_bytes: int) -> None:
        self._file = file
        self._offset = offset
        self._record_bytes = record_bytes
        self._page: tuple[int, Bytes] = (0, np.empty((0, record_bytes), np.uint8))

    def columns(self, first: int, last: int, columns: slice) -> Iterator[Bytes]:
        """Bytes `columns` of records `first` to `last`, in blocks with one row a record.

        A block holds its values only until the next one is asked for.
        """
        skipped = self._record_bytes - (columns.stop - columns.start)
        if (last - first) * self._record_bytes <= _PAGE_BYTES:
            yield self._page_of(first, last)[:, columns]
        elif skipped > _WORTH_A_SEEK_BYTES:
            yield from self._by_seeking(first, last, columns)
        else:
            yield from self._in_sequence(first, last, columns)

    def _page_of(self, first: int, last: int) -> Bytes:
        """The channels of a page lie in the same records, so the latest ones are kept."""
        start, records = self._page
        if start <= first and last <= start + len(records):
            self._file.check_unchanged()
            return records[first - start : last - start]
        records = np.empty((last - first, self._record_bytes), np.uint8)
        with self._file.opened() as file:
            self._file.fill(file, self._position(first), records)
        self._page = (first, records)
        return records

    def _in_sequence(self, first: int, last: int, columns: slice) -> Iterator[Bytes]:
        with self._file.opened() as file:
            for start, block in _blocks(first, last, self._record_bytes):
                self._file.fill(file, self._position(start), block)
                yield block[:, columns]

    def _by_seeking(self, first: int, last: int, columns: slice) -> Iterator[Bytes]:
        with self._file.opened() as file:
            for start, block in _blocks(first, last, columns.stop - columns.start):
                for record, row in enumerate(block, start):
                    self._file.fill(file, self._position(record) + columns.start, row)
                yield block

    def _position(self, record: int) -> int:
        return self._offset + record * self._record_bytes


def _blocks(first: int, last: int, row_bytes: int) -> Iterator[tuple[int, Bytes]]:
    buffer = np.empty((max(_BLOCK_BYTES // row_bytes, 1), row_bytes), np.uint8)
    for start in range(first, last, len(buffer)):
        yield start, buffer[: last - start]

"""Checks a MATLAB 5 file before SciPy reads it: one damaged type code crashes SciPy's process."""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from scorer_app.formats.recordings.limits import check_values_in_memory

HEADER_BYTES = 128

_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_PLAIN_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_IS_COMPLEX = 0x800
_BLOCK_BYTES = 1 << 16


@dataclass(frozen=True)
class _Element:
    type: int
    start: int
    size: int


def check_matlab_file(path: Path) -> None:
    """Check a MATLAB file's structure.

    Raises `ValueError` if the file contradicts itself. Version 7.3 is left to HDF5.
    """
    with path.open("rb") as file:
        head = file.read(HEADER_BYTES)
        if head[-4:] in _BYTE_ORDERS:
            _Walk(file, _BYTE_ORDERS[head[-4:]], path).check_file()
        elif head[-4:] not in (b"\x00\x02IM", b"\x02\x00MI"):
            raise ValueError("its MATLAB header is damaged")


class _Walk:
    def __init__(self, file: BinaryIO, order: str, path: Path) -> None:
        self._file, self._order, self._path = file, order, path

    def check_file(self) -> None:
        for element in self._elements(HEADER_BYTES, self._path.stat().st_size):
            if element.type == _COMPRESSED:
                self._check_checksum(element)
            else:
                self._check_matrix(element)

    def _elements(self, position: int, end: int) -> Iterator[_Element]:
        while position < end:
            _require(position + 8 <= end, position)
            kind, size = self._numbers(_Element(0, position, 8))
            if kind >> 16:  # Up to four bytes share their tag's eight.
                _require(kind >> 16 <= 4, position)
                yield _Element(kind & 0xFFFF, position + 4, kind >> 16)
                position += 8
            else:
                _require(position + 8 + size <= end, position)
                yield _Element(kind, position + 8, size)
                position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _check_matrix(self, matrix: _Element) -> None:
        _require(matrix.type == _MATRIX, matrix.start)
        parts = list(self._elements(matrix.start, matrix.start + matrix.size))
        if not parts:
            return
        plain = [part for part in parts if part.type in _PLAIN_TYPES]
        _require(len(plain) >= 3 and parts[: len(plain)] == plain, matrix.start)
        _require(plain[0].size == 8, matrix.start)
        for nested in parts[len(plain) :]:
            self._check_matrix(nested)
        flags = self._numbers(plain[0])[0]
        kind, is_complex = flags & 0xFF, bool(flags & _IS_COMPLEX)
        if kind in (_FUNCTION, _OPAQUE):
            _require(len(parts) == len(plain) + 1, matrix.start)
            return
        shape = self._numbers(plain[1])
        count = math.prod(shape)
        _require(len(shape) >= 2 and (count <= matrix.size or kind == _SPARSE), matrix.start)
        if kind == _CELL:
            expected = (3, count)
        elif kind in (_STRUCT, _OBJECT):
            name_bytes = max((*self._numbers(plain[-2]), 1))
            expected = (5 + (kind == _OBJECT), count * (plain[-1].size // name_bytes))
        else:
            expected = ((6 if kind == _SPARSE else 4) + is_complex, 0)
        _require(0 < kind < _FUNCTION, matrix.start)
        _require((len(plain), len(parts) - len(plain)) == expected, matrix.start)

    def _check_checksum(self, element: _Element) -> None:
        inflater, inflated = zlib.decompressobj(), 0
        self._file.seek(element.start)
        for done in range(0, element.size, _BLOCK_BYTES):
            block = self._file.read(min(_BLOCK_BYTES, element.size - done))
            inflated += len(inflater.decompress(block))
            check_values_in_memory(inflated // 4, self._path)

    def _numbers(self, element: _Element) -> tuple[int, ...]:
        count = min(element.size // 4, 32)
        self._file.seek(element.start)
        return struct.unpack(f"{self._order}{count}I", self._file.read(4 * count))


def _require(is_sound: bool, position: int) -> None:
    if not is_sound:
        raise ValueError(f"it is damaged or cut off at byte {position}")

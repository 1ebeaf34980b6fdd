"""Hands pyxdf only the sound chunks of an XDF file.

pyxdf believes every count it reads, so one damaged byte can cost gigabytes, and it reports
neither progress nor what it had to skip.
"""

import io
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

from defusedxml import ElementTree

from scorer_app.formats.recordings.limits import (
    check_channel_count,
    check_event_count,
    check_values_in_memory,
)
from scorer_app.formats.source_file import SourceFile
from scorer_app.progress import Cancelled, Progress

_MAGIC_BYTES = 4
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _BOUNDARY, _STREAM_FOOTER = range(1, 7)
_BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}
_STAMP_BYTES = 8
_MAX_XML_BYTES = 10_000_000
_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class _Stream:
    width: int
    value_bytes: int | None
    """`None` for text."""


class _Damage(Exception):
    """A chunk that contradicts itself or the file."""


class _Survey:
    """Checks chunks one by one, and counts what they hold against the limits."""

    def __init__(self, source: SourceFile, file: BinaryIO) -> None:
        self._source, self._file = source, file
        self._streams: dict[int, _Stream] = {}
        self._values = self._texts = 0

    def chunk_end(self, position: int) -> int:
        self._file.seek(position)
        end = self._count() + self._file.tell()
        if end > self._source.size:
            raise _Damage
        (tag,) = struct.unpack("<H", self._file.read(2))
        if tag == _FILE_HEADER:
            self._xml(end)
        elif tag in (_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _STREAM_FOOTER):
            self._check_stream_chunk(tag, *struct.unpack("<I", self._file.read(4)), end=end)
        elif tag != _BOUNDARY:
            raise _Damage
        if self._file.tell() > end:
            raise _Damage
        return end

    def _check_stream_chunk(self, tag: int, number: int, *, end: int) -> None:
        if tag == _STREAM_HEADER:
            info = self._xml(end)
            width = int(info.findtext("channel_count", ""))
            check_channel_count(width, self._source.path)
            self._streams[number] = _Stream(
                width, _VALUE_BYTES.get(info.findtext("channel_format"))
            )
        elif number not in self._streams or (
            tag == _CLOCK_OFFSET and end - self._file.tell() != 16
        ):
            raise _Damage
        elif tag == _STREAM_FOOTER:
            self._xml(end)
        elif tag == _SAMPLES:
            self._check_samples(self._streams[number], end)

    def _check_samples(self, stream: _Stream, end: int) -> None:
        count = self._count()
        spare = end - self._file.tell() - count * (1 + stream.width * (stream.value_bytes or 2))
        if spare < 0 or (
            stream.value_bytes and (spare % _STAMP_BYTES or spare > count * _STAMP_BYTES)
        ):
            raise _Damage
        self._values += count * stream.width
        self._texts += 0 if stream.value_bytes else count * stream.width
        check_values_in_memory(self._values, self._source.path)
        check_event_count(self._texts, self._source.path)

    def _count(self) -> int:
        size = self._file.read(1)
        if size not in (b"\x01", b"\x04", b"\x08"):
            raise _Damage
        return int.from_bytes(self._file.read(size[0]), "little")

    def _xml(self, end: int) -> Any:
        size = end - self._file.tell()
        if not 0 < size < _MAX_XML_BYTES:
            raise _Damage
        text = self._file.read(size).decode(errors="replace")
        return ElementTree.fromstring(text, forbid_dtd=True)


def sound_spans(source: SourceFile, file: BinaryIO, progress: Progress) -> list[range]:
    """The stretches of whole, consistent chunks. After damage they resume at the next boundary."""
    survey, spans, start, position = _Survey(source, file), [], 0, _MAGIC_BYTES
    reported = 0
    while position < source.size:
        if position > reported + _BLOCK_BYTES:
            progress(position / source.size, "Checking the file")
            reported = position
        try:
            position = survey.chunk_end(position)
        except (_Damage, struct.error, ElementTree.ParseError):
            spans.append(range(start, position))
            start = position = _after_next_boundary(file, position + 1)
    return [span for span in (*spans, range(start, position)) if span]


def _after_next_boundary(file: BinaryIO, position: int) -> int:
    while True:
        file.seek(position)
        block = file.read(_BLOCK_BYTES)
        if (found := block.find(_BOUNDARY_MARK)) >= 0:
            return position + found + len(_BOUNDARY_MARK)
        if len(block) < _BLOCK_BYTES:
            return position + len(block)
        position += _BLOCK_BYTES - len(_BOUNDARY_MARK)


class SpanReader(io.RawIOBase):
    """The spans of a file, end to end. pyxdf swallows exceptions, so `failure` keeps them."""

    def __init__(self, file: BinaryIO, spans: list[range], progress: Progress) -> None:
        self._file, self._spans, self._progress = file, list(spans), progress
        self._position = 0
        self._size = sum(map(len, spans))
        self.failure: Cancelled | OSError | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        offset = self._position
        for span in self._spans:
            if offset < len(span) and self.failure is None:
                try:
                    self._file.seek(span.start + offset)
                    content = self._file.read(min(len(buffer), len(span) - offset))
                    self._progress((self._position + len(content)) / self._size, "Reading samples")
                except (Cancelled, OSError) as failure:
                    self.failure = failure
                    return 0
                buffer[: len(content)] = content
                self._position += len(content)
                return len(content)
            offset -= len(span)
        return 0

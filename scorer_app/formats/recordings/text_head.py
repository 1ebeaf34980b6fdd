"""The first lines of a headband's text file: enough to tell its kind, without importing pandas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.formats.source_file import SourceFile
from scorer_app.formats.text import Row, decode, detect_encoding, sniff_separator, split_rows

HEAD_BYTES = 1 << 16
MUSE_ELECTRODE = re.compile(r"(raw[ _])?(tp9|af7|af8|tp10|fp1|fp2)", re.IGNORECASE)

_MUSE_TIME = re.compile(r"time[ _]?stamps?", re.IGNORECASE)
_OPENBCI = re.compile(r"^\W*%\s*OpenBCI|^\W*Sample Index\W+EXG Channel", re.IGNORECASE | re.M)
_TITLE_LINES = 30
_PROBES = 8
_PROBE_BYTES = 4096
_MOST_LATE_MARKERS = 32
_ZERO = re.compile(r"\s*0([.,]0*)?\s*")


@dataclass(frozen=True)
class TextHead:
    """How a text file is encoded and separated, with its opening lines and their cells."""

    file: SourceFile
    encoding: str
    separator: str
    lines: list[str]
    rows: list[Row]

    @property
    def has_quoted_rows(self) -> bool:
        return sum('"' in line for line in self.lines[1:]) > 1


def read_text_head(path: Path) -> TextHead:
    file = SourceFile(path)
    head = file.read(0, HEAD_BYTES)
    lines = decode(head).split("\n")
    if len(head) < file.size:
        lines.pop()
    separator = sniff_separator([line for line in lines if not line.startswith("%")]) or ","
    rows = list(split_rows("\n".join(lines), separator))
    return TextHead(file, detect_encoding(head), separator, lines, rows)


def is_muse_csv(head: bytes) -> bool:
    lines = decode(head).split("\n", _TITLE_LINES)[:_TITLE_LINES]
    rows = (re.split(r'\s*[,;|\t"]\s*', line.strip()) for line in lines)
    return any(muse_time_column(cells) is not None for cells in rows)


def muse_time_column(names: Sequence[str]) -> int | None:
    """Where the timestamps are, if this is the header row of a Muse table."""
    if not any(MUSE_ELECTRODE.fullmatch(name) for name in names):
        return None
    return next((index for index, name in enumerate(names) if _MUSE_TIME.fullmatch(name)), None)


def late_marker_count(head: TextHead, width: int) -> int:
    """How many columns muse-lsl adds at its first marker, with no new header. They are mostly 0."""
    count = 0
    for step in range(_PROBES + 1):
        offset = max(head.file.size - _PROBE_BYTES, 0) * step // _PROBES
        # Without NULs, UTF-16 digits read as ASCII does.
        lines = head.file.read(offset, _PROBE_BYTES).replace(b"\0", b"").splitlines()[1:-1]
        text = b"\n".join(lines).decode("ascii", "ignore")
        extras = (row.cells[width:] for row in split_rows(text, head.separator))
        zeros = [len(cells) for cells in extras if cells and all(map(_ZERO.fullmatch, cells))]
        if len(zeros) > 2:
            count = max(count, min(zeros[-2:]))
    return min(count, _MOST_LATE_MARKERS)


def is_openbci_text(head: bytes) -> bool:
    return _OPENBCI.search(decode(head[:4096])) is not None

"""Text files as people, Windows and spreadsheets save them: encodings, separators and numbers."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.source_file import SourceFile

MAX_TEXT_BYTES = 100_000_000
SEPARATORS = ("\t", ";", ",", "|")
"""In order of preference: a comma may be a decimal mark, while a tab is never anything else."""

_SNIFFED_LINES = 400
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_LINES_IN_A_CELL = 20
_QUOTED = re.compile(r'"[^"]*"')
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[,. '’])\d{3}((?P=mark)\d{3})*([.,]\d+)?")
_COMMA_DECIMAL = re.compile(r"[+-]?\d+,\d+(e[+-]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """The trimmed cells of a line that is not blank, without empty ones at its end."""

    line: int
    cells: tuple[str, ...]

    def cell(self, index: int | None) -> str:
        return self.cells[index] if index is not None and index < len(self.cells) else ""


def detect_encoding(head: bytes) -> str:
    """The codec of a file that begins with `head`. It drops any byte-order mark."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even_zeros, odd_zeros = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even_zeros, odd_zeros) > max(len(head[:4096]) / 4, 4 * min(even_zeros, odd_zeros)):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(content: bytes) -> str:
    """Text with `\\n` line ends, whatever its encoding and line ends were."""
    encoding = detect_encoding(content)
    if encoding in ("cp1252", "utf-8-sig"):
        # A file that two programs have edited may hold both encodings.
        text = content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    else:
        text = content.decode(encoding, "replace")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\x00", "").replace("\ufeff", "").rstrip("\x1a")


def read_head(path: Path, size: int = 65_536) -> bytes:
    """The first bytes of a file, to recognise it by."""
    return SourceFile(path).read(0, size)


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """A whole file, decoded. A larger one than `max_bytes` is refused unread."""
    file = SourceFile(path)
    if file.size > max_bytes:
        raise ScorerError(
            f"The file has {file.size / 1e6:.0f} MB, over the limit of {max_bytes / 1e6:.0f} MB.",
            "Check that it is the right file, or export a shorter period.",
            path,
        )
    return decode(file.read(0, file.size))


def sniff_separator(lines: Sequence[str]) -> str | None:
    """The separator that splits the most lines alike; `None` for a single column."""
    sample = [line for line in lines[:_SNIFFED_LINES] if line.strip() and line[0] != "#"]
    if sample and (hint := _SEPARATOR_HINT.fullmatch(sample[0].strip())):
        return hint[1] if hint[1] in SEPARATORS else None
    unquoted = [_QUOTED.sub("", line) for line in sample]
    support = {}
    for separator in SEPARATORS:
        counts = Counter(line.count(separator) for line in unquoted if separator in line)
        support[separator] = max(counts.values(), default=0)
    enough = max(0.7 * max(support.values()), 0.25 * len(sample), 1)
    return next((separator for separator in SEPARATORS if support[separator] >= enough), None)


def split_rows(text: str, separator: str | None = None) -> Iterator[Row]:
    """The rows of decoded text, split at `separator` or else at the one that is sniffed."""
    lines = text.split("\n", _SNIFFED_LINES)[:_SNIFFED_LINES]
    separator = separator or sniff_separator(lines) or "\t"
    for number, line in _records(text, separator):
        if number == 1 and _SEPARATOR_HINT.fullmatch(line.strip("\n ")):
            continue
        cells = [cell.strip() for cell in _split_line(line.rstrip("\n"), separator)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, tuple(cells))


def _records(text: str, separator: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, with those of one quoted cell joined.

    The `csv` module would let one stray quote swallow every row after it.
    """
    mark = re.escape(separator)
    opens, closes = re.compile(rf'(^|{mark})"[^"]*$'), re.compile(rf'[^"{mark}]*"({mark}|$)')
    held: list[tuple[int, str]] = []
    for number, line in enumerate(io.StringIO(text), 1):
        if held and closes.match(line):
            yield held[0][0], " ".join([*(part.rstrip("\n") for _, part in held), line])
            held = []
        elif held and len(held) < _LINES_IN_A_CELL and not {'"', separator} & set(line):
            held.append((number, line))
        else:
            yield from held
            held = [(number, line)] if line.count('"') % 2 and opens.search(line) else []
            if not held:
                yield number, line
    yield from held


def _split_line(line: str, separator: str) -> list[str]:
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def has_decimal_comma(rows: Sequence[Row]) -> bool:
    """Whether the numbers in these rows are written `1,5`; for readers that must be told."""
    cells = [cell for row in rows for cell in row.cells]
    commas = sum(bool(_COMMA_DECIMAL.fullmatch(cell)) for cell in cells)
    return commas > sum("." in cell and bool(_NUMBER.fullmatch(cell)) for cell in cells)


def parse_number(cell: str, *, grouped: bool = False) -> float | None:
    """A finite number with either decimal mark, or `None`.

    A lone mark is the decimal one. Pass `grouped` where `1,230` is known to be above a thousand.
    """
    text = cell
    if not _NUMBER.fullmatch(text) or grouped:
        text = unicodedata.normalize("NFKC", cell).strip().replace("−", "-").lstrip("'")
        if match := _GROUPED.fullmatch(text):
            mark = match["mark"]
            if grouped or mark not in ",." or sum(not c.isdigit() for c in text[1:]) > 1:
                text = text.replace(mark, "")
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        return None
    return value if math.isfinite(value := float(text)) else None


def fold(text: str) -> str:
    """Text for matching: lower case, with no accents and single spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(text.casefold().split())

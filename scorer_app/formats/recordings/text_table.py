"""Tables of millions of rows, read a block at a time, in whatever dialect they were saved."""

import codecs
import csv
import io
import statistics
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.limits import LARGEST_VALUE, check_values_in_memory
from scorer_app.formats.recordings.text_head import TextHead
from scorer_app.formats.text import Row, has_decimal_comma, parse_number
from scorer_app.progress import Progress
from scorer_app.wording import counted

_BLOCK_BYTES = 1 << 24
_PARSERS = 2
_BLANKS = ["", "nan", "NaN", "NAN", "-nan", "NA", "N/A", "null"]


@dataclass(frozen=True)
class Block:
    """Consecutive lines of a table, with their cells by column number."""

    cells: pd.DataFrame
    first_line: int

    def numbers(self, column: int) -> NDArray[np.float64]:
        """A column's cells as numbers. NaN where a cell is not a finite number."""
        cells = self.cells[column]
        if cells.dtype.kind in "fiu":
            values: NDArray[np.float64] = cells.to_numpy(np.float64, copy=True)
        else:
            codes, texts = pd.factorize(cells)
            values = np.array([*(parse_number(str(t)) for t in texts), None], np.float64)[codes]
        values[np.abs(values) > LARGEST_VALUE] = np.nan
        return values

    def texts(self, column: int) -> NDArray[np.object_]:
        return np.asarray(self.cells[column].to_numpy(object, na_value=""))

    def is_filled(self, column: int) -> NDArray[np.bool_]:
        return np.asarray(self.cells[column].notna())


class SampleTable:
    """The rows from `first_row` on. Tells afterwards, in `warnings`, what was wrong with them."""

    def __init__(self, head: TextHead, first_row: Row, width: int, late: int = 0) -> None:
        """The last `late` of its `width` columns may begin anywhere, and then go on row by row."""
        self._head = head
        self._first_line = first_row.line
        self._width = width
        self._late = late
        self._rows = [row for row in head.rows if row.line >= first_row.line]
        self._decimal = "," if has_decimal_comma(self._rows) else "."
        self._damaged = 0
        self._first_damaged_line = 0
        self._is_cut = False

    @property
    def warnings(self) -> tuple[str, ...]:
        warnings = []
        if self._damaged:
            rows, line = counted(self._damaged, "damaged row"), self._first_damaged_line
            warnings.append(f"The file has {rows}, from line {line}. Unreadable cells are blank.")
        if self._is_cut:
            warnings.append("The file is cut off in its last row, which was left out.")
        return tuple(warnings)

    def blocks(
        self, numbers: Sequence[int], texts: Sequence[int], progress: Progress
    ) -> Iterator[Block]:
        line = self._first_line
        for cells in self._parsed(numbers, texts, progress):
            block = Block(cells, line)
            # A cell too many means that every cell of the row may be in the wrong column.
            overlong = block.is_filled(self._width)
            if self._late:
                longer = np.r_[False, block.is_filled(self._width - self._late), True]
                overlong = overlong | (longer[1:-1] & ~longer[:-2] & ~longer[2:])
            if overlong.any():
                self.note_damage(block, overlong)
                block = Block(block.cells.mask(pd.Series(overlong), axis=0), line)
            line += len(block.cells)
            check_values_in_memory(line * len(numbers), self._head.file.path)
            yield block
        if self._damaged > (line - self._first_line) / 2:
            raise self._unreadable(self._first_damaged_line)

    def note_damage(self, block: Block, rows: NDArray[np.bool_]) -> None:
        if rows.any():
            line = block.first_line + int(rows.argmax())
            self._first_damaged_line = min(line, self._first_damaged_line or line)
        self._damaged += int(rows.sum())

    def _parsed(
        self, numbers: Sequence[int], texts: Sequence[int], progress: Progress
    ) -> Iterator[pd.DataFrame]:
        """Parsing mostly runs outside Python's lock, so a few blocks are parsed ahead."""
        with ThreadPoolExecutor(_PARSERS) as pool:
            ahead: deque[Future[pd.DataFrame]] = deque()
            for content in self._whole_lines(progress):
                ahead.append(pool.submit(self._parse, content, numbers, texts))
                if len(ahead) > _PARSERS:
                    yield ahead.popleft().result()
            yield from (parsing.result() for parsing in ahead)

    def _parse(self, content: bytes, numbers: Sequence[int], texts: Sequence[int]) -> pd.DataFrame:
        present, wanted = list(range(self._width + 1)), sorted({*numbers, *texts, self._width})
        if len(wanted) < len(present) / 2 and not self._head.has_quoted_rows:
            present, content = wanted, _only_columns(content, self._head.separator, wanted)
        # A full first row tells pandas the width, which short rows would understate.
        ruler = self._head.separator.join(map(str, present)).encode() + b"\n"
        try:
            return pd.read_csv(
                io.BytesIO(ruler + content),
                sep=self._head.separator,
                decimal=self._decimal,
                # A stray quote would swallow the rows after it.
                quoting=csv.QUOTE_MINIMAL if self._head.has_quoted_rows else csv.QUOTE_NONE,
                usecols=list(map(str, wanted)),
                dtype=dict.fromkeys(map(str, texts), object),
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                keep_default_na=False,
                na_values=_BLANKS,
                low_memory=False,
                encoding_errors="replace",
            ).rename(columns=int)
        except (ValueError, OverflowError) as error:
            raise self._unreadable(None) from error

    def _whole_lines(self, progress: Progress) -> Iterator[bytes]:
        rest, to_skip = b"", self._first_line - 1
        for content in self._utf8(progress):
            content = rest + content
            end = content.rfind(b"\n") + 1 or content.rfind(b"\r", 0, -1) + 1
            if len(content) - end > _BLOCK_BYTES:
                raise self._unreadable(None)
            lines, rest = _tidy(content[:end]), content[end:]
            if to_skip:
                *skipped, lines = lines.split(b"\n", to_skip)
                to_skip -= len(skipped)
            if lines:
                yield lines
        if last := rest.strip(b"\0\x1a\r\t ,;"):
            usual = statistics.median(len(row.cells) for row in self._rows)
            self._is_cut = last.count(self._head.separator.encode()) + 1 < usual
            if not self._is_cut:
                yield _tidy(last) + b"\n"

    def _utf8(self, progress: Progress) -> Iterator[bytes]:
        file, encoding = self._head.file, self._head.encoding
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        for offset in range(0, file.size, _BLOCK_BYTES):
            progress(offset / file.size, "Reading samples")
            content = file.read(offset, _BLOCK_BYTES)
            yield content if encoding.startswith("utf-8") else decoder.decode(content).encode()

    def _unreadable(self, line: int | None) -> ScorerError:
        where = f", from line {line}" if line else ""
        return ScorerError(
            f"The rows do not fit the columns, or hold unreadable times or numbers{where}.",
            "Use the file as the headband's program saved it.",
            self._head.file.path,
        )


def _tidy(lines: bytes) -> bytes:
    if b"\r" in lines:
        lines = lines.replace(b"\r", b"" if b"\n" in lines else b"\n")
    # pandas ends a cell at a NUL, which would turn a damaged 123 into a plausible 1.
    return lines.replace(b"\0", b"?")


def _only_columns(lines: bytes, separator: str, columns: list[int]) -> bytes:
    """Cuts out the cells between `columns`, much sooner than pandas would pass over them."""
    content = np.frombuffer(lines, np.uint8)
    is_line_end = content == ord("\n")
    line_ends = np.flatnonzero(is_line_end)
    cell_ends = np.flatnonzero(is_line_end | (content == ord(separator)))
    last_cells = np.searchsorted(cell_ends, line_ends)
    first_cells = np.concatenate([[0], last_cells[:-1] + 1])

    def starts_of(column: int) -> NDArray[np.int64]:
        if column == 0:
            return np.concatenate([[0], line_ends[:-1] + 1])
        cells_before = np.minimum(first_cells + column - 1, last_cells)
        return np.asarray(np.minimum(cell_ends[cells_before] + 1, line_ends))

    unwanted = [(a + 1, b) for a, b in pairwise([-1, *columns]) if b > a + 1]
    edges = np.transpose([starts_of(column) for span in unwanted for column in span]).ravel()
    lengths = np.diff(edges, prepend=0, append=len(content))
    is_kept: NDArray[np.bool_] = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
    return content[is_kept].tobytes()

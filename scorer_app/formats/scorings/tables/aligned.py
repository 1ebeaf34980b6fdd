"""Tables whose columns are lined up with spaces, as pandas, R and MATLAB print them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from scorer_app.formats.scorings.limits import MAX_COLUMNS, check_count
from scorer_app.formats.scorings.tables.cells import COMMENT_MARKS, KEY, is_quantity, is_value
from scorer_app.formats.text import Row

Span = tuple[int, int]

_SAMPLED_LINES = 400
_LONGEST_LINE = 4000
_PIECE = re.compile(r"\S+(?: \S+)*")
_SEPARATED = re.compile(r'[\t;|]|,(?!\d)|(?<!\d),|^\s*"')
_RULE = re.compile(r"[\s=_+-]{5,}")


def aligned_rows(text: str) -> list[Row] | None:
    """The rows, if it is runs of spaces that part the columns. A cell may hold single ones."""
    lines = [
        (number, line.rstrip())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not _RULE.fullmatch(line)
    ]
    sample = [line for _, line in lines[-_SAMPLED_LINES:] if not _is_remark(line)]
    if _is_padded_with_tabs(sample):
        return [Row(number, tuple(re.split(r"\s*\t\s*", line.strip()))) for number, line in lines]
    spaced = [line for line in sample if "  " in line and _is_data(line)]
    if len(spaced) < max(len(sample) / 4, 2):
        return None
    body = {number: line for number, line in lines if _is_data(line, within_table=True)}
    if sum(bool(_SEPARATED.search(line)) for line in sample) > len(sample) / 2:
        return None
    columns = _columns(list(body.values()))
    usual = Counter(len(_PIECE.findall(line)) for line in spaced).most_common(1)[0][0]
    if max(usual, len(columns)) < 2:
        return None
    are_lined_up = not any(
        "  " in line[begin:end].strip() for line in spaced for begin, end in columns
    )
    rows = []
    for number, line in lines:
        cells = _PIECE.findall(line)
        if _is_remark(line):
            cells = [" ".join(cells)]
        elif not are_lined_up:
            pass  # Spaces part the cells, but do not line them up.
        elif number in body:
            cells = [line[begin:end].strip() for begin, end in columns]
        elif len(cells) != len(columns) and not body.keys().isdisjoint(range(number, number + 4)):
            cells = _headings(line, columns)
        while not cells[-1]:
            cells.pop()
        rows.append(Row(number, tuple(cells)))
    return rows


def _is_padded_with_tabs(lines: Sequence[str]) -> bool:
    """Whether the lines have different numbers of tabs, yet their cells stand in columns."""
    rows = [line.split("\t") for line in lines if "\t" in line]
    if len(set(map(len, rows))) < 2:
        return False
    return any(len({_offsets(cells, size) for cells in rows}) == 1 for size in (8, 4))


def _offsets(cells: Sequence[str], tab_size: int) -> tuple[int, ...]:
    """The tab stop at which each cell that is not empty begins."""
    stops = accumulate((len(cell) // tab_size + 1 for cell in cells), initial=0)
    return tuple(stop for stop, cell in zip(stops, cells, strict=False) if cell)


def _is_remark(line: str) -> bool:
    return line.lstrip().startswith(COMMENT_MARKS) and not re.match(r"\s*#  ", line)


def _is_data(line: str, *, within_table: bool = False) -> bool:
    """Whether a line has a time or a number, and begins as a row does, not as a title."""
    pieces = _PIECE.findall(line[:_LONGEST_LINE])
    if _is_remark(line) or KEY.match(pieces[0]) or len(line) > _LONGEST_LINE:
        return False
    if len(pieces) == 1:
        return is_value(pieces[0].split()[0]) and (within_table or line.startswith(" "))
    return is_value(pieces[0].split()[0]) or any(map(is_quantity, pieces))


def _columns(lines: Sequence[str]) -> list[Span]:
    """Stretches between the places that are blank in every line, but for those inside a phrase."""
    blank = [True] * max(map(len, lines))
    for shape in {re.sub(r"\S", "x", line) for line in lines}:
        for match in re.finditer("x+", shape):
            blank[match.start() : match.end()] = [False] * len(match[0])
    marks = "".join(" " if is_blank else "x" for is_blank in blank)
    spans = [match.span() for match in re.finditer("x+", marks)]
    check_count(len(spans), MAX_COLUMNS, "columns")
    sample = lines[:: len(lines) // _SAMPLED_LINES + 1]
    columns = spans[:1]
    for (_, end), span in pairwise(spans):
        if span[0] - end > 1 or _are_apart(sample, columns[-1], span):
            columns.append(span)
        else:
            columns[-1] = (columns[-1][0], span[1])
    return columns


def _are_apart(lines: Sequence[str], left: Span, right: Span) -> bool:
    """One space parts `30 N2` and `N2 30.0`, but not `Stage 2` or `11:00:00 PM`."""
    pairs = [(line[slice(*left)], line[slice(*right)]) for line in lines]
    pairs = [(one, other) for one, other in pairs if one.strip() and other.strip()]
    if any(one.endswith(" ") or other.startswith(" ") for one, other in pairs):
        return True
    return bool(pairs) and all(_are_two_values(one.strip(), other.strip()) for one, other in pairs)


def _are_two_values(one: str, other: str) -> bool:
    if one.isdigit() and other.isdigit():  # Not one number with a space for its thousands.
        return True
    has_quantity = is_quantity(one) or is_quantity(other)
    return is_value(one) and has_quantity and not is_value(f"{one} {other}")


def _headings(line: str, columns: Sequence[Span]) -> list[str]:
    """Each word goes to the column beneath it. A heading over an empty column is dropped."""

    def overlaps(span: Span) -> list[int]:
        return [min(span[1], end) - max(span[0], begin) for begin, end in columns]

    headings: list[list[str]] = [[] for _ in columns]
    for piece in _PIECE.finditer(line):
        beneath = sum(overlap > 0 for overlap in overlaps(piece.span()))
        words = re.compile(r"\S+").finditer(line, *piece.span()) if beneath > 1 else [piece]
        for word in words if beneath else ():
            shares = overlaps(word.span())
            headings[shares.index(max(shares))].append(word[0])
    return [" ".join(words) for words in headings] if any(headings) else [line.strip()]

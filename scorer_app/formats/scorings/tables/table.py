"""Finding the table in a text scoring: what stands above it, its headings, and its rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.limits import (
    MAX_COLUMNS,
    MAX_LINES,
    MAX_VALUES,
    check_count,
    check_table_size,
)
from scorer_app.formats.scorings.names import looks_like_stage, stage_named
from scorer_app.formats.scorings.tables.aligned import aligned_rows
from scorer_app.formats.scorings.tables.cells import COMMENT_MARKS, KEY, is_quantity, is_value
from scorer_app.formats.text import Row, fold, sniff_separator, split_rows
from scorer_app.sleep.stage import STAGES

VALUE_PREFIX = "value_"
"""Heads a column of events' values in our tables, so that no value's name gives it another role."""

_SEARCHED_ROWS = 500
_UNIT = re.compile(
    r"[\[(][^\])]{0,12}[\])]|s|secs?|seconds|ms|samples|min|h|hh:mm:ss|-|", re.IGNORECASE
)
_TOTAL = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|totaal)(\W*|( \w+){1,3}:.*)", re.IGNORECASE
)
_PRINTED_LIST = re.compile(r"\[([^\[\]]+)\]")
_BRACKETED = re.compile(r"\[.*|\(.*")
_UNIT_WORDS = re.compile(r"( in)? (s|secs?|seconds?|ms|min|minutes?|h|hours?|hh mm ss)$")


class Role(Enum):
    """What a column holds, by its heading. The first that matches counts."""

    VALUE = r"value \w.*"
    EPOCH = r"(epo(ch|che|que|ca|k)|page|seite)s?( ?(number|num|no|nr|index|idx|id))?|index|nr|no"
    DATE = r"(start )?(date|datum|fecha)"
    DURATION = r"(epoch )?(duration|dur|length|duree|dauer|duur|durata|duracion)"
    END = r"(end|stop) ?(time)?|heure de fin|fin|ende|endzeit|eindtijd"
    TIME = (
        r"(epoch |clock |elapsed |relative |recording )?"
        r"(onset|start|begin|(start|date)? ?time( ?stamp)?|clock|elapsed|seconds?|secs?|t)"
        r"|heure( de debut)?|debut|(start|anfangs|uhr)?zeit|beginn|(start|begin)?tijd|hora|ora"
    )
    SOURCE = r"source"
    PROBABILITY = r"p (w|n1|n2|n3|r)"
    CHANNEL = (
        r"(signal |event )?(location|channels?)( ?(name|label))?|signal|input|ch names|kanal|canal"
    )
    IGNORED = (
        r".*(confiden|prob|position|location|channel|sample|offset).*|subject|sex|night"
        r"|(b|body)? ?pos|(korper)?lage"
    )
    EVENT = (
        r"(event|annotation)s?( ?(type|name|label))?|trial type|description|label|class|type"
        r"|evenement|ereignis|gebeurtenis|evento"
    )
    SCORER = (
        r"(scorer|rater|expert|annotator|reviewer|reader|tech(nician|nologist)?|scored by"
        r"|auswerter)( ?(id|name|initials))?"
    )
    STAGE = r".*(stag(e|ing)|stadi|stade|hypno|scor(e|ing)|rater|expert|consensus|state|fase).*"


@lru_cache(maxsize=1024)
def role_of(heading: str) -> Role | None:
    words = " ".join(re.findall(r"[a-z0-9]+", _BRACKETED.sub("", fold(heading[:80]))))
    name = _UNIT_WORDS.sub("", words)
    return next((role for role in Role if re.fullmatch(role.value, name)), None)


@dataclass(frozen=True)
class Table:
    """A text scoring's rows, parted from its headings, titles and comments."""

    titles: tuple[Row, ...]
    """The rows above the table that are not its headings."""
    comments: tuple[Row, ...]
    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.headings) or max((len(row.cells) for row in self.rows), default=0)

    @property
    def preamble(self) -> str:
        return "\n".join(" ".join(row.cells) for row in (*self.titles, *self.comments))

    def heading(self, index: int) -> str:
        return self.headings[index] if index < len(self.headings) else ""

    def column(self, index: int | None) -> list[str]:
        return [row.cell(index) for row in self.rows]


def find_table(text: str) -> Table:
    check_table_size(text)
    text = _without_brackets(text)
    rows: list[Row] = []
    comments: list[Row] = []
    for row in aligned_rows(text) or split_rows(text):
        if not _is_rule(row):
            (comments if _is_comment(row) else rows).append(row)
    rows = _one_value_a_cell(rows)
    width = max((len(row.cells) for row in rows), default=0)
    check_count(width, MAX_COLUMNS, "columns")
    check_count(width * len(rows), MAX_VALUES, "values")

    header = _header_by_names(rows)
    first = _first_data_row(rows) if header is None else header + 1
    if header is None:
        above = first - 1 - (first > 1 and _is_units(rows[first - 1]))
        if first and _heads(rows[above], rows[first:]):
            header, first = above, above + 1
    headings = () if header is None else rows[header].cells
    body = [row for row in rows[first:] if row.cells != headings]
    if len(headings) > 1 and body and _is_units(body[0]):
        units = [body[0].cell(index).strip("[]()-") for index in range(len(headings))]
        headings = tuple(f"{h} [{u}]" if u else h for h, u in zip(headings, units, strict=True))
        del body[0]
    if body and _TOTAL.fullmatch(body[-1].cells[0]):
        del body[-1]
    warnings: tuple[str, ...] = ()
    if len(body) > 2 and body[-1] is rows[-1] and _is_cut_off(text):
        warnings = (f"The file is cut off in line {body.pop().line}, which was left out.",)
    titles = rows[: first if header is None else header]
    return Table(tuple(titles), tuple(comments), headings, tuple(body), warnings)


def _without_brackets(text: str) -> str:
    """A list as Python, NumPy or MATLAB prints it, such as `['W', 'N1']`, as one value a line."""
    if match := _PRINTED_LIST.fullmatch(text.strip()):
        values = [a or b for a, b in re.findall(r"'([^']+)'|([^\s,;']+)", match[1])]
        if "..." in values:
            raise ScorerError(
                "The list was printed with “...” in place of its middle.",
                "Save the whole list, one stage a line.",
            )
        check_count(len(values), MAX_LINES, "values")
        return "\n".join(values)
    return text


def _is_cut_off(text: str) -> bool:
    """Whether the last line is unended, and has fewer cells than the lines before it."""
    *earlier, last = text[-10_000:].split("\n")[-6:]
    mark = sniff_separator(earlier)
    if mark is None or not last.strip() or last.startswith(COMMENT_MARKS):
        return False
    return last.count(mark) < min(line.count(mark) for line in earlier)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    if first.startswith("#") and len(row.cells) > 1 and any(map(role_of, row.cells[1:])):
        return any(len(cell.split()) > 3 or ":" in cell for cell in row.cells)
    # A spreadsheet's error, such as #N/A, stands in an epoch's place.
    return first.startswith(COMMENT_MARKS) and not re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", first)


def _is_rule(row: Row) -> bool:
    """A line of dashes under the headings, as in Markdown."""
    return len(row.cells) > 1 and all(re.fullmatch(r"(:?-{3,}:?)?", cell) for cell in row.cells)


def _is_units(row: Row) -> bool:
    others = [cell for cell in row.cells if not _UNIT.fullmatch(cell)]
    return len(others) < len(row.cells) / 2 and not any(map(is_value, others))


def _one_value_a_cell(rows: list[Row]) -> list[Row]:
    """Split columns that only spaces part, and turn a night written on one line into a list."""
    sample = rows[-_SEARCHED_ROWS:]
    spaced = sum(
        len(row.cells) == 1 and not is_value(row.cells[0]) and is_value(row.cells[0].split()[0])
        for row in sample
    )
    if spaced > len(sample) / 2:
        rows = [Row(row.line, _words(" ".join(row.cells))) for row in rows]
    if len(rows) == 1 and len(cells := rows[0].cells) > 4 and is_value(cells[0]):
        check_count(len(cells), MAX_LINES, "values")
        return [Row(rows[0].line, (cell,)) for cell in cells]
    return rows


def _words(line: str) -> tuple[str, ...]:
    phrase = (
        r"(?:sleep )?stage (?:\S{1,3}|wake)(?: sleep)?(?=\s|$)|movement time|rem sleep"
        r"|no stage|not scored|lights o(?:n|ff|ut)|[\d:.,]+ [ap]m\b|\S+"
    )
    return tuple(re.findall(phrase, line, re.IGNORECASE))


def _header_by_names(rows: Sequence[Row]) -> int | None:
    """The row with the most headings that we know, if it has at least two."""
    best, most = None, 1
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        if len(row.cells) > most and not any(map(is_quantity, row.cells)):
            known = sum(role_of(cell) is not None for cell in row.cells if not is_value(cell))
            # YASA heads its probabilities with the stages' own names.
            known += known > 0 and set(STAGES) <= set(map(stage_named, row.cells))
            if known > most and not KEY.match(row.cells[0]):
                best, most = index, known
    return best


def _first_data_row(rows: Sequence[Row]) -> int:
    widths = Counter(
        len(row.cells) for row in rows[-_SEARCHED_ROWS:] if any(map(is_value, row.cells))
    )
    width = widths.most_common(1)[0][0] if widths else 1
    for index, row in enumerate(rows):
        cells = [cell for cell in row.cells if cell]
        if width == 1:
            # A mistyped first stage must not pass for a title: the night would shift.
            if _begins_data(cells[0]) or len(cells[0]) < 3:
                return index
            continue
        mostly_values = sum(map(is_value, cells)) > len(cells) / 2 and not KEY.match(cells[0])
        if len(row.cells) > 1 and (mostly_values or _begins_data(row.cells[0])):
            return index
    return len(rows)


def _begins_data(cell: str) -> bool:
    return is_value(cell) or looks_like_stage(cell)


def _heads(row: Row, body: Sequence[Row]) -> bool:
    if not body or KEY.match(row.cells[0]):
        return False
    if len(row.cells) == 1:
        return len(body[0].cells) == 1 and role_of(row.cells[0]) is not None
    return len(row.cells) >= len(body[0].cells) and not any(map(is_quantity, row.cells))

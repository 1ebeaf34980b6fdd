"""What a cell of a table looks like, before its column is known."""

import re

from scorer_app.formats.scorings.clock_times import parse_moment
from scorer_app.formats.scorings.names import stage_named
from scorer_app.formats.text import parse_number

COMMENT_MARKS = ("#", "%", "*", "//", "```")
MISSING = ("", "n/a", "#n/a", "na", "nan", "-", "null")
KEY = re.compile(r"[^\W\d][^:]*(?<!\d):")
"""The start of a line such as `Patient ID: 4`."""


def is_value(cell: str) -> bool:
    return is_quantity(cell) or stage_named(cell) is not None


def is_quantity(cell: str) -> bool:
    return parse_number(cell) is not None or parse_moment(cell) is not None

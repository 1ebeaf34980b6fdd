"""How large a scoring may be. Each limit is checked before the memory for it is taken."""

import re

from scorer_app.errors import ScorerError
from scorer_app.formats.text import SEPARATORS
from scorer_app.sleep.clock import DAY_S

MAX_DAYS = 14
MAX_SECONDS = MAX_DAYS * DAY_S
MAX_XML_BYTES = 100_000_000
MAX_XML_TAGS = 8_000_000
MAX_TABLE_BYTES = 30_000_000
MAX_LINES = 500_000
MAX_VALUES = 3_000_000
MAX_COLUMNS = 512
MAX_SCORERS = 100


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise ScorerError(
            f"The file has {count:,} {things}, over the limit of {limit:,} for a scoring.",
            "Check that it is the scoring and not the signals, and export one stage an epoch.",
        )


def check_table_size(text: str) -> None:
    check_count(text.count("\n"), MAX_LINES, "lines")
    # Padding is no value: each run of spaces counts once.
    gaps = sum(1 for _ in re.finditer(" +", text)) if "  " in text else text.count(" ")
    check_count(sum(map(text.count, SEPARATORS)) + gaps, MAX_VALUES, "values")


def check_length(seconds: float, what: str = "The scoring spans") -> None:
    if not seconds <= MAX_SECONDS:
        raise ScorerError(
            f"{what} {seconds / DAY_S:.4g} days, over the limit of {MAX_DAYS}.",
            "Check that its times are in seconds and its dates are right, or split it.",
        )

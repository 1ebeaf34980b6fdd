"""The signals in which a Muse reports its contact with the head."""

import re

WORN_LABEL = re.compile(r"head ?band[ _]?on", re.IGNORECASE)
"""1 on the head, and 0 off it."""

FIT_LABEL = re.compile(r"HSI[ _-]?(?P<site>[A-Z]+\d+)", re.IGNORECASE)
"""One electrode's fit: 1 good, 2 medium, and `BAD_FIT`."""

BAD_FIT = 4


def fault_code(label: str) -> int | None:
    """The value by which a signal of this name reports no contact, if it is such a signal."""
    return 0 if WORN_LABEL.fullmatch(label) else BAD_FIT if FIT_LABEL.fullmatch(label) else None

"""Telling a person's code from the other names in a path, by its shape."""

import re
from enum import IntEnum, auto

_PERSON = r"(p|pp|pt)[-_ ]?\d{2,}|(sub|subj|subject|participant|patient|person)[-_ ]?\d+"
_SHORT_DATE = r"\d\d(0[1-9]|1[0-2])[0-3]\d"
_WITH_REMARKS = re.compile(
    rf"(?P<code>{_PERSON}|s\d{{2,}})([-_ ]+([^\W\d_]+\d?|\(\d\)|{_SHORT_DATE}))+", re.IGNORECASE
)
_NIGHT = re.compile(
    rf"[ndv]?\d{{1,2}}|(tp?|w)\d|\d\d([-_.]\d\d){{1,2}}|{_SHORT_DATE}|([0-3]\d){{2}}(20)?\d\d"
    r"|1\d{9}",
    re.IGNORECASE,
)


class Likeness(IntEnum):
    """How much a name looks like a person's code."""

    WORD = auto()
    """`London`, `Smith` or `2025`."""
    NUMBERED_WORD = auto()
    """`take2` or `Trial2025`."""
    SHORT = auto()
    """`07` or `N1`."""
    CODE = auto()
    """`AD017`, `1017` or `101-02`."""
    PERSON = auto()
    """`P02` or `subject 2`."""


def likeness(name: str) -> Likeness:
    if re.fullmatch(_PERSON, name, re.IGNORECASE):
        return Likeness.PERSON
    if re.fullmatch(r"\D*|20[1-3]\d(-[01]\d)?", name):
        return Likeness.WORD
    if re.fullmatch(r"\D{4,}\d|\D{3,}20[1-3]\d", name):
        return Likeness.NUMBERED_WORD
    return Likeness.SHORT if re.fullmatch(r"[ndv]?\d{1,2}", name, re.IGNORECASE) else Likeness.CODE


def may_be_a_night(name: str) -> bool:
    """Whether a word could name a night.

    Such as `N1`, `02` or `250309`: a night after a person's code, else the code itself.
    """
    return bool(_NIGHT.fullmatch(name))


def without_remarks(name: str) -> str:
    """The name without remarks: `P02`, for `P02_filtered` or `P02 (1)`."""
    return match["code"] if (match := _WITH_REMARKS.fullmatch(name)) else name

"""Keeping what identifies a patient out of the free text of a report."""

import re
import unicodedata
from collections.abc import Callable, Iterable

WITHHELD = "[withheld]"

_WORD = re.compile(r"[^\W_]+")
_NUMBER_OR_LETTERS = re.compile(r"\d+|[^\W\d_]+")
_INNER_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_HARMLESS = re.compile(
    r"psg|eeg|eog|emg|ecg|headband|night|nap|sleep|hypnogram|scoring|recording|main|model|demo"
    r"|synthetic|not|the|and|of|with|for|male|female|patient|subject|study|test|data|signal"
    r"|first|second|left|right|\d{1,3}|[a-z]|n[123]",
    re.IGNORECASE,
)
_ALSO_A_WORD = re.compile(
    r"may|will|can|do|an|he|in|on|no|so|to|day|long|short|low|high|light|little|mark|page|back",
    re.IGNORECASE,
)
"""Names only where they have a capital. Withheld everywhere, their gaps would give them away."""

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_MONTH_IN_A_DATE = re.compile(rf"(?<=\d)[-_. ]?{_MONTH}[-_. ]?(?=\d\d)", re.IGNORECASE)
_YEAR = re.compile(r"(?:19|20)\d\d")
_BEFORE_A_YEAR = rf"(?:{_DAY}[-./ ]*)?{_MONTH}[-.,/ ]*(?:{_DAY},? *)?|(?:\d{{1,2}}[-./]){{1,2}}"


def withholding(identifiers: Iterable[str]) -> Callable[[str], str]:
    """A function that takes every word and date of these names and ids out of a text."""
    known = {word for text in identifiers for word in _words(_composed(text))}
    words = sorted((w for w in known if not _HARMLESS.fullmatch(w)), key=len, reverse=True)
    pattern = re.compile("|".join(map(_pattern, words)), re.IGNORECASE)
    return (lambda text: pattern.sub(WITHHELD, _composed(text))) if words else str


def _composed(text: str) -> str:
    """A file name from macOS has “ü” as two characters, where a keyboard gives one."""
    return unicodedata.normalize("NFC", text)


def _words(identifier: str) -> list[str]:
    """“JaneRoe02” gives “Jane” and “Roe” too. A date's month says nothing without its year."""
    undated = _MONTH_IN_A_DATE.sub(" ", identifier)
    parts = _NUMBER_OR_LETTERS.findall(_INNER_CAPITAL.sub(" ", undated))
    return _WORD.findall(undated) + [part for part in parts if len(part) > 2]


def _pattern(word: str) -> str:
    if _YEAR.fullmatch(word):
        return rf"(?<!\d)(?:(?<![a-z])(?:{_BEFORE_A_YEAR}))?{word}(?:[-./]\d\d?){{0,2}}(?!\d)"
    # Only Latin letters bound a word: Chinese and Japanese run theirs together.
    edge = r"\d" if word.isdigit() else "[a-zà-ž]"
    capital = "(?-i:(?=[A-Z]))" if _ALSO_A_WORD.fullmatch(word) else ""
    return f"(?<!{edge}){capital}{re.escape(word)}(?!{edge})"
